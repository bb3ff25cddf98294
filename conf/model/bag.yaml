# @package _global_
# Bagged trees, grown in full on a random choice of columns at each split.
model:
  _target_: sklearn.ensemble.RandomForestClassifier
  n_estimators: 100 # trees
  max_features: sqrt # columns tried at a split
  min_samples_leaf: 1 # the fewest items in a leaf

tabular:
  items_per_person: ${by_size:64,256} # full trees are slow to grow on many items
