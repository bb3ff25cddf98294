"""`pdeeg study rbd_conversion`: its recipe, and the tables and figures that only it has.

A frame is channel x 21 frequencies (4-44 Hz) x 20 detrended Hann blocks of 1 s, and frames slide by 1 s. For a sampling
rate of 88 Hz or less, lower ``transform.fmax``.

Our choices where the paper is silent:

- 2 Hz bins from blocks of 1 s: Every second Fourier bin, after a linear detrend.
- SpectNet's kernels: 3 x 3, then 21 x 4; pool 6, stride 4; ReLU.
- Dropout: 0.5, after dense and recurrent layers.
- Training: Adam at 1e-3, batch 64, 10 epochs, no early stopping.
- Recurrent output: The last state.
- Repeats: 2,000, the number given for the scan, which trains `spectnet` and `lstm`.
- Artefacts: Frames are dropped by the usual cleaning.
- DeepDream: 100 normalised steps from noise up a class's logit minus the mean logit; root mean square at most 1 SD.

Departures from the paper:

- Scaling is fitted on training people only, from 400 to 800 evenly spaced frames where there are more.
- Everyone gives 148 frames, or as many as nine people in ten have. Those with fewer stay in.
- An interval over people stands beside the standard error.
- The reference is pdeeg's, where the paper has linked ears.
- Dreams are averaged over channels, and shown beside the difference measured in held-out people.
- At ``size=compact``, recurrent networks give their mean state, ``shallow`` has 128 units for 1,024, and dropout is
  0.2.
"""
