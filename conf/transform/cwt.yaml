# @package _global_
# Morlet wavelet magnitude: each row of an image is one frequency, from low to high.
transform:
  _target_: pdeeg.transforms.cwt.Cwt
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's magnitude, cut along time
  n_scales: ${by_size:32,146} # rows, log-spaced; the paper has 176 for N2 sleep
  n_columns: 2 # steps of time in a plane
  fmin: ${by_size:1.0,0.5} # Hz
  fmax: null # Hz; null: 0.4 of the sampling rate, or the low-pass edge if lower
  omega0: 6.283185307179586 # higher: sharper in frequency, and blurred in time

preprocess:
  window: ${by_size:4.0,30.0} # seconds transformed at once
