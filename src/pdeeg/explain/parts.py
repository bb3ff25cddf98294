"""The ways to cut an item into parts: by frequency band, by channel, by measure."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from pdeeg.data.features.names import split_name
from pdeeg.transforms.bandpower import BANDS
from pdeeg.transforms.features import Features

# From items to a mask that broadcasts to their values.
Part = Callable[[Features], NDArray[np.bool_]]

BATCH_VALUES = 8_000_000
_MOST_PARTS = 150
_FREQUENCY = re.compile(r"_\d+(?:[.p]\d+)?Hz$")


def parts_of(X: Features) -> dict[str, dict[str, Part]]:
    """Return the ways to cut an item: into frequency bands, and by each axis that has names, such as channels.

    A row of named features is cut by measure and by channel.
    """
    if is_row(X):
        return _row_parts([str(name) for name in X.axes[0].values])
    ways: dict[str, dict[str, Part]] = {}
    sample = X[: BATCH_VALUES // int(np.prod(X.shape[1:])) + 1]
    # A covariance matrix with one row replaced is no longer one.
    whole = {"channel", "partner"} if X.axes[-1].name == "partner" else set()
    for number, axis in enumerate(X.axes, start=1):
        if axis.unit == "Hz" or (axis.name == "mode" and sample.row_freqs([0]) is not None):
            edges = BANDS | {"delta": (0, 4), "gamma": (30, np.inf)}
            bands = {name: _band(number, *band) for name, band in edges.items()}
            ways[f"{axis.name} band"] = {name: part for name, part in bands.items() if part(sample).any()}
        elif isinstance(axis.values[0], str) and 1 < len(axis) <= _MOST_PARTS and axis.name not in whole:
            ways[axis.name] = {str(name): _positions(number, [at]) for at, name in enumerate(axis.values)}
    return {way: parts for way, parts in ways.items() if parts}


def is_row(X: Features) -> bool:
    return len(X.axes) == 1 and X.axes[0].name == "feature"


def read_name(name: str) -> tuple[list[str], str]:
    """Return a feature's channels and measure: ``O1-O2_coherence_10Hz`` gives O1 and O2, and ``coherence_10Hz``."""
    channels, measure = split_name(name)
    return channels.split("-") if channels else [], measure


def _row_parts(names: Sequence[str]) -> dict[str, dict[str, Part]]:
    """Group columns. A measure takes all its frequencies, and a channel every pair that it is in."""
    measures: dict[str, list[int]] = {}
    channels: dict[str, list[int]] = {}
    for at, (own, measure) in enumerate(map(read_name, names)):
        measures.setdefault(_FREQUENCY.sub("", measure), []).append(at)
        for channel in own:
            channels.setdefault(channel, []).append(at)
    ways = {"measure": _in_blocks(measures)} | ({"channel": channels} if len(channels) > 1 else {})
    return {way: {name: _positions(1, at) for name, at in groups.items()} for way, groups in ways.items()}


def _in_blocks(groups: dict[str, list[int]]) -> dict[str, list[int]]:
    """Join neighbours until there are few enough to try one by one."""
    names, size, joined = list(groups), math.ceil(len(groups) / _MOST_PARTS), {}
    for block in (names[start : start + size] for start in range(0, len(names), size)):
        joined[block[0] if len(block) == 1 else f"{block[0]} to {block[-1]}"] = [at for n in block for at in groups[n]]
    return joined


def _along(X: Features, number: int, values: NDArray) -> NDArray:
    return values.reshape([-1 if at == number else 1 for at in range(len(X.shape))])


def _positions(number: int, places: Iterable[int]) -> Part:
    chosen = np.array(list(places))

    def inside(X: Features) -> NDArray[np.bool_]:
        mask = np.zeros(X.shape[number], bool)
        mask[chosen] = True
        return _along(X, number, mask)

    return inside


def _band(number: int, low: float, high: float) -> Part:
    def inside(X: Features) -> NDArray[np.bool_]:
        own = X.row_freqs()
        freqs = _along(X, number, np.array(X.axes[number - 1].values)) if own is None else own[..., None]
        return (freqs >= low) & (freqs < high)

    return inside
