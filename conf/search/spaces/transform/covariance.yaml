# What a search tries with transform=covariance.
transform:
  relative: [true, false]
