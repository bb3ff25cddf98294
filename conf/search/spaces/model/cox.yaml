# What a search tries with model=cox.
model:
  penalty: {low: 0.1, high: 30.0, log: true, points: 4}
