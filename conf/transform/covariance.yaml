# @package _global_
# Covariance between channels in each band. Classical models see it in tangent space.
transform:
  _target_: pdeeg.transforms.covariance.Covariance
  bands: {delta: [1, 4], theta: [4, 8], alpha: [8, 13], beta: [13, 30], gamma: [30, 45]} # Hz
  n_windows: 4 # successive windows averaged into an item
  relative: true # divide by the mean channel's power in all bands

tabular:
  items_per_person: 32 # items are long and wide
  reducer:
    _target_: pdeeg.models.classical.tangent.TangentSpace
    shrinkage: 0.01 # towards the identity, so that singular matrices have a logarithm
