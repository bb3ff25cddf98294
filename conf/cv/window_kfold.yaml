# LEAKY: windows are split at random, so the model has seen everyone it is tested on. For comparison with papers only.
_target_: pdeeg.evaluate.splits.WindowKFold
n_splits: 4
