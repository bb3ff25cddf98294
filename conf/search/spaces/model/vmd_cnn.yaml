# What a search tries with model=vmd_cnn.
model:
  lr: {low: "${by_size:3.0e-4,1.0e-5}", high: "${by_size:1.0e-2,1.0e-3}", log: true}
  weight_decay: [0.0, 1.0e-4, 1.0e-2]
  mixup: [0.0, 0.4]
