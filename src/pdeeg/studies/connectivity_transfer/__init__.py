"""`pdeeg study connectivity_transfer`: its recipe, and the tables and figures that only it has.

Our choices where the paper is silent:

- How gOPDC varies in time: A least-squares model for each 10 s window, overlapping by half. Windows are averaged over
  about 60 s; a longer recording gives more images.
- Orders that BIC compares: 1 to 20 in each window, as far as there are 3 samples a coefficient.
- Frequencies in a band: Every 0.5 Hz.
- An average reference, which makes the fit singular: The model is fitted to the principal components that are left, and
  mapped back.
- Colours and resizing: Viridis, nearest neighbour, then the backbone's ImageNet scaling.
- Epochs: A fixed number, with no early stopping.
- A person's latent features: The mean over their images, from the fine-tuned network.
- The LASSO's penalty: The best of 15 on a run's tuning people. Features are standardised.

Further departures from the paper:

- Signals are at up to 128 Hz, or 512 Hz at ``size=paper``, where the paper has 1,000 Hz.
- ``size=paper`` makes ten 75/25 splits of people. Four folds of images are shown beside them, marked as leaky.
- The LASSO's 30 runs split a fold's training people 25 to 8. Coefficients that are non-zero in 70% of runs
  (``study.stability``) predict its test people. If there is none, r is n/a. r is also given the paper's way.
- Latent and raw features are compared over folds, with Nadeau and Bengio's correction, since runs share people.
- The paper sets controls' UPDRS to 0. Here only missing motor scores are; ``study.zero_controls=false`` leaves those
  people out.

``model.weights`` is ``imagenet``, ``random`` (which warns ``not_pretrained``), or a ``state_dict`` as .pth or
.safetensors, of which no pickled code is run. A saved model needs no download.
"""
