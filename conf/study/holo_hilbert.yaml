# @package _global_
# Holo-Hilbert spectra of resting EEG: cluster statistics, and seven classifiers on three ratios of their cells.
defaults:
  - override /transform: hhsa
  - override /model: logitboost

study:
  _target_: pdeeg.studies.holo_hilbert.recipe.HoloHilbert
  models: [logitboost, bag, gentleboost, tree, svm, naive_bayes, knn] # []: statistics alone
  test_size: ${by_size:null,0.405} # the share of people kept for one test, 64 of 158 in the paper; null: as `cv` says
  folds: 10 # with a test_size, the folds among the other people
  eyes: [eyes_open, eyes_closed] # the events that mark open and closed eyes; null: use the spectra themselves
  permutations: ${by_size:2000,5000}
  alpha: 0.05 # forms clusters, and judges them
  distance: 75.0 # mm between neighbouring channels, at most
  scores: null # participant columns to correlate with; null: those named like UPDRS, MoCA or MMSE; []: none

preprocess:
  reference: ${by_size:auto,Fz}
  ica: ${by_size:false,true}

final_fit: false
