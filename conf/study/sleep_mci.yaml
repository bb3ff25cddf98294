# @package _global_
# Mild cognitive impairment from one channel of sleep EEG, by networks on wavelet and VMD images.
# search=grid runs the paper's grid, which is in conf/search/spaces/study/sleep_mci.yaml.
defaults:
  - override /data: demo_mci

study:
  _target_: pdeeg.studies.sleep_mci.recipe.SleepMci
  cells: {N2: [C3, C4], N3: [F3, F4], REM: [C3, C4]} # each stage's channels; every pair has networks of its own
  models: [cwt_cnn, vmd_cnn]
  n2_scales: ${by_size:null,176} # rows of a wavelet image in N2; null: as in the other stages
  leaky: true # also split by image, as the paper seems to have done

final_fit: false

transform:
  n_columns: 8 # half a second each, about a spindle

model:
  min_batches: ${by_size:8,1}
