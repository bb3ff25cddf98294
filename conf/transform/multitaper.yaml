# @package _global_
# Frames of short-time multitaper spectra: channel x frequency x time.
transform:
  _target_: pdeeg.transforms.spectrogram.Multitaper
  block: 1.0 # seconds in a column
  bandwidth: 4.0 # Hz over which a value is smoothed; there are about bandwidth x block - 1 tapers
  fmin: 4.0 # Hz
  fmax: 44.0 # Hz
  step: 2.0 # Hz between rows
  scale: ${by_size:relative,amplitude} # relative: log power over the channel's mean; amplitude: microvolts

preprocess:
  window: 20.0 # seconds in a frame
  overlap: 0.95 # frames slide by 1 s
