# What a search tries with model=eegnet.
model:
  lr: {low: 1.0e-3, high: 3.0e-2, log: true}
  weight_decay: [0.0, 1.0e-4, 1.0e-2]
  dropout: {low: 0.0, high: 0.6}
