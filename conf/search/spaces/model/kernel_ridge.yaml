# What a search tries with model=kernel_ridge, which chooses its penalties by itself.
model:
  kernels: [[linear, rbf], [linear], [rbf]]
