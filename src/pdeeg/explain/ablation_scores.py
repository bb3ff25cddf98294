"""How much a model depends on a part of its input: the AUC that is lost when that part says nothing."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.explain.heldout import HeldOut, sample_items
from pdeeg.targets.class_metrics import ClassScorer, probability_columns
from pdeeg.transforms.bandpower import BANDS
from pdeeg.transforms.features import Features

# From items to a mask that broadcasts to their values.
Part = Callable[[Features], NDArray[np.bool_]]

_ITEMS_PER_PERSON = 32
_BATCH_VALUES = 8_000_000
_MOST_PARTS = 64


def parts_of(X: Features) -> dict[str, dict[str, Part]]:
    """Return the ways to cut an item: into frequency bands, and by each axis that has names, such as channels."""
    ways: dict[str, dict[str, Part]] = {}
    sample = X[: _BATCH_VALUES // int(np.prod(X.shape[1:])) + 1]
    # A covariance matrix with one row replaced is no longer one.
    whole = {"channel", "partner"} if X.axes[-1].name == "partner" else set()
    for number, axis in enumerate(X.axes, start=1):
        if axis.unit == "Hz" or (axis.name == "mode" and sample.row_freqs([0]) is not None):
            edges = BANDS | {"delta": (0, 4), "gamma": (30, np.inf)}
            bands = {name: _band(number, *band) for name, band in edges.items()}
            ways[f"{axis.name} band"] = {name: part for name, part in bands.items() if part(sample).any()}
        elif isinstance(axis.values[0], str) and 1 < len(axis) <= _MOST_PARTS and axis.name not in whole:
            ways[axis.name] = {str(name): _position(number, at) for at, name in enumerate(axis.values)}
    return {way: parts for way, parts in ways.items() if parts}


def ablate(folds: Sequence[HeldOut], parts: Mapping[str, Part]) -> pd.DataFrame:
    """Replace each part of held-out items by its mean over the fold's training items.

    Returns
    -------
    table
        A row per part: ``part``, the ``auc`` per person without it, the ``loss``, and its 95% interval ``low`` to
        ``high`` from a bootstrap over people. The AUC with nothing removed is ``auc + loss``.
    """
    classes = folds[0].X.classes
    columns = probability_columns(classes)
    variants: list[Part | None] = [None, *parts.values()]
    found: list[list[pd.DataFrame]] = [[] for _ in variants]
    for fold in folds:
        train, X = sample_items(fold.train, _ITEMS_PER_PERSON), sample_items(fold.X, _ITEMS_PER_PERSON)
        mean = sum(values.sum(axis=0, dtype=float) for values in train.batches()) / len(train)
        size = max(1, _BATCH_VALUES // np.size(mean))
        for batch in (X[start : start + size] for start in range(0, len(X), size)):
            values = batch.load()
            for part, rows in zip(variants, found, strict=True):
                changed = values if part is None else np.where(part(batch), mean, values)
                given = Features.from_array(changed, batch.table, classes, batch.axes).unlabelled()
                rows.append(batch.table.assign(**dict(zip(columns, fold.model.predict_proba(given).T, strict=True))))
    whole, *cut = (
        ClassScorer(pd.concat(rows).groupby(["subject", "label"])[columns].mean().reset_index(), classes)
        for rows in found
    )
    weights = np.vstack([np.ones(len(whole.people)), whole.draws(seed=0)])
    full, table = whole(weights)["auc"], []
    for name, scorer in zip(parts, cut, strict=True):
        loss = full - scorer(weights)["auc"]
        table.append((name, full[0] - loss[0], loss[0], *np.percentile(loss[1:], [2.5, 97.5])))
    return pd.DataFrame(table, columns=["part", "auc", "loss", "low", "high"])


def _along(X: Features, number: int, values: NDArray) -> NDArray:
    return values.reshape([-1 if at == number else 1 for at in range(len(X.shape))])


def _position(number: int, at: int) -> Part:
    return lambda X: _along(X, number, np.arange(X.shape[number]) == at)


def _band(number: int, low: float, high: float) -> Part:
    def inside(X: Features) -> NDArray[np.bool_]:
        own = X.row_freqs()
        freqs = _along(X, number, np.array(X.axes[number - 1].values)) if own is None else own[..., None]
        return (freqs >= low) & (freqs < high)

    return inside
