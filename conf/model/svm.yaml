# @package _global_
# A support vector machine, with probabilities calibrated on held-out training people.
model:
  _target_: pdeeg.models.classical.svm.Svm
  C: 1.0 # lower is more strongly regularised
  kernel: ${by_size:rbf,linear} # rbf or linear
  n_splits: 4 # folds of people for the calibration
  max_rows: 5000 # more training items are thinned, person by person
