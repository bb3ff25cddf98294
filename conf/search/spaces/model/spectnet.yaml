# What a search tries with model=spectnet.
model:
  lr: {low: 3.0e-4, high: 1.0e-2, log: true}
  weight_decay: [0.0, 1.0e-4, 1.0e-2]
  dropout: {low: 0.0, high: 0.6}
