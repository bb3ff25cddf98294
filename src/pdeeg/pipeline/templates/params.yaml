# The settings of `dvc repro`. They read like the command line: `effect` under `data` is data.effect=, and `use`
# under `data` is data=. `pdeeg train --help` lists the choices, and `pdeeg train --cfg` shows the defaults.
seed: 0
size: compact

# A simulated cohort. For your own, copy it to data/my-cohort, run `dvc add data/my-cohort`, set `simulate: []`,
# and write:
#   data: {use: bids, root: data/my-cohort, label: Group, classes: [HC, PD]}
data:
  use: demo
  root: data/demo # the folder that DVC watches
  n_per_group: 8
  duration: 32
  effect: 1.0
simulate: [demo]

target:
  use: classes # or score, with a column of numbers as data.label; or survival, with `time: COLUMN` here
covariates: # participant columns, as in [age, sex]. A model may have its own.
  remove: []
  add: []
cv:
  use: subject_kfold
  n_splits: 4

# One stage for each name. Its settings go under it, as in `vmd: {n_modes: 8}`.
transforms:
  bandpower: {}
models:
  logistic: {transform: bandpower}
  svm: {transform: bandpower}
