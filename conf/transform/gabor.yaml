# @package _global_
# The Gabor transform, a Fourier transform in a sliding Gaussian window: each row of an image is one frequency.
transform:
  _target_: pdeeg.transforms.fourier.Gabor
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's magnitude, cut along time
  n_rows: ${by_size:32,146} # evenly spaced from 0 Hz
  sigma: 0.125 # the Gaussian's SD in seconds; longer is sharper in frequency, and blurred in time
  n_columns: 2 # steps of time in a plane
  fmax: null # Hz; null: 0.4 of the sampling rate, or the low-pass edge if lower

preprocess:
  window: ${by_size:4.0,30.0} # seconds transformed at once
