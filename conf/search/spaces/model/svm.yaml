# What a search tries with model=svm.
model:
  C: {low: 0.01, high: 100.0, log: true, points: 5}
  kernel: [rbf, linear]
