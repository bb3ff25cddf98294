# @package _global_
# Networks on spectrogram frames of resting EEG, scored on held-out pairs of people.
defaults:
  - override /model: spectnet
  - override /cv: leave_pair_out

study:
  _target_: pdeeg.studies.rbd_conversion.recipe.RbdConversion
  models: [spectnet, lstm, gru, shallow] # compared on all channels; the first is explained by DeepDream
  scan: ${by_size:[spectnet],[spectnet,lstm]} # trained on each channel alone
  scan_pairs: ${by_size:null,2000} # held-out pairs a channel; null: four folds by person

final_fit: false

cv:
  n_repeats: ${by_size:null,2000}
  items_per_person: 148

model:
  epochs: ${by_size:6,10} # the same for all networks; the study makes over a hundred fits
