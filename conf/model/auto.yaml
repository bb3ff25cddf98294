# @package _global_
# The general recipe: kernel ridge on four families of markers, and logistic regression on the run's own features.
# They are weighted inside each fold by how they do on held-out training people.
defaults:
  - auto_windows # for `linear`, `mean_spectrum` and the settings of the blend
  - _self_

model:
  members: # switch one off with model.members.NAME=null, and on with model.members.NAME.enabled=true
    power: # the spectrum, and how it is spread over the head
      _target_: pdeeg.models.auto.Member
      transform: {_target_: pdeeg.transforms.markers.Markers, clinical: false}
      estimator:
        _target_: pdeeg.models.kernel_ridge.KernelRidge
        views: [power, relative_power, topography, head_power, head_relative_power]
    coupling: # the cross-spectrum between channels
      _target_: pdeeg.models.auto.Member
      transform: ${model.members.power.transform}
      estimator:
        _target_: pdeeg.models.kernel_ridge.KernelRidge
        views: [cross_real, cross_imaginary]
    envelopes: # which channels wax and wane together
      _target_: pdeeg.models.auto.Member
      transform: ${model.members.power.transform}
      estimator:
        _target_: pdeeg.models.kernel_ridge.KernelRidge
        views: [envelope_correlation]
    variability: # how power varies over time
      _target_: pdeeg.models.auto.Member
      transform: ${model.members.power.transform}
      estimator:
        _target_: pdeeg.models.kernel_ridge.KernelRidge
        views: [envelope_sd, power_sd, burstiness]
    forest: {enabled: false}
    spectrum: {enabled: false}
    absolute: {enabled: false}
    covariance: {enabled: false}
