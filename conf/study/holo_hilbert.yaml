# @package _global_
# Holo-Hilbert spectra of resting EEG: cluster statistics, and seven classifiers on three ratios of their cells.
defaults:
  - override /data: demo_eyes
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
  scores: null # participant columns to correlate with; null: every numeric one; []: none
  drawn: 1 # how many scores get figures: those with the lowest p
  stage_column: null # the column of Hoehn and Yahr stages; null: the first that is named so
  baseline: true # also score logistic regression on band power
  # Those of these channels that the cohort has are used, unless preprocess.channels is set; null: all
  channels: ${by_size:null,[Fp1,Fp2,F7,F3,Fz,F4,F8,FC1,FC2,FC5,FC6,C3,Cz,C4,CP1,CP2,CP5,CP6,P3,P7,Pz,P4,P8,O1,Oz,O2]}

transform:
  relative: false # so that closed minus open is the log ratio of powers, as in the paper

preprocess:
  reference: ${by_size:auto,Fz}
  max_sfreq: ${by_size:128.0,2500.0} # Hz
  ica: ${by_size:false,true}

final_fit: false
