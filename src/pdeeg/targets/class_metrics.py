"""Metrics of predicted classes.

With two classes the last is the positive one. With more, AUC, sensitivity, specificity, precision and F1 are each the
mean over classes of that class against the rest. The predicted class is the most probable one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.targets.intervals import Floats, Metric
from pdeeg.targets.scorer import Scorer, share_won, wins

METRICS = {
    "auc": Metric("AUC", 0, 1, chance=0.5),
    "balanced_accuracy": Metric("Balanced accuracy", 0, 1),
    "accuracy": Metric("Accuracy", 0, 1),
    "sensitivity": Metric("Sensitivity", 0, 1),
    "specificity": Metric("Specificity", 0, 1),
    "precision": Metric("Precision", 0, 1),
    "f1": Metric("F1", 0, 1),
    "kappa": Metric("Cohen's kappa", -1, 1, chance=0),
    "quadratic_kappa": Metric("Quadratic kappa", -1, 1, chance=0),
}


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


class ClassScorer(Scorer):
    """Scores rows of subject, label and ``p_<class>``. If ``paired``, AUC compares only rows of one ``fold``."""

    metrics = METRICS

    def __init__(self, rows: pd.DataFrame, classes: Sequence[str], paired: bool = False) -> None:
        super().__init__(rows)
        y = pd.Index(list(classes)).get_indexer(rows["label"])
        if (y < 0).any():
            unknown = listing(rows["label"][y < 0].unique())
            raise InputError(f"The labels {unknown} are not among the classes {listing(classes)}. Drop those rows.")
        probabilities = rows[probability_columns(classes)].to_numpy(float)
        self.confusion = np.zeros((len(self.people), len(classes), len(classes)))
        np.add.at(self.confusion, (self.person, y, probabilities.argmax(axis=1)), 1)
        groups = list(rows.groupby("fold").indices.values()) if paired else [np.arange(len(rows))]
        self._pairs = [self._count(y == code, probabilities[:, code], groups) for code in _scored_classes(len(classes))]

    def __call__(self, weights: Floats) -> dict[str, Floats]:
        areas = [share_won(pairs, weights) for pairs in self._pairs]
        return {"auc": np.mean(areas, axis=0), **confusion_metrics(np.tensordot(weights, self.confusion, axes=1))}

    def strata(self) -> NDArray[np.intp]:
        return np.unique(self.confusion.sum(axis=-1) > 0, axis=0, return_inverse=True)[1].ravel()

    def summary(self, seed: int = 0) -> dict[str, Any]:
        return super().summary(seed) | {"confusion": self.confusion.sum(axis=0).astype(int).tolist()}

    def _count(self, positive: NDArray[np.bool_], score: Floats, groups: Sequence[Any]) -> Floats:
        """Return (2, n_people, n_people): the wins of positive rows within each group, and the comparisons."""
        n = len(self.people)
        total = np.zeros((2, n, n))
        for rows in groups:
            who, side = self.person[rows], positive[rows]
            total[0] += wins(who, score[rows], side, ~side, n)
            total[1] += np.outer(np.bincount(who[side], minlength=n), np.bincount(who[~side], minlength=n))
        return total


def _scored_classes(n_classes: int) -> list[int]:
    return [1] if n_classes == 2 else list(range(n_classes))
