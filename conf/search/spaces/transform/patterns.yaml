# What a search tries with transform=patterns.
transform:
  n_maxima: [3, 7]
