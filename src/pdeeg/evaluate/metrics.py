"""Metrics of held-out predictions, with intervals from a bootstrap over people.

With two classes the last is the positive one. With more, AUC, sensitivity, specificity, precision and F1 are each the
mean over classes of that class against the rest. The predicted class is the most probable one.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError, listing

Floats = NDArray[np.float64]

METRICS = (
    "auc",
    "balanced_accuracy",
    "accuracy",
    "sensitivity",
    "specificity",
    "precision",
    "f1",
    "kappa",
    "quadratic_kappa",
)
N_BOOTSTRAP = 2000


def probability_columns(classes: Sequence[str]) -> list[str]:
    return [f"p_{name}" for name in classes]


def confusion_metrics(confusion: ArrayLike) -> dict[str, Floats]:
    """Return every metric but AUC from counts of shape (..., true class, predicted class). Undefined ones are NaN."""
    counts = np.asarray(confusion, float)
    n_classes = counts.shape[-1]
    hits, actual, predicted = np.diagonal(counts, axis1=-2, axis2=-1), counts.sum(axis=-1), counts.sum(axis=-2)
    total = actual.sum(axis=-1, keepdims=True)
    scored = _scored_classes(n_classes)
    distance = np.subtract.outer(np.arange(n_classes), np.arange(n_classes))
    with np.errstate(divide="ignore", invalid="ignore"):
        by_chance = actual[..., :, None] * predicted[..., None, :] / total[..., None]

        def kappa(weights: NDArray[Any]) -> Floats:
            return 1 - (counts * weights).sum(axis=(-2, -1)) / (by_chance * weights).sum(axis=(-2, -1))

        return {
            "balanced_accuracy": (hits / actual).mean(axis=-1),
            "accuracy": hits.sum(axis=-1) / total[..., 0],
            "sensitivity": (hits / actual)[..., scored].mean(axis=-1),
            "specificity": (1 - (predicted - hits) / (total - actual))[..., scored].mean(axis=-1),
            "precision": np.where(predicted > 0, hits / predicted, 0.0)[..., scored].mean(axis=-1),
            "f1": (2 * hits / (actual + predicted))[..., scored].mean(axis=-1),
            "kappa": kappa(distance != 0),
            "quadratic_kappa": kappa(distance**2),
        }


class Scorer:
    """Scores a table of predictions for any weighting of its people.

    Rows are first summed per person, and per pair of people for AUC. A bootstrap draw then costs the same for a
    million windows as for a hundred. If ``paired``, AUC compares only rows of one ``fold``, which one model scored.
    """

    def __init__(self, rows: pd.DataFrame, classes: Sequence[str], paired: bool = False) -> None:
        person, self.people = pd.factorize(rows["subject"], sort=True)
        y = pd.Index(list(classes)).get_indexer(rows["label"])
        if (y < 0).any():
            unknown = listing(rows["label"][y < 0].unique())
            raise InputError(f"The labels {unknown} are not among the classes {listing(classes)}. Drop those rows.")
        probabilities = rows[probability_columns(classes)].to_numpy(float)
        self.confusion = np.zeros((len(self.people), len(classes), len(classes)))
        np.add.at(self.confusion, (person, y, probabilities.argmax(axis=1)), 1)
        groups = list(rows.groupby("fold").indices.values()) if paired else [np.arange(len(rows))]
        self._contests = [
            _contests(person, y == code, probabilities[:, code], groups, len(self.people))
            for code in _scored_classes(len(classes))
        ]

    def __call__(self, weights: Floats) -> dict[str, Floats]:
        """Map weights (n_draws, n_people) to one value per draw of each metric."""
        confusion = np.tensordot(weights, self.confusion, axes=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            areas = [np.divide(*((weights @ contests) * weights).sum(axis=-1)) for contests in self._contests]
        return {"auc": np.mean(areas, axis=0), **confusion_metrics(confusion)}

    def draws(self, seed: int, n_draws: int = N_BOOTSTRAP) -> Floats:
        """Draw people with replacement, keeping the number in each class. Returns weights (n_draws, n_people)."""
        rng = np.random.default_rng(seed)
        _, strata = np.unique(self.confusion.sum(axis=-1) > 0, axis=0, return_inverse=True)
        weights = np.zeros((n_draws, len(self.people)))
        for stratum in np.unique(strata):
            members = np.flatnonzero(strata == stratum)
            weights[:, members] = rng.multinomial(len(members), np.full(len(members), 1 / len(members)), n_draws)
        return weights


def point_metrics(rows: pd.DataFrame, classes: Sequence[str]) -> dict[str, float]:
    """Score rows with the columns subject, label and ``p_<class>``. An undefined metric is NaN."""
    scorer = Scorer(rows, classes)
    return {name: float(value[0]) for name, value in scorer(np.ones((1, len(scorer.people)))).items()}


def summarise(rows: pd.DataFrame, classes: Sequence[str], seed: int = 0, paired: bool = False) -> dict[str, Any]:
    """Return each metric, its 95% interval as ``<metric>_ci``, and ``confusion``, ready for JSON."""
    scorer = Scorer(rows, classes, paired)
    summary: dict[str, Any] = {}
    draws = scorer(scorer.draws(seed))
    for name, value in scorer(np.ones((1, len(scorer.people)))).items():
        summary |= with_interval(name, value[0], draws[name])
    return summary | {"confusion": scorer.confusion.sum(axis=0).astype(int).tolist()}


def with_interval(name: str, value: float, draws: Floats) -> dict[str, Any]:
    """Return a value and the central 95% of its bootstrap draws; ``None`` for both if it is undefined."""
    if not np.isfinite(value):
        return {name: None, f"{name}_ci": None}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        interval = np.nanpercentile(draws, [2.5, 97.5])
    return {name: round(float(value), 6), f"{name}_ci": interval.round(6).tolist()}


def _scored_classes(n_classes: int) -> list[int]:
    return [1] if n_classes == 2 else list(range(n_classes))


def _contests(
    person: NDArray[np.intp], positive: NDArray[np.bool_], score: Floats, groups: Sequence[Any], n_people: int
) -> Floats:
    """Return (2, n_people, n_people): the `_wins` within each group of rows, and the number of comparisons."""
    total = np.zeros((2, n_people, n_people))
    for rows in groups:
        who, side = person[rows], positive[rows]
        total[0] += _wins(who, side, score[rows], n_people)
        total[1] += np.outer(np.bincount(who[side], minlength=n_people), np.bincount(who[~side], minlength=n_people))
    return total


def _wins(person: NDArray[np.intp], positive: NDArray[np.bool_], score: Floats, n_people: int) -> Floats:
    """Count, for people i and j, how often a positive row of i outscores a negative row of j. A tie is a half."""
    order = np.argsort(score[positive])
    scores, owners = score[positive][order], person[positive][order]
    wins = np.zeros((n_people, n_people))
    for other in np.unique(person[~positive]):
        rivals = np.sort(score[~positive & (person == other)])
        beaten = np.searchsorted(rivals, scores, "left") + np.searchsorted(rivals, scores, "right")
        wins[:, other] = np.bincount(owners, beaten / 2, n_people)
    return wins
