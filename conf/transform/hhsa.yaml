# @package _global_
# Holo-Hilbert spectra: each channel's power by carrier frequency and by the frequency of its amplitude modulation.
preprocess:
  window: 8.0 # seconds in an epoch

transform:
  _target_: pdeeg.transforms.hhsa.Hhsa
  lowest: 0.5 # Hz at which the first octave starts
  highest: 256.0 # Hz; octaves above the Nyquist frequency or the low-pass filter are left out too
  relative: true # each cell as a share of its channel's power; false: in squared microvolts
  average: true # one item for each recording and condition or stage; false: one for each epoch
  max_epochs: ${by_size:16,null} # evenly spaced, in each condition or stage; null: all
  n_trials: ${by_size:4,50} # noisy copies that each mode averages
  noise: 0.2 # their noise, as a share of the signal's SD
  n_sifts: 10 # sifts for each mode
  seed: 0 # of the noise; apart from the run's seed, so that runs share their features
  backend: pdeeg # or pyemd, the slow reference

tabular:
  reducer:
    _target_: pdeeg.models.classical.ratios.RatioSelector
