# @package _global_
# Oscillatory wavelet patterns: their count per 30 s and mean duration, per channel and band.
preprocess:
  window: 30.0 # seconds an item; patterns run on across its borders

transform:
  _target_: pdeeg.transforms.patterns.Patterns
  fmin: 1.0 # Hz; bands are divided at every even frequency from here
  fmax: 40.0 # Hz
  n_maxima: 7 # the largest local maxima over scale that are kept at each sample
  tolerance: 0.0008 # the most that a pattern's scale moves in one sample (seconds)
  min_amplitude: 0.0 # ignore maxima below this (microvolts); the paper has no such limit
