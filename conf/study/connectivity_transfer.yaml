# @package _global_
# Heat maps of directed connectivity, a pretrained image network, and a LASSO on clinical scores.
defaults:
  - override /model: vgg16

study:
  _target_: pdeeg.studies.connectivity_transfer.recipe.ConnectivityTransfer
  backbone: ${by_size:resnet18.a1_in1k,vgg16} # the default of model.backbone; ResNet-18 needs a ninth of the arithmetic
  splits: ${by_size:null,10} # this many random 75/25 splits of people; null: as `cv` says
  leaky: true # also split by image, as the paper did
  random_weights: true # also train both networks from random weights, to measure what pretraining gains
  rivals: [crnn, svm, cnn1d] # the other models of the paper's Table 5; the band-power baseline always runs
  scores: null # participant columns to predict; null: every numeric one; []: none
  zero_controls: true # a control with no motor score gets 0, as in the paper
  runs: 30 # LASSO fits in each fold
  stability: 0.7 # the share of runs in which a coefficient must be non-zero

preprocess:
  max_sfreq: ${by_size:128.0,1000.0} # Hz

final_fit: false
