# What a search tries with transform=bandpower.
transform:
  relative: [true, false]
