# @package _global_
# Wavelet packets: each row of an image is one of many equal bands, from low to high.
transform:
  _target_: pdeeg.transforms.wavelet_tree.Wpt
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's magnitude, cut along time
  wavelet: sym8 # any orthogonal wavelet of PyWavelets, such as haar, db4 or coif3
  bandwidth: 2.0 # the most Hz in a row; narrower is blurred in time
  n_columns: 2 # steps of time in a plane
  fmax: null # Hz; null: 0.4 of the sampling rate, or the low-pass edge if lower

preprocess:
  window: ${by_size:4.0,30.0} # seconds transformed at once
