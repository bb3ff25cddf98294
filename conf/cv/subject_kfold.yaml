# Each person is tested once a repeat, by a model that never saw them. Folds keep the classes' shares.
_target_: pdeeg.evaluate.splits.SubjectKFold
n_splits: 4
n_repeats: 1
