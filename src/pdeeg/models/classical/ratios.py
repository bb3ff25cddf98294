"""Choosing a few ratios of spectral components, as in Chang et al. (2022), doi 10.3389/fnagi.2022.832637."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import joblib
import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from pdeeg.base.bounds import Count, Share
from pdeeg.base.errors import InputError
from pdeeg.models.classical.boosting import LogitBoost
from pdeeg.transforms.base import Axis

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Classifiers that are compared on the same folds would each repeat the same selection. An entry is a few integers.
_CHOSEN: dict[str, tuple[Indices, int, int]] = {}
# In log units. Features are stored as float32, so a smaller SD is rounding.
_FLAT = 1e-5


@dataclass(repr=False, eq=False)
class RatioSelector(TransformerMixin, BaseEstimator):
    """Form all ratios of two columns, prune the correlated ones, and let LogitBoost choose among the rest.

    Columns are logarithms, so a ratio is a difference.

    Parameters
    ----------
    n_features
        How many ratios win each group, and so how many remain.
    cells
        The most cells of a channel that take part: see `strongest_cells`.
    max_correlation
        A ratio is dropped if its absolute correlation with one that was kept is higher.
    group_size
        Ratios are dealt at random into groups of this size, again in every round.
    n_estimators, max_splits
        The LogitBoost that ranks a group, by how much each ratio's splits lower its error.

    Attributes
    ----------
    pairs_ : array, shape (n_features, 2)
        The columns of each numerator and denominator, best first.
    n_ratios_, n_pruned_
        The ordered ratios formed, and how many of them pruning left.
    """

    n_features: Count = 3
    cells: Count = 16
    max_correlation: Share = 0.95
    group_size: Count = 100
    n_estimators: Count = 20
    max_splits: Count = 1
    random_state: int = 0

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None, axes: Sequence[Axis] | None = None
    ) -> Self:
        """Choose the ratios. Without `axes`, every column that varies takes part."""
        if self.group_size <= self.n_features:
            raise InputError(f"group_size ({self.group_size}) must be larger than n_features ({self.n_features}).")
        rows, labels = validate_data(self, X, y, dtype=np.float64, order="C")
        if labels.dtype.kind == "f" and len(np.unique(labels)) > 2:  # A score: the judge tells its two halves apart.
            labels = labels > labels.mean()
        weights = np.ones(len(rows)) if sample_weight is None else np.asarray(sample_weight, float)
        axes = axes or [Axis("channel", tuple(f"x{column}" for column in range(rows.shape[1])))]
        if (size := math.prod(map(len, axes))) != rows.shape[1]:
            raise InputError(f"The axes describe {size} columns, but the rows have {rows.shape[1]}.")
        columns = strongest_cells(rows, weights, axes, self.cells)
        key = joblib.hash((rows, labels, weights, columns, self.get_params()))
        if key not in _CHOSEN:
            pairs = columns[uncorrelated_pairs(rows[:, columns], weights, self.max_correlation)]
            if not len(pairs):
                raise InputError(
                    "No ratio of two features varies between the training items. "
                    "Use more channels or bands, or set tabular.reducer=null."
                )
            _CHOSEN[key] = self._tournament(rows, labels, weights, pairs), len(columns), len(pairs)
        winners, n_columns, self.n_pruned_ = _CHOSEN[key]
        self.pairs_, self.n_ratios_ = winners.copy(), n_columns * (n_columns - 1)
        self.details_ = {"features": [" / ".join(_name(column, axes) for column in pair) for pair in winners]}
        return self

    def transform(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return _ratios(validate_data(self, X, dtype=np.float64, reset=False), self.pairs_)

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[np.object_]:
        return np.array(self.details_["features"], object)

    def _tournament(self, rows: Floats, y: NDArray, weights: Floats, pairs: Indices) -> Indices:
        rng = np.random.default_rng(self.random_state)
        judge = LogitBoost(self.n_estimators, max_splits=self.max_splits, max_margin=None)

        def best(group: Indices) -> Indices:
            importance = judge.fit(_ratios(rows, group), y, weights).feature_importances_
            return group[np.argsort(-importance, kind="stable")[: self.n_features]]

        while len(pairs) > self.group_size:
            groups = np.split(rng.permutation(pairs), range(self.group_size, len(pairs), self.group_size))
            pairs = np.concatenate([best(group) for group in groups])
        return best(pairs)


def strongest_cells(rows: Floats, weights: Floats, axes: Sequence[Axis], most: int) -> Indices:
    """Return the columns of the cells with the highest mean over rows and channels: the same cells in every channel.

    A cell is a place on the axes other than ``channel``. Constant columns are left out, and labels play no part.
    """
    grid = np.arange(rows.shape[1]).reshape([len(axis) for axis in axes])
    names = [axis.name for axis in axes]
    grid = np.moveaxis(grid, names.index("channel"), 0) if "channel" in names else grid[None]
    grid = grid.reshape(len(grid), -1)
    varies = (rows.std(axis=0) > _FLAT)[grid]
    levels = np.average(rows, axis=0, weights=weights)[grid]
    cells = np.flatnonzero(varies.any(axis=0))
    level = (levels * varies).sum(axis=0)[cells] / varies.sum(axis=0)[cells]
    cells = cells[np.argsort(-level, kind="stable")[:most]]
    return np.sort(grid[:, cells][varies[:, cells]])


def uncorrelated_pairs(rows: Floats, weights: Floats, limit: float) -> Indices:
    """Walk through the differences of two columns in order, and keep those not correlated with one already kept.

    Each is a pair (a, b) with a < b, since b - a is correlated with it at -1. Every covariance of two differences
    follows from four covariances of columns, so neither the differences nor their correlations are ever stored.
    """
    centred = rows - np.average(rows, axis=0, weights=weights)
    covariance = (centred.T * weights) @ centred / weights.sum()
    variance = np.diag(covariance)
    sd = np.sqrt(np.maximum(variance[:, None] + variance - 2 * covariance, 0))
    kept = np.triu(sd > _FLAT, 1)
    if kept.any():
        bars = np.where(kept, limit * sd, np.inf).astype(np.float32)
        _prune(covariance, sd, bars, bars.min(axis=1), kept)
    return np.argwhere(kept)


@njit(cache=True, nogil=True)
def _prune(covariance: NDArray, sd: NDArray, bars: NDArray, lowest: NDArray, kept: NDArray) -> None:
    n = len(kept)
    # The covariance of each column with the standardised a - b. That of c - d is then along[c] - along[d].
    along = np.empty(n, np.float32)
    for a in range(n):
        for b in range(a + 1, n):
            if not kept[a, b]:
                continue
            low, high = np.inf, -np.inf
            for c in range(n - 1, a - 1, -1):
                along[c] = (covariance[a, c] - covariance[b, c]) / sd[a, b]
                if max(high - along[c], along[c] - low) > lowest[c]:
                    start = b + 1 if c == a else c + 1
                    _drop(along[c], along[start:], bars[c, start:], kept[c, start:])
                low, high = min(low, along[c]), max(high, along[c])


@njit(inline="always")
def _drop(first: float, second: NDArray, bars: NDArray, kept: NDArray) -> None:
    for d in range(len(kept)):
        kept[d] &= abs(first - second[d]) <= bars[d]


def _ratios(rows: Floats, pairs: Indices) -> Floats:
    return rows[:, pairs[:, 0]] - rows[:, pairs[:, 1]]


def _name(column: int, axes: Sequence[Axis]) -> str:
    place = np.unravel_index(column, [len(axis) for axis in axes])
    return ", ".join(_label(axis, axis.values[index]) for axis, index in zip(axes, place, strict=True))


def _label(axis: Axis, value: float | str) -> str:
    if isinstance(value, str):
        return value
    if axis.name == "am":
        return f"AM {round(value, 2):g} {axis.unit}".strip() if value else "trend"
    return f"{axis.name} {round(value, 2):g} {axis.unit}".strip()
