# @package _global_
# Networks on spectrogram frames of resting EEG, scored on held-out pairs of people.
# For the time to conversion, add: data=demo_conversion target=survival target.time=years
defaults:
  - override /model: spectnet
  - override /cv: leave_pair_out

study:
  _target_: pdeeg.studies.rbd_conversion.recipe.RbdConversion
  models: [spectnet, lstm, gru, shallow] # compared on all channels; the first is explained by DeepDream
  channel: null # the one channel of the paper's table and dreams; null: P4, or the nearest to it
  alone: ${by_size:first,all} # which of the models are also trained on that channel alone
  scan: ${by_size:[spectnet],[spectnet,lstm]} # trained on each channel alone
  scan_pairs: ${by_size:null,2000} # held-out pairs a channel; null: four folds by person
  multitaper: true # also train the first model on multitaper spectra
  raw: true # also train eegnet on the raw signal
  bursts: true # check the first model on made-up Gaussian bursts

final_fit: false

cv:
  n_repeats: ${by_size:null,2000} # with target=survival, four folds are repeated to as many fits, up to 40
  items_per_person: 148
  replicate: ${by_size:false,true} # repeat people of the smaller class; false: only weigh them up
  score_training: true # also score each fit on its training people

model:
  epochs: ${by_size:6,10} # the same for all networks; the study makes about two hundred fits
  items_per_person: ${by_size:16,null} # null: all that cv gives, with those of repeated people
