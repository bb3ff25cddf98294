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
    return replace(whole, table=whole.table.assign(label=labels), classes=X.classes)[wanted]


def carry_back(X: Features, view: Features, probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give each item of ``X`` the mean of the ``probabilities`` of the items of ``view`` that it overlaps.

    One that overlaps none gets the mean of its recording, and failing that equal probabilities.
    """
    result = np.full((len(X), len(X.classes)), 1 / len(X.classes))
    for own, others, first, last in _overlaps(X.table, view.table):
        sums = np.vstack([np.zeros(len(X.classes)), probabilities[others].cumsum(axis=0)])
        first, last = np.where(last > first, (first, last), [[0], [len(others)]])
        result[own] = (sums[last] - sums[first]) / (last - first)[:, None]
    return result.clip(0, 1)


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
