# @package _global_
# Kernel ridge regressions on one row a recording: a linear and an RBF one for each view of the markers, averaged.
defaults:
  - override /transform: markers
model:
  _target_: pdeeg.models.kernel_ridge.KernelRidge
  views: null # such as [power,envelope_sd]; null: all
  kernels: [linear, rbf]
  penalties: [0.1, 0.3, 1.0, 3.0, 10.0] # each regression takes the one with the least leave-one-person-out error
