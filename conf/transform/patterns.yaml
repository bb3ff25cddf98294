# @package _global_
# Oscillatory wavelet patterns: their count per 30 s and mean duration, per channel and band.
preprocess:
  window: 30.0 # seconds an item; patterns run on across its borders
  h_freq: null # the wavelet at 40 Hz reaches past 60 Hz. The notch stays, or mains hum would take the ridges near it
  max_sfreq: ${by_size:256.0,512.0} # Hz

transform:
  _target_: pdeeg.transforms.patterns.Patterns
  fmin: 1.0 # Hz; bands are divided at every even frequency from here
  fmax: 40.0 # Hz
  n_maxima: 7 # the largest local maxima over scale that are kept at each sample
  tolerance: 0.0008 # the most that a pattern's scale moves in one sample at `rate` (seconds)
  rate: 512.0 # Hz at which ridges are followed, whatever the recording's; null: its own, on which counts then depend
  norm: energy # the paper's wavelets, of equal energy; amplitude: equal sines give equal magnitudes
  min_amplitude: 0.0 # ignore maxima below this (microvolts); the paper has no such limit
