# @package _global_
# Logistic regression. On band power it is the baseline to beat.
model:
  _target_: sklearn.linear_model.LogisticRegression
  C: 0.1 # lower is more strongly regularised
  max_iter: 2000
