# @package _global_
# An ImageNet VGG-16 on heat maps of connectivity, with every layer trained.
defaults:
  - override /transform: gopdc

model:
  _target_: pdeeg.models.networks.transfer.FineTuned
  backbone: ${oc.select:study.backbone,vgg16} # or any timm model, such as resnet18.a1_in1k
  weights: imagenet # downloaded once; or a .pth or .safetensors file; or random
  layout: images # what transform=gopdc gives it: each band alone; stack: all bands, with their features averaged
  resize: ${by_size:64,224} # the side of an image
  colormap: viridis # any of Matplotlib's
  optimizer: sgd # or adam, rmsprop
  lr: 0.01 # the learning rate
  schedule: constant # or one_cycle
  decay: 0.001 # the rate is divided by 1 + decay * step
  batch_size: 8 # images in a step
  min_batches: 1 # steps an epoch; a small cohort gets smaller batches to reach it
  epochs: ${by_size:6,30} # passes over the training people
  items_per_person: ${by_size:8,null} # the most in an epoch, drawn afresh each time; null: all
  weight_decay: 0.0 # pulls weights towards zero
  mixup: 0.0 # train on blends of two items; 0: off
  validation: 0.0 # share of the training people held out for early stopping
  patience: null # stop after this many epochs without a lower held-out loss; null: never
  device: auto # or cpu, mps, cuda, cuda:N
  precision: auto # or float32, bfloat16; auto: bfloat16 where it is faster
