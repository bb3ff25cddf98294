# What a search tries with transform=spectrogram.
transform:
  scale: [relative, amplitude]
