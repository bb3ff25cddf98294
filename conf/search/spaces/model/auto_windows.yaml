# What a search tries with model=auto_windows. A member that is switched off leaves the space.
model:
  members:
    linear:
      estimator: {C: [0.01, 0.1, 1.0]}
    forest:
      estimator: {min_samples_leaf: [2, 8]}
    spectrum:
      estimator: {C: [0.3, 1.0, 10.0]}
    mean_spectrum:
      estimator: {C: [0.01, 0.1, 1.0]}
    absolute:
      estimator: {C: [0.001, 0.01, 0.1]}
    covariance:
      estimator: {C: [0.3, 1.0, 10.0]}
