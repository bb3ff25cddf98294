"""Calibrating boosters, which are sure of every training person and so of every new one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from pdeeg.models.classical.margins import fitted_slope
from pdeeg.models.sampling import draw, person_folds
from pdeeg.targets.classes import balanced_weights

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Always positive, so that held-out scores at chance cannot turn the ranking upside down, and never more sure.
_SLOPES = (0.05, 1.0)
_N_SPLITS = 3
# The folds see a quarter of a typical person's rows, so together they cost about half of the fit itself.
_ROW_SHARE, _FEWEST_ROWS = 0.25, 4
_FLOOR = 1e-12


def saturates(estimator: Any) -> bool:
    """Whether this is XGBoost, or a booster of pdeeg's whose ``max_margin`` has not been turned off."""
    packages = {kind.__module__ for kind in type(estimator).__mro__}
    if "pdeeg.models.classical.boosting" in packages:  # By name, as importing either is slow.
        return estimator.max_margin is not None
    return "xgboost.sklearn" in packages


def held_out_slope(
    fit: Callable[[Floats, Indices, dict[str, Any]], Any],
    rows: Floats,
    y: NDArray[Any],
    people: Indices,
    rng: np.random.Generator,
) -> float:
    """Fit the slope of `softened` to folds of whole people. It is 1 if no fold leaves every class to train on."""
    most = max(_FEWEST_ROWS, round(_ROW_SHARE * float(np.median(np.unique_counts(people).counts))))
    kept = np.sort(draw(np.arange(len(y)), people, y, most, rng))
    rows, y, people, n_classes = rows[kept], y[kept], people[kept], y.max() + 1
    folds = person_folds(people, y, _N_SPLITS, rng)
    logs, scored = np.zeros((len(y), n_classes)), np.zeros(len(y), bool)
    for fold in np.unique(folds):
        test, train = folds == fold, folds != fold
        if len(np.unique(y[train])) == n_classes:
            model = fit(rows[train], y[train], {"sample_weight": _weights(people[train], y[train])})
            logs[test], scored[test] = np.log(model.predict_proba(rows[test]) + _FLOOR), True
    if not scored.any():
        return 1.0
    return fitted_slope(logs[scored], y[scored], _weights(people[scored], y[scored]), people[scored], _SLOPES)


def softened(probabilities: Floats, slope: float) -> Floats:
    """Multiply log-odds by ``slope``. No row's most probable class changes."""
    if slope == 1:
        return probabilities
    return softmax(slope * np.log(np.asarray(probabilities, float) + _FLOOR), axis=1)


def _weights(people: Indices, y: Indices) -> Floats:
    return balanced_weights(pd.Series(people), y)
