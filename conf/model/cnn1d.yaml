# @package _global_
# A 1D convolutional network on the raw signal.
defaults:
  - override /transform: raw

model:
  _target_: pdeeg.models.networks.waveform.Cnn1d
  width: 1.0 # scales the 16 filters and the 32 units
  dropout: 0.5 # share of values dropped in training
  optimizer: adam # or sgd, rmsprop
  lr: 1.0e-3 # the learning rate
  schedule: constant # or one_cycle
  batch_size: 32 # items in a step
  min_batches: 16 # steps an epoch; a small cohort gets smaller batches to reach it
  epochs: ${by_size:15,30} # passes over the training people
  items_per_person: ${by_size:12,null} # the most in an epoch, drawn afresh each time; null: all
  weight_decay: 0.0 # pulls weights towards zero
  mixup: 0.0 # train on blends of two items; 0: off
  validation: 0.0 # share of the training people held out for early stopping
  patience: null # stop after this many epochs without a lower held-out loss; null: never
  device: auto # or cpu, mps, cuda, cuda:N
  precision: float32 # or auto, bfloat16

preprocess:
  max_sfreq: 128.0 # Hz; kernels and pools are counted in samples
