"""How much a model depends on a part of its input: the score that is lost when that part says nothing."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.explain.heldout import HeldOut, sample_items
from pdeeg.explain.parts import BATCH_VALUES, Part, parts_of
from pdeeg.targets.intervals import Floats, estimate
from pdeeg.transforms.features import Features

__all__ = ["ITEMS_PER_PERSON", "Part", "ablate", "losses", "mean_item", "parts_of"]

ITEMS_PER_PERSON = 32
_DRAWS = 500  # They give only a standard error, and that to within 3%.


def ablate(folds: Sequence[HeldOut], parts: Mapping[str, Part], *, if_used: Container[str] = ()) -> pd.DataFrame:
    """Replace each part of held-out items by its mean over the fold's training items. Returns what `losses` does.

    A part named in ``if_used`` gets no row if no output changes without it.
    """
    folds = [replace(fold, X=sample_items(fold.X, ITEMS_PER_PERSON)) for fold in folds]
    outputs = [_outputs(fold, list(parts.values())) for fold in folds]
    whole, *cut = np.concatenate(outputs, axis=1)
    unused = [name in if_used and np.allclose(own, whole, 0, 1e-12) for name, own in zip(parts, cut, strict=True)]
    return losses(folds, outputs, parts)[~np.array(unused, dtype=bool)]


def losses(folds: Sequence[HeldOut], outputs: Sequence[Floats], names: Iterable[str]) -> pd.DataFrame:
    """Score each fold's ``outputs`` (1 + n_parts, n_items, n_columns): with nothing removed, then without each part.

    Returns
    -------
    table
        A row per part: ``part``, the target's main metric per person without it (such as ``auc``), the ``loss``, and
        its 95% interval ``low`` to ``high``. All are NaN if these people cannot be scored, as when they are one class.
    """
    target = folds[0].X.target
    items = pd.concat(
        target.annotate(fold.X.table[["subject", "label"]].assign(fold=number), fold.train.table)
        for number, fold in enumerate(folds)
    )
    units = items.groupby(["subject", "label"])
    people = units.agg({"fold": "first"} | dict.fromkeys(target.extra_columns, "mean")).reset_index()
    unit = units.ngroup().to_numpy()
    whole, *cut = (
        target.scorer(people.join(pd.DataFrame(variant, columns=target.columns).groupby(unit).mean()))
        for variant in np.concatenate(outputs, axis=1)
    )
    weights = np.vstack([np.ones(len(whole.people)), whole.draws(0, _DRAWS)])
    full, design, table = whole(weights)[target.main], whole.design, []
    for name, scorer in zip(names, cut, strict=True):
        loss = full - scorer(weights)[target.main]
        ends = estimate("loss", loss[0], loss[1:], design)["loss_ci"] or [np.nan, np.nan]
        table.append((name, full[0] - loss[0], loss[0], *ends))
    return pd.DataFrame(table, columns=["part", target.main, "loss", "low", "high"])


def mean_item(X: Features) -> NDArray[np.float32]:
    """Average items, passing over missing values."""
    total, count = np.zeros(X.shape[1:]), np.zeros(X.shape[1:])
    for values in X.batches():
        known = ~np.isnan(values)
        total += values.sum(axis=0, dtype=float, where=known)
        count += known.sum(axis=0)
    return np.divide(total, count, out=np.full_like(total, np.nan), where=count > 0).astype(np.float32)


def _outputs(fold: HeldOut, parts: Sequence[Part]) -> Floats:
    """Give the model every item whole, and then without each part. Small folds take many parts in one call."""
    X, variants = fold.X, [None, *parts]
    mean = mean_item(sample_items(fold.train, ITEMS_PER_PERSON))
    size = max(1, BATCH_VALUES // mean.size)
    found = np.empty((len(variants), len(X), len(X.target.columns)))
    for rows in (slice(start, start + size) for start in range(0, len(X), size)):
        batch = X[rows]
        values, at_once = batch.load(), size // len(batch)
        for first in range(0, len(variants), at_once):
            chosen = variants[first : first + at_once]
            changed = [values if part is None else np.where(part(batch), mean, values) for part in chosen]
            given = Features.from_array(np.concatenate(changed), _copies(batch.table, len(chosen)), X.target, X.axes)
            outputs = X.target.predict(fold.model, given.unlabelled())
            found[first : first + at_once, rows] = outputs.reshape(len(chosen), len(batch), -1)
    return found


def _copies(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """Repeat a table as if each copy were other people, so that no model pools the copies."""
    copies = table.iloc[np.tile(np.arange(len(table)), count)].reset_index(drop=True)
    suffix = "/" + pd.Series(np.arange(count).repeat(len(table))).astype(str)
    return copies.assign(subject=copies["subject"] + suffix, recording=copies["recording"] + suffix)
