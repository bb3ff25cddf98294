"""Features less what covariates explain of them, by least squares on the training people."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.targets import Score
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.features import Features

Change = Callable[[NDArray[np.floating], NDArray[np.intp]], NDArray[np.floating]]

_SHRINKAGE = 1e-3  # An average reference leaves a covariance matrix singular, and zero has no logarithm.


def fit_slopes(X: Features, design: Floats) -> NDArray[np.float32]:
    """Regress every feature on ``design`` (n_items, n_columns), with people weighed equally."""
    weights = Score().weights(X.table["subject"], np.zeros(len(X)))
    centred = design - np.average(design, axis=0, weights=weights)
    centred[:, np.ptp(design, axis=0) == 0] = 0
    solver = np.linalg.pinv(centred * np.sqrt(weights)[:, None], rcond=1e-10) * np.sqrt(weights)
    slopes, start = np.zeros((design.shape[1], *X.shape[1:])), 0
    for values in X.batches():
        if np.isnan(values).any():  # A gap in a table counts as the column's mean, and stays a gap.
            values = np.where(np.isnan(values), pd.DataFrame(X.load()).mean().fillna(0), values)
        rows = slice(start, start := start + len(values))
        slopes += np.tensordot(solver[:, rows], logarithm(values) if are_matrices(X) else values, 1)
    return slopes.astype(np.float32)


def without(X: Features, design: Floats, slopes: NDArray[np.float32]) -> Features:
    """Return the items as they would be for someone with average covariates. Nothing is read until it is needed."""
    return changed(X, partial(_less_explained, design, slopes))


def changed(X: Features, change: Change) -> Features:
    """Return items that go through ``change(values, rows)`` whenever they are read."""
    places = np.column_stack([np.zeros(len(X), np.intp), np.arange(len(X))])
    return replace(X, stores=[_Changed(X, change)], places=places, origin=None)


def _less_explained(
    design: Floats, slopes: NDArray[np.float32], values: NDArray[np.floating], rows: NDArray[np.intp]
) -> NDArray[np.floating]:
    return values - np.tensordot(design[rows], slopes, 1)


@dataclass(frozen=True)
class _Changed:
    """A store, and its own array of values: each look-up is computed from the items that it stands for."""

    X: Features
    change: Change

    @property
    def shape(self) -> tuple[int, ...]:
        return self.X.shape

    def array(self, name: str) -> Any:
        return self if name == "values" else self.X.row_freqs()

    def __getitem__(self, rows: NDArray[np.intp]) -> NDArray[np.floating]:
        values = self.X.load(rows)
        if are_matrices(self.X):
            return on_eigenvalues(self.change(logarithm(values), rows), np.exp)
        return self.change(values, rows)


def are_matrices(X: Features) -> bool:
    """A difference of covariance matrices need not be one, so they are adjusted through their logarithms."""
    return X.axes[-1].name == "partner"


def logarithm(matrices: NDArray[np.floating]) -> Floats:
    return on_eigenvalues(matrices, lambda w: np.log(w.clip(0) + _SHRINKAGE * w.mean(axis=-1, keepdims=True) + 1e-30))


def on_eigenvalues(matrices: NDArray[np.floating], function: Any) -> Floats:
    values, vectors = np.linalg.eigh(matrices.astype(float))
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
