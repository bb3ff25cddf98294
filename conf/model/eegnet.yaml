# @package _global_
# EEGNet: learned filters in time and over channels, on the raw signal.
defaults:
  - override /transform: raw

model:
  _target_: pdeeg.models.networks.eegnet.EegNet
  width: 1.0 # scales the 8 temporal filters
  kernel: 64 # samples in a temporal filter
  dropout: 0.25 # share of values dropped in training
  optimizer: adam # or sgd, rmsprop
  lr: ${by_size:1.0e-2,1.0e-3} # the learning rate
  schedule: ${by_size:one_cycle,constant} # one_cycle: up to lr, then down to zero
  batch_size: 64 # items in a step
  min_batches: 32 # steps an epoch; a small cohort gets smaller batches to reach it
  epochs: ${by_size:12,100} # the most passes over the training people
  items_per_person: ${by_size:16,null} # the most in an epoch, drawn afresh each time; null: all
  weight_decay: 0.0 # pulls weights towards zero
  roll: ${by_size:true,false} # shift each training window in time
  mixup: 0.0 # train on blends of two items; 0: off
  validation: 0.0 # share of the training people held out for early stopping
  patience: 3 # with validation, stop after this many epochs without a lower held-out loss; null: never
  min_epochs: 3 # the first epoch that early stopping may keep
  device: auto # or cpu, mps, cuda, cuda:N
  precision: float32 # or auto, bfloat16; layers this small gain nothing from bfloat16

preprocess:
  max_sfreq: 128.0 # Hz, the rate that the kernels and pools were designed for
