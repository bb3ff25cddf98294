# What a search tries with model=naive_bayes.
model:
  smoothing: {low: 1.0e-3, high: 10.0, log: true, points: 5}
  max_margin: [1.0, 2.0, 4.0]
