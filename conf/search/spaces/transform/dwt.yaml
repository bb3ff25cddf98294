# What a search tries with transform=dwt.
transform:
  wavelet: [sym8, db4]
