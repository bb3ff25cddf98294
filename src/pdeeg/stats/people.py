"""From items to people. Windows of one person are not independent, so every test starts from their mean."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

FEWEST = 3  # People in a group, or pairs


@dataclass(frozen=True, eq=False)
class Contrast:
    """Two classes to compare. Every effect is ``second`` minus ``first``.

    Attributes
    ----------
    a, b : array, shape (n_people, n_features)
        The people of ``first`` and of ``second``. If ``paired``, row i of both is the same person.
    left_out
        How many people of the two classes the design has no place for.
    """

    first: str
    second: str
    a: NDArray[np.float64]
    b: NDArray[np.float64]
    paired: bool
    left_out: int = 0

    @property
    def name(self) -> str:
        return f"{self.second} minus {self.first}"

    @property
    def smallest_p(self) -> float:
        """The lowest two-tailed p that permuting so few people can give."""
        n, m = len(self.a), len(self.b)
        return 2 / 2**n if self.paired else (1 + (n == m)) / comb(n + m, n)

    @property
    def testable(self) -> NDArray[np.bool_]:
        """Which features are not the same for everyone."""
        return varying(self.b - self.a if self.paired else np.vstack([self.a, self.b]))


@dataclass(frozen=True, eq=False)
class PersonMeans:
    """One row per person and label: ``table`` has subject and label, and ``values`` is (n_rows, *item_shape)."""

    table: pd.DataFrame
    values: NDArray[np.float64]
    axes: tuple[Axis, ...]
    classes: tuple[str, ...]

    def __getitem__(self, rows: ArrayLike) -> "PersonMeans":
        index = np.asarray(rows)
        return replace(self, table=self.table.iloc[index].reset_index(drop=True), values=self.values[index])

    @property
    def flat(self) -> NDArray[np.float64]:
        return self.values.reshape(len(self.values), int(np.prod(self.values.shape[1:])))

    @property
    def features(self) -> pd.DataFrame:
        """A row for each column of `flat`, and a column per axis."""
        grid = pd.MultiIndex.from_product([axis.values for axis in self.axes], names=[a.name for a in self.axes])
        return grid.to_frame(index=False)

    def of(self, label: str) -> "PersonMeans":
        return self[self.table["label"] == label]

    def aligned(self, column: pd.Series) -> pd.Series:
        """Return a column that is indexed by label and subject in the order of the rows, NaN where it has no value."""
        return column.reindex(pd.MultiIndex.from_frame(self.table[["label", "subject"]]))

    def contrasts(self) -> list[Contrast]:
        return [self.contrast(*pair) for pair in class_pairs(self.table, self.classes)]

    def contrast(self, first: str, second: str) -> Contrast:
        """Compare within people if enough of them have both labels, and else between those who have one."""
        one, other, paired = design(self.table, first, second)
        rows = pd.MultiIndex.from_frame(self.table[["subject", "label"]])
        a, b = (self.flat[rows.get_indexer([(s, n) for s in who])] for who, n in ((one, first), (other, second)))
        everyone = self.table["subject"][self.table["label"].isin([first, second])].nunique()
        found = Contrast(first, second, a, b, paired, everyone - len({*one, *other}))
        if not found.testable.any():
            raise InputError(f"No feature of {found.name} varies between people. Choose another transform.")
        return found


def person_means(X: Features) -> PersonMeans:
    """Average each person's items of each label, and any axis called time.

    Where an item shows one channel or band only, these become a new first axis.
    """
    if not len(X):
        raise InputError("No usable window is left. See why with: pdeeg inspect")
    groups = X.table.groupby(["subject", "label"])
    table, row = groups.size().index.to_frame(index=False), groups.ngroup().to_numpy()
    part, parts = pd.factorize(X.table["channel"])
    axes = tuple(axis for axis in X.axes if axis.name != "time")
    times = tuple(number + 1 for number, axis in enumerate(X.axes) if axis.name == "time")
    sums, counts = np.zeros((len(table), len(parts), *map(len, axes))), np.zeros((len(table), len(parts)))
    np.add.at(counts, (row, part), 1)
    if not counts.all():
        who, what = np.argwhere(counts == 0)[0]
        raise InputError(f"{table['subject'][who]} has no usable item of {parts[what]}. Leave out one or the other.")
    start = 0
    for batch in X.batches():
        these = slice(start, start := start + len(batch))
        np.add.at(sums, (row[these], part[these]), batch.mean(axis=times, dtype=np.float64))
    values = sums / counts.reshape(*counts.shape, *[1] * len(axes))
    if list(parts) == [""]:
        return PersonMeans(table, values[:, 0], axes, X.classes)
    name = "band" if any(axis.name == "target" for axis in axes) else "channel"
    return PersonMeans(table, values, (Axis(name, tuple(parts)), *axes), X.classes)


def varying(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Say which columns are finite, and differ by more than the rounding of single precision."""
    finite = np.isfinite(values).all(axis=0)
    values = np.where(finite, values, 0.0)
    return np.ptp(values, axis=0) > 1e-6 * np.abs(values).max(axis=0)


def class_pairs(labels: pd.DataFrame, classes: tuple[str, ...]) -> list[tuple[str, str]]:
    """Return every pair of classes, or raise `InputError` if one of them cannot be tested."""
    if len(classes) < 2:
        raise InputError(f"A contrast needs two classes, and there is only {listing(classes)}. Check data.classes.")
    pairs = list(combinations(classes, 2))
    for pair in pairs:
        design(labels, *pair)
    return pairs


def design(labels: pd.DataFrame, first: str, second: str) -> tuple[list[str], list[str], bool]:
    """Return the people to test of each class, and whether they are the same people."""
    one, other = (set(labels["subject"][labels["label"] == name]) for name in (first, second))
    for name, who in ((first, one), (second, other)):
        if not who:
            raise InputError(
                f"Nobody has usable EEG of {name}; there is: {listing(labels['label'].unique())}. "
                "Check data.label and data.classes."
            )
    both = one & other
    alone = min(len(one - both), len(other - both))
    if len(both) >= max(FEWEST, alone):
        return sorted(both), sorted(both), True
    if alone >= FEWEST:
        return sorted(one - both), sorted(other - both), False
    raise InputError(
        f"A group is too small to test: {len(one)} {first}, {len(other)} {second}, {len(both)} of them in both. "
        f"A test needs {FEWEST} people in each group, or {FEWEST} in both. Add people, or change data.classes."
    )
