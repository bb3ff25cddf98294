# What a search tries with transform=gabor.
transform:
  sigma: [0.125, 0.25]
