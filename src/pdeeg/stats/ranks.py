"""Rank tests, feature by feature."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from pdeeg.stats.people import Contrast, PersonMeans

Floats = NDArray[np.float64]


def mann_whitney(means: PersonMeans) -> pd.DataFrame:
    """Return a row per pair of classes and feature. Features that are the same for everyone are left out.

    Returns
    -------
    DataFrame
        first, second, a column per axis, test, n_first, n_second, median_first, median_second, and:

        U
            Mann-Whitney's U of ``second``. For paired classes, Wilcoxon's sum of the ranks of increases.
        p, q
            Two-sided, and corrected over the whole table for the false discovery rate (Benjamini-Hochberg).
        effect
            The rank-biserial correlation, from -1 to 1; positive where ``second`` is higher.
    """
    table = pd.concat([_rows(means.features, contrast) for contrast in means.contrasts()], ignore_index=True)
    table.insert(len(table.columns) - 1, "q", stats.false_discovery_control(table["p"]))
    return table


def _rows(features: pd.DataFrame, contrast: Contrast) -> pd.DataFrame:
    kept = contrast.testable
    a, b = contrast.a[:, kept], contrast.b[:, kept]
    statistic, p, effect = _within(b - a) if contrast.paired else _between(a, b)
    rows = features[kept].assign(
        test="Wilcoxon" if contrast.paired else "Mann-Whitney",
        n_first=len(a),
        n_second=len(b),
        median_first=np.median(a, axis=0),
        median_second=np.median(b, axis=0),
        U=statistic,
        p=p,
        effect=effect,
    )
    rows.insert(0, "second", contrast.second)
    rows.insert(0, "first", contrast.first)
    return rows


def _between(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    u, p = np.empty((2, a.shape[1]))
    for columns in _by_ties(np.vstack([a, b])):
        u[columns], p[columns] = stats.mannwhitneyu(b[:, columns], a[:, columns])
    return u, p, 2 * u / (len(a) * len(b)) - 1


def _within(change: Floats) -> tuple[Floats, Floats, Floats]:
    p = np.empty(change.shape[1])
    for columns in _by_ties(np.vstack([np.abs(change), np.zeros(change.shape[1])])):
        p[columns] = stats.wilcoxon(change[:, columns]).pvalue
    ranks = stats.rankdata(np.abs(change), axis=0) - (change == 0).sum(axis=0)
    up, down = (ranks * (change > 0)).sum(axis=0), (ranks * (change < 0)).sum(axis=0)
    return up, p, (up - down) / (up + down)


def _by_ties(values: Floats) -> list[NDArray[np.bool_]]:
    """Part the columns with ties from the rest: one tie would make SciPy drop the exact test for all of them."""
    tied = (np.diff(np.sort(values, axis=0), axis=0) == 0).any(axis=0)
    return [columns for columns in (tied, ~tied) if columns.any()]
