# A random share of the people is tested, and the rest train.
_target_: pdeeg.evaluate.splits.Holdout
test_size: 0.25
n_repeats: 1
