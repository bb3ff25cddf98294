# What a search tries with model=bag.
model:
  max_features: [sqrt, log2, 0.2]
  min_samples_leaf: {low: 1, high: 25, log: true}
