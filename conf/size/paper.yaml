# @package _global_
# Models and transforms exactly as published. Meant for a GPU.
size: paper
preprocess:
  max_sfreq: 512.0
  h_freq: null
