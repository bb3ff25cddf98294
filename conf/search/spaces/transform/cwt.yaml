# What a search tries with transform=cwt.
transform:
  omega0: [6.283185307179586, 12.0]
