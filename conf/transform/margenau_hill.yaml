# @package _global_
# The Margenau-Hill distribution of power over time and frequency: each row of an image is one band.
transform:
  _target_: pdeeg.transforms.fourier.MargenauHill
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's signed power, cut along time
  n_rows: ${by_size:32,146} # evenly spaced from 0 Hz
  n_columns: 2 # steps of time in a plane
  fmax: null # Hz; null: 0.4 of the sampling rate, or the low-pass edge if lower

preprocess:
  window: ${by_size:4.0,30.0} # seconds transformed at once
