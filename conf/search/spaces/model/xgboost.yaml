# What a search tries with model=xgboost.
model:
  learning_rate: {low: 0.02, high: 0.5, log: true}
  max_depth: {low: 1, high: 5}
  colsample_bytree: {low: 0.1, high: 0.7}
