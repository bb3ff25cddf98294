# What a search tries with model=knn.
model:
  n_neighbors: {low: 3, high: 100, log: true, points: 4}
  vote: [distance, uniform]
