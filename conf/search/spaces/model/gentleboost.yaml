# What a search tries with model=gentleboost.
model:
  n_estimators: [50, 100, 200]
  learning_rate: {low: 0.04, high: 1.0, log: true}
  max_splits: [1, 3, 10]
