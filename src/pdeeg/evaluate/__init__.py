"""Splits, cross-validation and metrics: how well does a model do on people it has never seen?

Folds follow from the seed, the people and their labels, so models that run on the same people meet the same folds. A
person with several labels stays whole, and is stratified with those who have the same set. Scores are stratified by
rank. A run stops before any training if a fold has nobody to test, or lacks a class to train on.

- Leave-pair-out needs two classes. The ROC curve pools all pairs, so its area differs from the AUC. In a bootstrap
  draw, a pair counts by the product of how often its two people were drawn, which errs on the wide side.
- A site is the value in a column named ``site``, or the name of a pooled cohort. Everyone needs exactly one. The mean
  of the sites weighs them equally, and leaves out one where the main metric is undefined. The stored model is still
  fitted on everyone, test sites included.
- ``shuffle_labels=true`` deals the labels out between people. One shuffle of a small cohort can land far from chance,
  so look at several seeds.
- A tie counts a half in the AUC. The precision of a class that is never predicted is 0. ``quadratic_kappa`` weighs by
  squared distance in ``data.classes``. An undefined metric is null in JSON and empty in CSV.
"""
