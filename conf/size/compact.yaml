# @package _global_
# The published architectures, narrower and on smaller inputs, for a laptop.
size: compact
