# @package _global_
# A network of 15 convolutions on images of variational modes.
defaults:
  - override /transform: vmd

model:
  _target_: pdeeg.models.networks.vmd_cnn.VmdCnn
  width: ${by_size:0.25,1.0} # scales the number of filters
  batch_norm: ${by_size:true,false} # normalise after each convolution
  standardise: ${by_size:true,false} # scale each row by its mean and SD over the training people
  resize: ${by_size:null,512} # the side that images are resized to; null: as they are
  optimizer: adam # or sgd, rmsprop
  lr: ${by_size:3.0e-3,1.0e-5} # the learning rate
  schedule: ${by_size:one_cycle,constant} # one_cycle: up to lr, then down to zero
  batch_size: ${by_size:64,8} # items in a step
  min_batches: ${by_size:16,1} # steps an epoch; a small cohort gets smaller batches to reach it
  epochs: ${by_size:10,25} # the most passes over the training people
  items_per_person: ${by_size:32,null} # the most in an epoch, drawn afresh each time; null: all
  weight_decay: 0.0 # pulls weights towards zero
  roll: ${by_size:true,false} # shift training images along time at random; turn off for event-locked windows
  shuffle_channels: ${by_size:0.8,0.0} # share of training items whose channels are put in a random order
  mixup: ${by_size:0.4,0.0} # train on blends of two items; 0: off
  validation: ${by_size:0.15,0.0} # share of the training people held out for early stopping
  patience: ${by_size:3,null} # stop after this many epochs without a lower held-out loss; null: never
  min_epochs: 5 # the first epoch that early stopping may keep
  device: auto # or cpu, mps, cuda, cuda:N
  precision: auto # or float32, bfloat16; auto: bfloat16 where it is faster
