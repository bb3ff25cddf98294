# @package _global_
# Six models of 4 s windows, weighted inside each fold by how they do on held-out training people.
model:
  _target_: pdeeg.models.auto.Auto
  n_splits: 5 # inner folds of people
  sharpness: 0.1 # higher: the best member takes more of the weight
  items_per_person: 64 # the most training items of one person and label; null: all
  members: # switch one off with model.members.NAME=null
    linear: # a member without a transform sees the run's own, by default band power
      _target_: pdeeg.models.auto.Member
      reducer: ${tabular.reducer}
      estimator: {_target_: sklearn.linear_model.LogisticRegression, C: 0.1, max_iter: 2000}
    forest:
      _target_: pdeeg.models.auto.Member
      reducer: ${tabular.reducer}
      items_per_person: 24
      estimator: {_target_: sklearn.ensemble.RandomForestClassifier, n_estimators: 40, min_samples_leaf: 2}
    spectrum: # narrow bands, which show a shifted peak
      _target_: pdeeg.models.auto.Member
      transform:
        _target_: pdeeg.transforms.bandpower.BandPower
        bands: {1 Hz: [1, 2], 2 Hz: [2, 4], 4 Hz: [4, 6], 6 Hz: [6, 8], 8 Hz: [8, 10], 10 Hz: [10, 12],
          12 Hz: [12, 15], 15 Hz: [15, 20], 20 Hz: [20, 25], 25 Hz: [25, 32], 32 Hz: [32, 45]}
      items_per_person: 24
      estimator: {_target_: pdeeg.models.classical.svm.Svm, n_splits: 1} # one split: the blend calibrates
    mean_spectrum: # the same, averaged over the head
      _target_: pdeeg.models.auto.Member
      transform: ${model.members.spectrum.transform}
      reducer: {_target_: pdeeg.models.classical.channel_mean.ChannelMean}
      estimator: {_target_: sklearn.linear_model.LogisticRegression, C: 0.1, max_iter: 2000}
    absolute: # power in microvolts squared
      _target_: pdeeg.models.auto.Member
      transform: {_target_: pdeeg.transforms.bandpower.BandPower, relative: false}
      estimator: {_target_: sklearn.linear_model.LogisticRegression, C: 0.01, max_iter: 2000}
    covariance:
      _target_: pdeeg.models.auto.Member
      transform: {_target_: pdeeg.transforms.covariance.Covariance}
      reducer: {_target_: pdeeg.models.classical.tangent.TangentSpace}
      items_per_person: 16
      estimator: {_target_: pdeeg.models.classical.svm.Svm, n_splits: 1}
