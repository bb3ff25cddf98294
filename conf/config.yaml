# One experiment. Change any key on the command line: python train.py model=logistic cv.n_splits=5
defaults:
  - _self_
  - preprocess: default
  - size: compact
  - data: demo
  - target: classes
  - transform: bandpower
  - model: vmd_cnn
  - cv: subject_kfold
  - search: none
  - compute: local
  - study: null

seed: 0                # Folds, weights and batches all follow from it
out: null              # The run's folder. Default: runs/<date>-<model> in the workspace
overwrite: false       # Whether a finished run in `out` may be replaced
name: null             # The run's name in MLflow. Default: from the model, transform and data
shuffle_labels: false  # Deal the labels out at random: a sound experiment then scores at chance
final_fit: true        # Also fit one model on everyone, and keep it
harmonise: null        # Remove each site's own level from the features: recentre or combat. See docs/apply.md

covariates:   # Participant columns, as in [age,sex]
  remove: []  # Take these out of the features, by slopes fitted on each fold's training people
  add: []     # Predict from these and the EEG together, and report what the EEG adds to them

tabular:                 # How items become rows for a classical model
  items_per_person: 256  # The most training items of one person and label; null: all
  reducer: null          # A scikit-learn transformer, fitted inside each fold. Some transforms bring one
