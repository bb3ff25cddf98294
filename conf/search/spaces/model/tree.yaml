# What a search tries with model=tree.
model:
  max_depth: [2, 4, null]
  min_weight_fraction_leaf: {low: 0.01, high: 0.25, log: true}
