# What a search tries with model=auto. A member that is switched off leaves the space.
model:
  sharpness: [0.0, 0.1, 0.3]
  members:
    linear:
      estimator: {C: [0.01, 0.1, 1.0]}
    mean_spectrum:
      estimator: {C: [0.01, 0.1, 1.0]}
