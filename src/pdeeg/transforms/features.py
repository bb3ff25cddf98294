"""A cohort's items: a table in memory, and values that stay on disk until they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.targets import Classes, Target, as_target
from pdeeg.transforms.base import Axis, Transform

COVARIATE = "covariate:"  # Starts the name of a participant column in the table of items.

_BATCH_VALUES = 8_000_000
_BLANK_ROW = {"recording": "", "session": "", "site": "", "onset": 0.0, "duration": 0.0}
_BLANK_ROW |= {"channel": "", "condition": "", "stage": ""}


class Store(Protocol):
    """Holds the arrays of one recording."""

    def array(self, name: str) -> NDArray[Any] | None: ...


@dataclass(frozen=True)
class _InMemory:
    values: NDArray[Any]

    def array(self, name: str) -> NDArray[Any] | None:
        return self.values if name == "values" else None


@dataclass(frozen=True)
class _Slice:
    """One position along one dimension of another store's values, as a view."""

    store: Store
    dimension: int
    position: int

    def array(self, name: str) -> NDArray[Any] | None:
        if name != "values" or (array := self.store.array(name)) is None:
            return None
        return array[(slice(None),) * self.dimension + (slice(self.position, self.position + 1),)]


@dataclass(frozen=True, eq=False)
class Features:
    """Items and who each belongs to. Indexing with rows gives a subset and reads nothing.

    Attributes
    ----------
    table
        One row per item: subject, label, recording, session, site, onset, duration, channel, condition, stage.
    axes
        The dimensions of one item.
    classes
        The labels in order; the last is the positive one.
    stores, places
        Where the values are. Each row of ``places`` is a store's number and a row in that store.
    origin
        Gives the whole cohort under another transform. Models reach it through `pdeeg.transforms.views`.
    target
        What the labels mean. Only `pdeeg.targets.Classes` has ``classes``.
    by_fold
        The cohort as it is cleaned for a fold that tests these people, where that differs. A subset has none.
    """

    table: pd.DataFrame
    axes: tuple[Axis, ...]
    classes: tuple[str, ...]
    stores: Sequence[Store]
    places: NDArray[np.intp]
    origin: "Callable[[Transform], Features] | None" = None
    target: Target = field(default_factory=Classes)
    by_fold: "dict[frozenset[str], Features]" = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", self.target.of(self.classes))

    @classmethod
    def from_array(
        cls, values: ArrayLike, table: pd.DataFrame, classes: Target | Sequence[str], axes: Sequence[Axis] | None = None
    ) -> "Features":
        """Wrap values of shape (n_items, ...) whose ``table`` has at least the columns subject and label."""
        array = np.asarray(values)
        if len(array) != len(table):
            raise InputError(f"There are {len(array)} items and {len(table)} rows in the table. Give each item a row.")
        table = table.astype({"subject": str, "label": str})
        axes = axes or [Axis(f"axis{number}", tuple(range(size))) for number, size in enumerate(array.shape[1:])]
        table = table.reset_index(drop=True).assign(**{k: v for k, v in _BLANK_ROW.items() if k not in table})
        places = np.column_stack([np.zeros(len(array), np.intp), np.arange(len(array))])
        target = as_target(classes if isinstance(classes, Target) else list(map(str, classes)))
        return cls(table, tuple(axes), target.classes, [_InMemory(array)], places, target=target)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: ArrayLike | slice) -> "Features":
        chosen = self.positions(rows)
        table = self.table.iloc[chosen].reset_index(drop=True)
        return replace(self, table=table, places=self.places[chosen], by_fold={})

    def positions(self, rows: ArrayLike | slice) -> NDArray[np.intp]:
        """Turn a slice, a mask or a list of rows into row numbers."""
        return np.arange(len(self))[_index(rows)]

    def only(self, axis: str, value: float | str) -> "Features":
        """The same items with an axis cut to one value, as in ``only("channel", "P4")``. It has no `row_freqs`."""
        for number, found in enumerate(self.axes):
            if found.name == axis and value in found.values:
                position = found.values.index(value)
                cut = replace(found, values=(value,), units=found.units[position : position + 1])
                axes = (*self.axes[:number], cut, *self.axes[number + 1 :])
                stores = [_Slice(store, number + 1, position) for store in self.stores]
                by_fold = {tested: own.only(axis, value) for tested, own in self.by_fold.items()}
                return replace(self, axes=axes, stores=stores, origin=None, by_fold=by_fold)
        raise InputError(f"The items have no {axis} {value}. Their axes are: {listing(a.name for a in self.axes)}.")

    def labelled(self, y: ArrayLike) -> "Features":
        """The same items with the labels that ``y`` stands for."""
        return replace(self, table=self.table.assign(label=self.target.labels(np.asarray(y))))

    def unlabelled(self) -> "Features":
        """The same items with their labels blanked, as a model gets them for prediction."""
        return replace(self, table=self.table.assign(label=""), by_fold={})

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self), *map(len, self.axes))

    @property
    def y(self) -> NDArray[Any]:
        """Each item's label as a number: for classes, its position in ``classes``."""
        return self.target.y(self.table["label"])

    @property
    def strata(self) -> NDArray[np.intp]:
        """Number each item's stratum, whose people are to be spread evenly over folds."""
        return pd.factorize(self.target.strata(self.table), sort=True)[0]

    def load(self, rows: ArrayLike | slice | None = None) -> NDArray[Any]:
        """Read the values of some items, or of all."""
        values = self._gather("values", rows)
        return np.empty((0, *self.shape[1:]), np.float32) if values is None else values

    def row_freqs(self, rows: ArrayLike | slice | None = None) -> NDArray[Any] | None:
        """Read the frequency of each image row, if the transform gives one per item."""
        return self._gather("row_freqs", rows)

    def batches(self, size: int | None = None) -> Iterator[NDArray[Any]]:
        """Yield all values in order, ``size`` items at a time. Default: about 32 MB at a time."""
        most = max(1, _BATCH_VALUES // int(np.prod(self.shape[1:])))
        size = size or most
        # Each reading opens a file for every recording, so small batches are read together.
        at_once = size * max(1, most // size)
        for start in range(0, len(self), at_once):
            values = self.load(slice(start, start + at_once))
            yield from (values[first : first + size] for first in range(0, len(values), size))

    def _gather(self, name: str, rows: ArrayLike | slice | None) -> NDArray[Any] | None:
        places = self.places if rows is None else self.places[_index(rows)]
        # Rows of named features are small, and may differ only in their last digits.
        out, dtype = None, np.float64 if [axis.name for axis in self.axes] == ["feature"] else np.float32
        for number in np.unique(places[:, 0]):
            if (array := self.stores[number].array(name)) is None:
                return None
            if out is None:
                out = np.empty((len(places), *array.shape[1:]), dtype)
            wanted = places[:, 0] == number
            out[wanted] = array[places[wanted, 1]]
        return out


def _index(rows: ArrayLike | slice) -> NDArray[Any] | slice:
    if isinstance(rows, slice):
        return rows
    index = np.asarray(rows)
    return index if index.size else index.astype(np.intp)  # NumPy takes an empty list for floats.
