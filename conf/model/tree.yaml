# @package _global_
# One decision tree.
model:
  _target_: sklearn.tree.DecisionTreeClassifier
  max_depth: null # null: no limit
  min_samples_split: ${by_size:2,10} # the fewest items in a node that is split
  min_weight_fraction_leaf: ${by_size:0.05,0.0} # a leaf's least share of the training weight, so that it spans people
