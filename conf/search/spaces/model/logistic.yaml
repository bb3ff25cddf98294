# What a search tries with model=logistic.
model:
  C: {low: 1.0e-4, high: 100.0, log: true, points: 7}
