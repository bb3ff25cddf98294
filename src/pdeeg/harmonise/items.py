"""Measuring and moving a site's items, a batch at a time. Covariance matrices go through their logarithms."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from pdeeg.covariates.residuals import are_matrices, changed, logarithm
from pdeeg.harmonise.combat import Moments
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.features import Features


def moments(X: Features) -> Moments:
    """Weigh people equally. Where a window starts is arbitrary, so all its times share one mean and variance."""
    weights = 1 / X.table.groupby("subject")["subject"].transform("size").to_numpy(float)
    sums, start = np.zeros((3, *X.shape[1:])), 0
    for batch in X.batches():
        values = logarithm(batch) if are_matrices(X) else batch.astype(float)
        own, known = weights[start : start + len(values)], np.isfinite(values)
        values = np.where(known, values, 0)
        sums += [np.tensordot(own, part, 1) for part in (known, values, values**2)]
        start += len(values)
    time = tuple(number for number, axis in enumerate(X.axes, start=1) if axis.name == "time")
    n, total, squares = sums.mean(axis=time, keepdims=True)
    mean = total / np.maximum(n, 1e-12)
    return Moments(n.round(9), mean, np.maximum(squares / np.maximum(n, 1e-12) - mean**2, 0))


def moved(X: Features, sites: NDArray[np.intp], corrections: Floats) -> Features:
    """Apply to each item the gain and offset of its site's number. Nothing is read until it is needed."""
    return changed(X, partial(_corrected, sites, corrections))


def _corrected(
    sites: NDArray[np.intp], corrections: Floats, values: NDArray[np.floating], rows: NDArray[np.intp]
) -> NDArray[np.floating]:
    gain, offset = corrections[sites[rows]].swapaxes(0, 1)
    return gain * values + offset
