# The settings of `dvc repro` (docs/pipeline.md). They read like the command line: `effect` under `data` is
# data.effect=, and `use` under `data` is data=. What is not set here comes from conf/.
seed: 0
size: compact
data:
  use: demo
  root: data/demo # the folder that DVC watches
  n_per_group: 12
  duration: 32
  effect: 1.0
target:
  use: classes # or score, with a column of numbers as data.label; or survival, with `time: COLUMN` here
covariates: # participant columns, as in [age, sex]. A model may have its own.
  remove: []
  add: []
cv:
  use: subject_kfold
  n_splits: 4

simulate: [demo] # [] for a cohort of your own

# One stage for each name. Its settings go under it, as in `vmd: {n_modes: 8}`.
transforms:
  vmd: {}
  gopdc: {layout: images}
  bandpower: {}
models:
  vmd_cnn:
    transform: vmd
  vgg16_frozen:
    transform: gopdc
    weights: random # needs no download, and is no transfer learning; for that: imagenet
    resize: 32
    epochs: 5
  logitboost: {transform: bandpower}
  gentleboost: {transform: bandpower}
  bag: {transform: bandpower}
  tree: {transform: bandpower}
  svm:
    transform: bandpower
    search: {use: tpe, trials: 3}
  naive_bayes: {transform: bandpower}
  knn: {transform: bandpower}
