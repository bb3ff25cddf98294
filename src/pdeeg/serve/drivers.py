"""What drove the answer for one recording: how it changes when a part is replaced by its training mean.

This is occlusion, with the mean as the baseline. Parts that carry the same information cover
for each other, and the changes need not add up to the answer.
"""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.explain.parts import is_row, parts_of, read_name
from pdeeg.models.auto import Auto
from pdeeg.models.base import Model
from pdeeg.predict.covariates import needed
from pdeeg.serve.means import training_mean
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.bandpower import BANDS
from pdeeg.transforms.features import COVARIATE, Features

Key = tuple[str, str]  # A way to cut, and a part: ("band", "alpha")
Variants = dict[Key, Floats]  # The outputs (n_items, n_columns) with each part replaced

_WHOLE: Key = ("", "")
_MOST_ITEMS, _MOST_FOR_A_NETWORK = 64, 12
_MOST_VALUES = 30_000_000  # Of all variants of all items together
_EDGES = BANDS | {"delta": (0, 4), "gamma": (30, np.inf)}


@dataclass(frozen=True)
class Drivers:
    """``changes`` gives, by way and part, the answer as it is less the answer with that part replaced.

    They were measured on ``n_used`` of ``n_items``, spread evenly. ``limits`` say what could not be measured.
    """

    changes: dict[str, dict[str, float]]
    n_used: int
    n_items: int
    limits: list[str]

    @property
    def largest(self) -> float:
        """The size of the largest change, but no less than can be printed."""
        return max(0.001, *(abs(change) for parts in self.changes.values() for change in parts.values()))

    def ranked(self, way: str) -> list[tuple[str, float]]:
        return sorted(self.changes[way].items(), key=lambda part: -abs(part[1]))


def drivers(model: Model, X: Features, column: int) -> Drivers:
    """Measure one output's change for each band, channel, measure, member and covariate that the model allows."""
    has_network = any(hasattr(leaf, "network_") for leaf in _leaves(model))
    most = _MOST_FOR_A_NETWORK if has_network else _MOST_ITEMS
    sample = X[np.linspace(0, len(X) - 1, min(most, len(X))).round().astype(int)]
    limits: list[str] = []
    found = _variants(model, sample, limits)
    for name in needed(model):  # A missing covariate gets the training mean.
        blanked = replace(sample, table=sample.table.assign(**{COVARIATE + name: ""}))
        found["covariate", name] = model.outputs(blanked)
    whole = found.pop(_WHOLE)[:, column].mean()
    changes: dict[str, dict[str, float]] = {}
    for (way, part), outputs in found.items():
        changes.setdefault(way, {})[part] = float(whole - outputs[:, column].mean())
    return Drivers(changes, len(sample), len(X), limits)


def _leaves(model: Model) -> Iterator[Model]:
    if isinstance(model, Auto):
        for _, inner in model.models_.values():
            yield from _leaves(inner)
    elif hasattr(model, "model_"):
        yield from _leaves(model.model_)
    else:
        yield model


def _variants(model: Model, X: Features, limits: list[str], who: str = "the model") -> Variants:
    if isinstance(model, Auto):
        return _of_blend(model, X, limits)
    if hasattr(model, "model_"):
        return _of_wrapper(model, X, limits)
    if (mean := training_mean(model, X.axes)) is None:
        why = "it keeps no training mean of its input, as it reduces the features first or does not scale them"
    elif not (masks := _masks(X)):
        why = "its input is not laid out by band or channel"
    elif len(masks) * np.prod(X.shape) > _MOST_VALUES:
        why = "its input is too large to try each part in the time"
    else:
        return _replaced(model, X, mean, masks)
    limits.append(f"Bands and channels are not replaced for {who}: {why}.")
    return {_WHOLE: model.outputs(X)}


def _replaced(model: Model, X: Features, mean: NDArray[np.floating], masks: dict[Key, NDArray[np.bool_]]) -> Variants:
    """Give the model all variants in one call, each as a recording of its own."""
    values, keys = X.load(), [_WHOLE, *masks]
    mean = mean.astype(values.dtype)
    stacked = np.concatenate([values, *(np.where(mask, mean, values) for mask in masks.values())])
    table = pd.concat([X.table] * len(keys)).assign(recording=np.repeat(np.arange(len(keys)), len(X)).astype(str))
    outputs = model.outputs(Features.from_array(stacked, table, X.target, X.axes))
    return dict(zip(keys, np.split(outputs, len(keys)), strict=True))


def _of_blend(model: Auto, X: Features, limits: list[str]) -> Variants:
    """Replace a band or channel in every member at once, and each member by one that knows nothing."""
    n_columns = len(X.target.columns)
    neutral = np.full(n_columns, getattr(model.blend_, "centre", 1 / n_columns))
    views: dict[str, Features] = {}
    members: dict[str, Variants] = {}
    for name, (member, inner) in model.models_.items():
        if (key := repr(member.transform)) not in views:
            views[key] = member.view(X)
        if not len(views[key]):
            members[name] = {_WHOLE: np.tile(neutral, (len(X), 1))}
            continue
        own = _variants(inner, views[key], limits, f"the member {name}")
        carried = member.carried(X, views[key], np.hstack(list(own.values())), np.tile(neutral, len(own)))
        members[name] = dict(zip(own, np.hsplit(carried, len(own)), strict=True))
    for name, own in members.items():
        own["member", name] = np.tile(neutral, (len(X), 1))

    found = {}
    for part in dict.fromkeys(part for own in members.values() for part in own if part[0] != "measure"):
        stacked = np.stack([own.get(part, own[_WHOLE]) for own in members.values()])
        found[part] = np.zeros((len(X), n_columns))
        found[part][:, model.seen_] = model.blend_(stacked[..., model.seen_])
    return found


class _StandIn:
    """Takes the place of a wrapper's inner model. It notes the items that it gets, and can give a set answer."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.answer: Floats | None = None

    def outputs(self, X: Features) -> Floats:
        self.items = X
        return self.model.outputs(X) if self.answer is None else self.answer

    predict = predict_proba = outputs  # A target asks by one of these names.


def _of_wrapper(model: Any, X: Features, limits: list[str]) -> Variants:
    """For covariates, harmonisation or a search: vary the inner model, and pass each answer through the wrapper."""
    wrapper = copy.copy(model)
    wrapper.model_ = inner = _StandIn(model.model_)
    found = {_WHOLE: wrapper.outputs(X)}
    for part, outputs in _variants(inner.model, inner.items, limits).items():
        inner.answer = outputs
        found[part] = wrapper.outputs(X)
    return found


def _masks(X: Features) -> dict[Key, NDArray[np.bool_]]:
    if is_row(X):
        return _row_masks(X.axes[0].values)
    ways = {"band" if way.endswith("band") else way: parts for way, parts in parts_of(X).items()}
    return {(way, name): part(X) for way, parts in ways.items() for name, part in parts.items()}


@lru_cache(maxsize=4)
def _row_masks(names: tuple[str, ...]) -> dict[Key, NDArray[np.bool_]]:
    """Cut a row of named features by channel and by band. A measure that belongs to no band is a part of its own."""
    columns: dict[Key, list[int]] = {}
    for at, (channels, measure) in enumerate(map(read_name, names)):
        keys = [("channel", channel) for channel in channels]
        if band := _band_of(measure):
            keys.insert(0, ("band", band))
        else:
            keys.append(("measure", measure))
        for key in keys:
            columns.setdefault(key, []).append(at)
    return {key: np.isin(np.arange(len(names)), at) for key, at in columns.items()}


def _band_of(measure: str) -> str:
    """Return the band of the likes of ``power_10Hz`` or ``relative_alpha``. A ratio of two bands has none."""
    if found := re.search(r"(\d+(?:[.p]\d+)?)Hz$", measure):
        hertz = float(found[1].replace("p", "."))
        return next((name for name, (low, high) in _EDGES.items() if low <= hertz < high), "")
    named = [word for word in re.split(r"[\W_]+", measure.lower()) if word in _EDGES]
    return named[0] if len(named) == 1 else ""
