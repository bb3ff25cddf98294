"""Small weighted least-squares trees on binned columns: the weak learners of `pdeeg.models.classical.boosting`."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

N_BINS = 64
# Gains closer than this share of a node's sum of squares are equal, so that rounding never picks a split.
_TIE = 1e-9


class Bins(NamedTuple):
    """Each value's bin, as (column, row), and each bin's lowest and highest value, as (column, bin)."""

    codes: NDArray[np.uint8]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


class Tree(NamedTuple):
    """Split ``k`` moves the rows of leaf ``leaves[k]`` with ``x[columns[k]] > thresholds[k]`` to a new leaf ``k + 1``.

    A split that was not needed has the leaf -1. ``gains`` is the fall in weighted squared error.
    """

    leaves: NDArray[np.int64]
    columns: NDArray[np.int64]
    thresholds: NDArray[np.float64]
    gains: NDArray[np.float64]
    values: NDArray[np.float64]

    def predict(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        at = np.zeros(len(X), np.int64)
        for split in np.flatnonzero(self.leaves >= 0):
            at[(at == self.leaves[split]) & (X[:, self.columns[split]] > self.thresholds[split])] = split + 1
        return self.values[at]


def binned(X: NDArray[np.float64]) -> Bins:
    """Share each column's distinct values evenly among the bins. Up to `N_BINS` of them, nothing is lost."""
    columns = np.ascontiguousarray(X.T)
    return Bins(*_bin(columns, np.argsort(columns, axis=1)))


def grow(
    bins: Bins, columns: NDArray[np.int64], z: NDArray[np.float64], weights: NDArray[np.float64], max_splits: int
) -> tuple[Tree, NDArray[np.float64]]:
    """Fit `z` from some columns, best split first. Return the tree and its value for each row."""
    parts, at = _grow(*bins, columns, z, weights, max_splits)
    tree = Tree(*parts)
    return tree, tree.values[at]


@njit(cache=True, nogil=True)
def _bin(columns: NDArray, order: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    codes = np.empty(columns.shape, np.uint8)
    low, high = np.full((len(columns), N_BINS), np.inf), np.empty((len(columns), N_BINS))
    ranks = np.zeros(columns.shape[1], np.int64)
    for column in range(len(columns)):
        x, rows = columns[column], order[column]
        for i in range(1, len(rows)):
            ranks[i] = ranks[i - 1] + (x[rows[i]] > x[rows[i - 1]])
        step = N_BINS / max(ranks[-1] + 1, N_BINS)
        for i, row in enumerate(rows):
            code = int(ranks[i] * step)
            codes[column, row] = code
            low[column, code], high[column, code] = min(low[column, code], x[row]), x[row]
    return codes, low, high


@njit(cache=True, nogil=True, error_model="numpy")
def _grow(
    codes: NDArray, low: NDArray, high: NDArray, columns: NDArray, z: NDArray, weights: NDArray, max_splits: int
) -> tuple[tuple, NDArray]:
    leaves, used = np.full(max_splits, -1), np.zeros(max_splits, np.int64)
    thresholds, gains = np.zeros(max_splits), np.zeros(max_splits)
    at = np.zeros(len(z), np.int64)
    offers = [_best_split(codes, columns, z, weights, at, leaf) for leaf in range(1)]
    for split in range(max_splits):
        leaf = 0
        for other in range(1, split + 1):
            if offers[other][0] > offers[leaf][0] * (1 + _TIE):
                leaf = other
        gain, column, last = offers[leaf]
        if gain == 0:
            break
        first = N_BINS
        for row in range(len(z)):
            if at[row] == leaf and codes[column, row] > last:
                at[row], first = split + 1, min(first, codes[column, row])
        below, above = high[column, last], low[column, first]
        middle = below / 2 + above / 2
        leaves[split], used[split], gains[split] = leaf, column, gain
        thresholds[split] = middle if middle < above else below
        if split + 1 < max_splits:
            offers[leaf] = _best_split(codes, columns, z, weights, at, leaf)
            offers.append(_best_split(codes, columns, z, weights, at, split + 1))
    values, totals = np.zeros(max_splits + 1), np.full(max_splits + 1, 1e-300)
    for row in range(len(z)):
        values[at[row]] += weights[row] * z[row]
        totals[at[row]] += weights[row]
    for leaf in range(max_splits + 1):
        values[leaf] /= totals[leaf]
    return (leaves, used, thresholds, gains, values), at


@njit(cache=True, nogil=True, error_model="numpy")
def _best_split(
    codes: NDArray, columns: NDArray, z: NDArray, weights: NDArray, at: NDArray, leaf: int
) -> tuple[float, int, int]:
    """Return the gain, the column and the last bin on the low side."""
    rows, w, residuals = np.empty(len(z), np.uint32), np.empty(len(z)), np.empty(len(z))
    n, total, mean, squares = 0, 0.0, 0.0, 0.0
    for row in range(len(z)):
        if at[row] == leaf:
            rows[n], w[n] = row, weights[row]
            n, total, mean = n + 1, total + weights[row], mean + weights[row] * z[row]
    mean /= total
    for i in range(n):
        residuals[i] = w[i] * (z[rows[i]] - mean)
        squares += w[i] * z[rows[i]] ** 2
    best, bar, least = (0.0, 0, 0), _TIE * squares, _TIE * total
    histogram = np.zeros((N_BINS, 2))
    for column in columns:
        for i in range(n):
            code = codes[column, rows[i]]
            histogram[code, 0] += w[i]
            histogram[code, 1] += residuals[i]
        left, excess = 0.0, 0.0
        for code in range(N_BINS):
            left, excess = left + histogram[code, 0], excess + histogram[code, 1]
            histogram[code, 0] = histogram[code, 1] = 0
            right = total - left
            if excess * excess * total > bar * left * right and min(left, right) > least:
                best = (excess * excess * total / (left * right), column, code)
                bar = best[0] + _TIE * squares
    return best
