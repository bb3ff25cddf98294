# Each repeat holds out one person of each class. AUC is the share of those pairs ranked correctly.
_target_: pdeeg.evaluate.pairs.LeavePairOut
n_repeats: null # pairs; null: as many as the larger class has people, which tests everyone
items_per_person: null # give everyone the same number of items, at most this; null: all that they have
