# @package _global_
# Mild cognitive impairment from one channel of sleep EEG, by networks on wavelet and VMD images.
# search=grid runs the paper's grid, which is in conf/search/spaces/study/sleep_mci.yaml.
defaults:
  - override /data: demo_mci

study:
  _target_: pdeeg.studies.sleep_mci.recipe.SleepMci
  cells: {N2: [C3, C4], N3: [F3, F4], REM: [C3, C4]} # each stage's channels; every pair has networks of its own
  models: [cwt_cnn, vmd_cnn]
  transforms: [] # the paper's next steps, each read by cwt_cnn: any of dwt, wpt, gabor and margenau_hill
  options: {} # settings of one transform alone, as in study.options.dwt.wavelet=db4 or study.options.cwt.omega0=12
  n2_scales: ${by_size:null,176} # rows of a wavelet image in N2; null: as in the other stages
  leaky: true # also split by image, as the paper seems to have done
  baseline: true # also score logistic regression on band power in each cell
  gradcam: ${by_size:margin,logit} # follow a class's logit, as the paper does, or its margin over the mean logit

final_fit: false

transform:
  n_columns: 8 # half a second each, about a spindle

model:
  min_batches: ${by_size:8,1}
