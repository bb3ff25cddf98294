"""Neural networks, and the one trainer of them all.

`vmd_cnn` and `cwt_cnn` are blocks of 3 x 3 convolutions with ReLU, each ending in a 2 x 2 max-pool, and then dense
layers. Once pooling has shrunk a side to 1, kernels and pools are 1 along it, so images of any size fit. Neither layout
of image depends on the recording's gain. ``squares`` keep every sample of every row, and so take far more disk than
``planes``.

- Early stopping. `model.validation` (15%) of the training people are held out whole, from every class. From epoch
  `model.min_epochs` on, the weights with their lowest loss are kept, and training ends after `model.patience` epochs
  without a lower one. If a class has fewer than four people, nobody is held out and the run warns `small_cohort`.
- Batches. A cohort too small for `model.min_batches` (16) steps an epoch gets smaller batches, down to 8 items.
- Interruptions. Every epoch writes a checkpoint, and a fit resumed from it equals an unbroken one.
- Devices. `model.device=auto` takes CUDA, then MPS, then the CPU. `model.precision=auto` uses bfloat16 on CUDA cards of
  compute capability 8 and up, and on CPUs that have it natively for items of at least 64 x 64. On a GPU, LSTM and GRU
  cells stay in float32.
"""
