"""Whether features will fit on the disk, known before any is computed.

The count comes from the files' headers, and takes every window for a good one. It leaves out models, reports, and
features that only a search would ask for.
"""

import math
import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from pdeeg.base.disk import size_text
from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.base import Transform
from pdeeg.transforms.cache import FeatureCache, entry_key, signal_key

_SKIP = "PDEEG_SKIP_DISK_CHECK"
_LISTING_BYTES = 40  # An item's line in items.json


@dataclass(frozen=True)
class Order:
    """The recordings that are wanted under one cleaning and one transform."""

    sources: Sequence[Source]
    cleaning: Cleaning
    transform: Transform

    @cached_property
    def recordings(self) -> list[Recording]:
        return [Recording(source, self.cleaning) for source in self.sources]

    @cached_property
    def windows(self) -> list[int]:
        """The windows of each recording."""
        return [sum(len(one.starts(span)) for span, _ in one.spans()) for one in self.recordings]

    def size(self, items_per_window: float) -> float:
        """Return the bytes that its cache entries will take."""
        axes = self.transform.axes(self.cleaning)
        values = math.prod(map(len, axes))
        centres = values // len(axes[-1]) if any(axis.name == "mode" for axis in axes) else 0
        item = values * np.dtype(self.transform.dtype).itemsize + 4 * centres + _LISTING_BYTES
        return item * items_per_window * sum(self.windows)


def merged(orders: Iterable[Order]) -> list[Order]:
    """Join the orders of one cleaning and transform, so that what several experiments share counts once."""
    kinds: dict[str, tuple[Order, dict[tuple, Source]]] = {}
    for order in orders:
        _, sources = kinds.setdefault(repr((order.cleaning, order.transform)), (order, {}))
        sources |= {(source.path, source.spans): source for source in order.sources}
    return [Order([*sources.values()], first.cleaning, first.transform) for first, sources in kinds.values()]


def uncached(orders: Sequence[Order]) -> list[Order]:
    """Return each order less the recordings that the cache has. That reads every recording's files, but no entry."""
    cache, signals = FeatureCache(), dict[tuple, str]()
    present = {path.parent.name for root in (cache.root, *cache.mirrors) for path in root.glob("*/entry.json")}

    def held(recording: Recording, transform: Transform) -> bool:
        if (which := (recording.source.path, recording.source.spans)) not in signals:
            signals[which] = signal_key(recording)
        return entry_key(signals[which], recording, transform) in present

    if not present:
        return list(orders)
    return [
        Order([r.source for r in order.recordings if not held(r, order.transform)], order.cleaning, order.transform)
        for order in orders
    ]


def free_space() -> tuple[Path, float]:
    """Return the folder of the features, and the bytes free on its disk: infinite if that states no size."""
    folder = FeatureCache().root.resolve()
    usage = shutil.disk_usage(next(place for place in (folder, *folder.parents) if place.exists()))
    return folder, usage.free if usage.total else math.inf


def require_room(orders: Iterable[Order]) -> None:
    """Raise `InputError` if the features that the cache lacks cannot fit. If all would, only headers are read."""
    if os.environ.get(_SKIP):
        return
    orders, (folder, free) = merged(orders), free_space()
    if sum(order.size(order.transform.items_per_window(order.cleaning) or 1) for order in orders) <= free:
        return
    if (need := sum(_size(order) for order in uncached(orders))) > free:
        raise InputError(
            f"The features still to be computed need about {size_text(need)} in {folder}, and {size_text(free)} is "
            "free. Make room (`pdeeg cache` shows and prunes the cache), set PDEEG_HOME to a folder on a larger disk, "
            "or ask for less: size=compact, or fewer people, channels or stages. If the disk compresses, or most "
            f"windows will be rejected, {_SKIP}=1 goes ahead."
        )


def _size(order: Order) -> float:
    """A transform that does not say how many items it makes is tried on one recording, of median length."""
    if not (usable := [pair for pair in zip(order.windows, order.recordings, strict=True) if pair[0]]):
        return 0
    if (stated := order.transform.items_per_window(order.cleaning)) is not None:
        return order.size(stated)
    windows, recording = sorted(usable, key=lambda pair: pair[0])[len(usable) // 2]
    return order.size(sum(len(block.values) for block in order.transform.apply(recording)) / windows)
