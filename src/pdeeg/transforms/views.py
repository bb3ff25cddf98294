"""The same stretches of EEG under another transform, for models that choose or combine transforms inside ``fit``."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError
from pdeeg.transforms.base import Transform
from pdeeg.transforms.features import Features

Rows = NDArray[np.intp]

_PART = ["subject", "recording", "condition", "stage"]
_SLACK = 1e-6  # seconds


def under(X: Features, transform: Transform) -> Features:
    """Return the items of ``transform`` that overlap those of ``X`` in time, labelled as ``X`` is."""
    if X.origin is None:
        raise InputError("These features were not made from recordings, so they cannot be transformed anew.")
    whole = X.origin(transform)
    labels, wanted = np.full(len(whole), "", object), np.zeros(len(whole), bool)
    for own, others, first, last in _overlaps(X.table, whole.table):
        edges = np.bincount(first, minlength=len(others) + 1) - np.bincount(last, minlength=len(others) + 1)
        wanted[others] = edges.cumsum()[:-1] > 0
        labels[others] = X.table["label"].iloc[own[0]]
    return replace(whole, table=whole.table.assign(label=labels), classes=X.classes, target=X.target)[wanted]


def carry_back(
    X: Features, view: Features, probabilities: NDArray[np.float64], guess: NDArray[np.float64] | None = None
) -> NDArray[np.float64]:
    """Give each item of ``X`` the mean of a model's outputs, ``probabilities``, for the items of ``view`` it overlaps.

    One that overlaps none gets the mean of its recording, and failing that ``guess``: by default, equal probabilities.
    """
    width = probabilities.shape[1]
    result = np.full((len(X), width), 1 / width if guess is None else guess)
    for own, others, first, last in _overlaps(X.table, view.table):
        known = probabilities[others]
        sums = np.vstack([np.zeros(width), known.cumsum(axis=0)])
        first, last = np.where(last > first, (first, last), [[0], [len(others)]])
        result[own] = ((sums[last] - sums[first]) / (last - first)[:, None]).clip(known.min(axis=0), known.max(axis=0))
    return result


def _overlaps(own: pd.DataFrame, other: pd.DataFrame) -> Iterator[tuple[Rows, Rows, Rows, Rows]]:
    """Yield the rows of each part of a recording in both tables, and the range of others that each own row meets."""
    parts = other.groupby(_PART).indices
    for part, rows in own.groupby(_PART).indices.items():
        if part in parts:
            others = parts[part][np.argsort(other["onset"].to_numpy()[parts[part]], kind="stable")]
            (starts, ends), (onsets, stops) = _times(other, others), _times(own, rows)
            first = np.searchsorted(np.maximum.accumulate(ends), onsets + _SLACK)
            yield rows, others, first, np.maximum(first, np.searchsorted(starts, stops - _SLACK))


def _times(table: pd.DataFrame, rows: Rows) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    onsets = table["onset"].to_numpy()[rows]
    return onsets, onsets + table["duration"].to_numpy()[rows]
