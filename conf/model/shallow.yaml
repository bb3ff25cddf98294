# @package _global_
# One hidden layer on spectrogram frames: the baseline of spectnet, lstm and gru.
defaults:
  - override /transform: spectrogram

model:
  _target_: pdeeg.models.networks.shallow.Shallow
  width: ${by_size:0.125,1.0} # scales the 1,024 hidden units
  dropout: ${by_size:0.2,0.5} # share of hidden units dropped in training
  optimizer: ${by_size:adam,sgd} # or rmsprop
  lr: ${by_size:3.0e-4,1.0e-3} # the learning rate
  schedule: ${by_size:one_cycle,constant} # one_cycle: up to lr, then down to zero
  batch_size: 64 # items in a step
  min_batches: ${by_size:12,1} # steps an epoch; a small cohort gets smaller batches to reach it
  epochs: ${by_size:6,10} # the most passes over the training people
  items_per_person: ${by_size:16,148} # the most in an epoch, drawn afresh each time; null: all
  weight_decay: 0.0 # pulls weights towards zero
  shuffle_channels: ${by_size:0.8,0.0} # share of training items whose channels are put in a random order
  mixup: ${by_size:0.4,0.0} # train on blends of two items; 0: off
  validation: 0.0 # share of the training people held out for early stopping
  patience: 3 # with validation, stop after this many epochs without a lower held-out loss; null: never
  min_epochs: 3 # the first epoch that early stopping may keep
  device: auto # or cpu, mps, cuda, cuda:N
  precision: auto # or float32, bfloat16; auto: bfloat16 where it is faster
