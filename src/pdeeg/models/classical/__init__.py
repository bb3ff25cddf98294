"""scikit-learn estimators, and `tabular.Tabular`, which makes any of them a model.

An item becomes a row, in which a time axis gives way to its mean and SD. The row is reduced by ``tabular.reducer``,
standardised and classified, all inside the fold. An empty cell takes its column's training median.

Boosting and naive Bayes would give probabilities of exactly 0 and 1, where people tie. `model.max_margin` scales their
log-odds down, which changes no item's class. The SVM and the three boosters are also calibrated: one positive slope is
fitted to scores from folds of whole training people, and stays 1 if there are too few to hold any out. For a booster
these are three folds on a quarter of each person's items, and the slope is at most 1, so it errs towards doubt.
`model.max_margin=null` turns both steps off. A `tabular.reducer` is not refitted for these folds, so one that uses the
labels leaves the probabilities too sure.

`ratios.RatioSelector` is a reducer for columns that are logarithms. From the training people:

1. It takes the 16 cells (`cells`) of highest mean, the same in every channel, leaving out constant ones. This rule is
  ours, and uses no labels. 26 channels give 172,640 ordered ratios.
2. It walks through the ratios in order, and drops each whose absolute correlation with a kept one exceeds 0.95
  (`max_correlation`). That includes every inverse.
3. It deals them at random into groups of 100 (`group_size`). LogitBoost with 20 stumps keeps the 3 of each group
  (`n_features`) whose splits lower its error most, round after round, until 3 remain.

`tangent.TangentSpace` is the reducer of ``transform=covariance``. It shrinks each matrix by 1% towards the identity, so
the rank lost to an average reference or a rebuilt channel does no harm.
"""
