"""`pdeeg study rbd_conversion`: its recipe, and the tables and figures that only it has.

A frame is channel x 21 frequencies (4-44 Hz) x 20 detrended Hann blocks of 1 s, and frames slide by 1 s. For a sampling
rate of 88 Hz or less, lower ``transform.fmax``.

Our choices where the paper is silent:

- 2 Hz bins from blocks of 1 s: Every second Fourier bin, after a linear detrend.
- SpectNet's kernels: 3 x 3, then 21 x 4; pool 6, stride 4; ReLU.
- Dropout: 0.5, after dense and recurrent layers.
- Stochastic gradient descent: No momentum, batch 64, 10 epochs, no early stopping. The rate is 0.03 for `spectnet`, 0.1
  for `lstm` and `gru`, and 0.001 for `shallow`.
- Repeating people: The smaller class comes round in whole turns, and a random few come once more.
- Recurrent output: The last state.
- Repeats: 2,000, the number given for the scan, which trains `spectnet` and `lstm`.
- Artefacts: Frames are dropped by the usual cleaning. A run on one channel looks for them in that channel.
- Gaussian bursts: Three a frame, near 10 or 6 Hz, ten times as high as the noise's SD, with a jitter of 0 to 0.4. The
  study warns if under 95% of frames are right without jitter.
- DeepDream: 100 normalised steps from noise up a class's logit minus the mean logit; root mean square at most 1 SD.

Departures from the paper:

- Scaling is fitted on training people only, from 400 to 800 evenly spaced frames where there are more.
- Everyone gives 148 frames, or as many as nine people in ten have. Those with fewer stay in.
- Pairs take turns, and an interval over people and a pooled AUC stand beside the standard error.
- A run has one grouping of the people. ``data.classes`` and ``data.merge`` give the paper's others.
- The reference is linked ears at ``size=paper``, if every recording has both ears or mastoids. Otherwise it is pdeeg's.
- A cohort without P4 gets the nearest channel.
- At ``size=compact``, training is by Adam, weights alone balance the classes, recurrent networks give their mean state,
  ``shallow`` has 128 units for 1,024, dropout is 0.2, and only the first network is also trained on P4 alone.

Beyond the paper:

- Every network is also trained on all channels, and every channel's own network dreams.
- The first network is also trained on spectra under three Slepian tapers, and EEGNet on 4 s windows of the raw signal.
- With ``target=survival`` the networks predict a risk, which Harrell's C scores. Four folds by person stand in for the
  pairs, and are repeated to as many fits as ``cv.n_repeats`` asks, up to 40.
"""
