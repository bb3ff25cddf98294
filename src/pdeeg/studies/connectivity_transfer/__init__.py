"""`pdeeg study connectivity_transfer`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- How gOPDC varies in time: A least-squares model for each band of each 10 s window, overlapping by half. Windows are
  averaged over about 60 s; a longer recording gives more images.
- Orders that BIC compares: 1 to 20 in each window, as far as there are 3 samples a coefficient.
- Frequencies in a band: Every 0.5 Hz.
- A filtered band, which is almost exactly predictable: The fit assumes white noise of 1e-10 of a channel's variance.
- An average reference, which makes the fit singular: The model is fitted to the principal components that are left, and
  mapped back. Much of a filtered band's image then comes from the channels' covariance at zero lag.
- Colours and resizing: Viridis, nearest neighbour, then the backbone's ImageNet scaling.
- Epochs: A fixed number, with no early stopping.
- The layer sizes of Table 5's networks: Those of ``model=crnn`` and ``model=cnn1d``, on 4 s windows at up to 128 Hz.
- A person's latent features: The mean over their images, from the fine-tuned network.
- The LASSO's penalty: The best of 15 on a run's tuning people. Features are standardised.
- The leading feature of Table 7: The largest coefficient of either sign in any fold, a stable one if there is any.

Further departures from the paper:

- At ``size=compact``, signals are at up to 128 Hz. Each window is filtered, not the whole recording.
- ``size=paper`` makes ten 75/25 splits of people. Four folds of images are shown beside them, marked as leaky.
- Table 5's SVM takes the tenth of ``transform=markers`` that ANOVA ranks first among a fold's training people.
- Logistic regression on band power is added as a baseline, and each network is also trained from random weights.
- The LASSO's 30 runs split a fold's training people 25 to 8. Coefficients that are non-zero in 70% of runs
  (``study.stability``) predict its test people. If there is none, r is n/a. r is also given the paper's way.
- Latent and raw features are compared over folds, with Nadeau and Bengio's correction, since runs share people.
- Every numeric column is predicted, age too, unless ``study.scores`` names some. The report names those left out.
- The paper sets controls' UPDRS to 0. Here only missing motor scores are; ``study.zero_controls=false`` leaves those
  people out.

``model.weights`` is ``imagenet``, ``random`` (which warns ``not_pretrained``), or a ``state_dict`` as .pth or
.safetensors, of which no pickled code is run. VGG-16's may be in torchvision's layout or timm's; ``imagenet`` fetches
torchvision's file, or failing that ``timm/vgg16.tv_in1k``. A saved model needs no download.
"""
