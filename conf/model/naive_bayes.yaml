# @package _global_
# Gaussian naive Bayes.
model:
  _target_: pdeeg.models.classical.bayes.NaiveBayes
  smoothing: 0.01 # added to the variance of each standardised column
  max_margin: 2.0 # scale log-odds down to this mean size on the training items; null: leave them
