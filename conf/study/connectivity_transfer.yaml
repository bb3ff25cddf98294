# @package _global_
# Heat maps of directed connectivity, a pretrained image network, and a LASSO on clinical scores.
defaults:
  - override /model: vgg16

study:
  _target_: pdeeg.studies.connectivity_transfer.recipe.ConnectivityTransfer
  splits: ${by_size:null,10} # this many random 75/25 splits of people; null: as `cv` says
  leaky: true # also split by image, as the paper did
  scores: null # participant columns to predict; null: those named like UPDRS, MoCA or MMSE; []: none
  zero_controls: true # a control with no motor score gets 0, as in the paper
  runs: 30 # LASSO fits in each fold
  stability: 0.7 # the share of runs in which a coefficient must be non-zero

model:
  backbone: ${by_size:resnet18.a1_in1k,vgg16} # ResNet-18 needs a ninth of VGG-16's arithmetic

final_fit: false
