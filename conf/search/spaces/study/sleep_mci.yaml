# The paper's grid. It names these four settings but only the winning values (Tables 5 and 9), which size=paper spans.
model:
  epochs: ["${by_size:5,25}", "${by_size:10,100}"]
  optimizer: [adam, sgd]
  lr: ["${by_size:3.0e-4,1.0e-5}", "${by_size:3.0e-3,1.0e-4}"]
  batch_size: ["${by_size:16,8}", "${by_size:64,32}"]
