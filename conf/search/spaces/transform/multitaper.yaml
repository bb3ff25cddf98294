# What a search tries with transform=multitaper.
transform:
  scale: [relative, amplitude]
