# What a search tries with model=vgg16_frozen.
model:
  lr: {low: 1.0e-4, high: 1.0e-2, log: true}
  weight_decay: [0.0, 1.0e-4, 1.0e-2]
