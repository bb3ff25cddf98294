# @package _global_
# Variational mode decomposition: each row of an image is one mode, from low frequency to high.
transform:
  _target_: pdeeg.transforms.vmd.Vmd
  layout: ${by_size:planes,squares} # planes: log power, all channels in one item; squares: one channel's modes, cut along time
  n_modes: ${by_size:32,256} # rows
  n_columns: 2 # steps of time in a plane
  alpha: ${by_size:16384.0,2000.0} # the penalty on a mode's bandwidth; at (4 n_modes)^2, modes start edge to edge
  tau: 0.0 # above 0, the modes must add up to the signal
  tol: 1.0e-7 # stop at this relative change
  max_iter: 500 # the most iterations; a warning counts the signals that reach it
  backend: ${by_size:accelerated,pdeeg} # pdeeg: the published iteration, step for step; vmdpy: the slow reference

preprocess:
  window: ${by_size:4.0,30.0} # seconds decomposed at once
