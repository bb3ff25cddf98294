# @package _global_
# Log power per channel and band.
transform:
  _target_: pdeeg.transforms.bandpower.BandPower
  bands: {delta: [1, 4], theta: [4, 8], alpha: [8, 13], beta: [13, 30], gamma: [30, 45]} # Hz
  relative: true # as a share of the channel's power in all bands
