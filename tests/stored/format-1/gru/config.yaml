seed: 0
out: r/1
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
  window: 20.0
  overlap: 0.95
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
  _target_: pdeeg.transforms.spectrogram.Spectrogram
  block: 1.0
  fmin: 4.0
  fmax: 44.0
  step: 2.0
  scale: relative
model:
  _target_: pdeeg.models.networks.recurrent.Recurrent
  cell: gru
  readout: mean
  width: 1.0
  dropout: 0.2
  optimizer: adam
  lr: 0.003
  schedule: one_cycle
  batch_size: 64
  min_batches: 12
  epochs: 6
  items_per_person: 16
  weight_decay: 0.0
  shuffle_channels: 0.8
  mixup: 0.4
  validation: 0.0
  patience: 3
  min_epochs: 3
  device: auto
  precision: auto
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
  model: gru
  preprocess: default
  search: none
  size: compact
  transform: spectrogram
