seed: 0
out: r/0
overwrite: false
name: null
shuffle_labels: false
final_fit: true
tabular:
  items_per_person: 256
  reducer: null
preprocess:
  _target_: pdeeg.data.preprocess.Preprocess
  channels:
  - C3
  - O1
  reference: auto
  sfreq: null
  max_sfreq: 128.0
  l_freq: 0.5
  h_freq: 45.0
  notch: auto
  window: 4.0
  overlap: 0.0
  reject: 500.0
  flat: 0.1
  repair: true
  ica: false
size: compact
data:
  _target_: pdeeg.data.simulate.resting.RestingDemo
  root: null
  label: group
  classes: null
  merge: null
  threshold: null
  positive: null
  where: null
  n_per_group: 3
  duration: 24
  sfreq: 128
  effect: 3
  seed: 0
transform:
  _target_: pdeeg.transforms.bandpower.BandPower
  bands:
    delta:
    - 1
    - 4
    theta:
    - 4
    - 8
    alpha:
    - 8
    - 13
    beta:
    - 13
    - 30
    gamma:
    - 30
    - 45
  relative: true
model:
  _target_: sklearn.linear_model.LogisticRegression
  C: 0.1
  max_iter: 2000
cv:
  _target_: pdeeg.evaluate.splits.SubjectKFold
  n_splits: 2
  n_repeats: 1
compute:
  _target_: pdeeg.base.parallel.Compute
  n_jobs: -1
choices:
  compute: local
  cv: subject_kfold
  data: demo
  model: logistic
  preprocess: default
  search: none
  size: compact
  transform: bandpower
