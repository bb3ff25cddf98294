# @package _global_
# Gradient-boosted trees from XGBoost.
model:
  _target_: xgboost.XGBClassifier
  n_estimators: 100 # rounds of boosting
  learning_rate: 0.1 # scales each tree
  max_depth: 3 # levels of splits in a tree
  min_child_weight: 0.25 # the least curvature in a leaf; XGBoost's own 1 cannot split a handful of items
  subsample: 0.8 # share of the items that a tree sees
  colsample_bytree: 0.3 # share of the columns that a tree sees
  max_bin: 64 # thresholds tried in a column
  n_jobs: 1 # folds already run side by side
