# What a search tries with transform=hhsa.
transform:
  noise: [0.1, 0.2]
