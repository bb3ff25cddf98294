# @package _global_
# No search: the model keeps the settings that it is given.
