# What a search tries with transform=wpt.
transform:
  bandwidth: [2.0, 1.0]
