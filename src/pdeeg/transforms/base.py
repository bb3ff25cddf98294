"""What a transform is. A new one subclasses `WindowTransform` or `Transform`, and adds a file to ``conf/transform``."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.classes import plugin_code
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest
from pdeeg.data.cohort import Source, Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording


@dataclass(frozen=True)
class Axis:
    """One dimension of an item. The usual names are channel, frequency, mode, band and time.

    An item that is one row of named numbers has the single axis ``feature``.

    Attributes
    ----------
    unit
        The unit of ``values``, such as Hz.
    units
        The unit of what is measured at each of ``values``, where it is known.
    """

    name: str
    values: tuple[float | str, ...]
    unit: str = ""
    units: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class Block:
    """Some items of one span. An item is what a model classifies: a window's features, or one image.

    Attributes
    ----------
    values : array, shape (n_items, *item_shape)
    onsets : array, shape (n_items,)
        Where each item starts in its recording, in seconds.
    duration
        How long each lasts, in seconds.
    channels
        Each item's channel, where an item shows only one.
    row_freqs : array, shape (n_items, ...)
        The frequency of each image row in Hz, where it differs between items, as the centres of VMD do.
    tally
        Counts of what happened on the way. A cohort's sums are given to `Transform.notices`.
    """

    values: NDArray[np.floating]
    onsets: NDArray[np.float64]
    duration: float
    span: Span
    channels: Sequence[str] | None = None
    row_freqs: NDArray[np.floating] | None = None
    tally: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Transform(ABC):
    """Turns one recording into items. It sees no label and no other recording, so it cannot leak.

    Its fields and its ``version`` are part of the cache key: raise the version when a change alters the output.
    A plugin need not, as its version follows from its code. A stored model refuses another version, unless `as_of`
    migrates it. So prefer a new field whose default is the old behaviour, and list it in ``later_fields``: at that
    default it is left out of keys and stored files, which thus stay valid.
    """

    version: ClassVar[int] = 1
    later_fields: ClassVar[tuple[str, ...]] = ()
    dtype: ClassVar[type[np.floating]] = np.float32

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if code := plugin_code(cls.__module__):
            cls.version = int(digest(cls.version, code)[:12], 16)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return self.version, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        """A worker that outlives an edit would cache the old code's features under the new code's key."""
        if state[0] != self.version:
            raise InputError(
                f"A worker has other code for {type(self).__name__} than this command. "
                "Restart the workers, and run the command again."
            )
        vars(self).update(state[1])

    def stamp(self) -> int:
        """Return the version that caches and stored models record. A change may concern only some settings."""
        return self.version

    def as_of(self, stamp: int) -> Self | None:
        """Return a transform that computes what these settings did under that stamp, or None if there is none."""
        return self if stamp == self.stamp() else None

    def settings(self) -> dict[str, Any]:
        """Return the fields that caches and stored models record."""
        unused = [name for name in self.later_fields if getattr(self, name) == getattr(type(self), name)]
        return {name: value for name, value in asdict(self).items() if name not in unused}

    @abstractmethod
    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        """Describe an item, or raise `InputError` if recordings cleaned like this cannot give one."""

    @abstractmethod
    def apply(self, recording: Recording) -> Iterator[Block]:
        """Yield the items of a recording, a few at a time."""

    def items_per_window(self, cleaning: Cleaning) -> int | None:
        """Count the items of one window, for the estimate of disk. None: that is only known by trying."""
        return None

    def notices(self, sources: Sequence[Source], cleaning: Cleaning, tally: Mapping[str, int]) -> list[Notice]:
        """Warn of what these recordings gave only poorly. ``tally`` sums that of their blocks."""
        return []


@dataclass(frozen=True, kw_only=True)
class WindowTransform(Transform):
    """A transform that makes one item from each window."""

    @abstractmethod
    def compute(self, windows: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.floating]:
        """Map (n_windows, n_channels, n_times) in microvolts to (n_windows, *item_shape)."""

    def items_per_window(self, cleaning: Cleaning) -> int:
        return 1

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        for windows in recording.windows():
            yield Block(self.compute(windows.data, cleaning), windows.onsets, cleaning.window, windows.span)
