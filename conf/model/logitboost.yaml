# @package _global_
# LogitBoost: small trees, each a Newton step on the logistic loss.
model:
  _target_: pdeeg.models.classical.boosting.LogitBoost
  n_estimators: 100 # rounds of boosting
  learning_rate: 1.0 # scales each tree
  max_splits: 10 # the most in a tree
  max_features: ${by_size:256,null} # the most columns that a round looks at, drawn afresh each time; null: all
  max_margin: 4.0 # scale log-odds down to this mean size on the training items; null: leave them
