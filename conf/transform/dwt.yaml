# @package _global_
# The discrete wavelet transform: each row of an image is one octave, from low to high.
transform:
  _target_: pdeeg.transforms.wavelet_tree.Dwt
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's magnitude, cut along time
  wavelet: sym8 # any orthogonal wavelet of PyWavelets, such as haar, db4 or coif3
  fmin: ${by_size:1.0,0.5} # Hz; the lowest band ends here or below
  n_rows: ${by_size:null,146} # spread the octaves over this many rows; null: one each
  n_columns: 2 # steps of time in a plane
  fmax: null # Hz; null: 0.4 of the sampling rate, or the low-pass edge if lower

preprocess:
  window: ${by_size:4.0,30.0} # seconds transformed at once
