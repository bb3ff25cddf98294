"""Leave-pair-out: one person of each class is held out, and a model's AUC is whether it ranks the two correctly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from pdeeg.base.bounds import Count
from pdeeg.base.errors import InputError
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.splits import Rows, Split, Splitter, leave_out
from pdeeg.targets.classes import head_count

# One spoilt recording must not cut everyone's short, so this share of the people may fall below the common number.
_SHORT_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class LeavePairOut(Splitter):
    """Each repeat is one pair. People take turns, and no pair comes again before all have come.

    Parameters
    ----------
    n_repeats
        The number of pairs. None is the size of the larger class, which tests everyone.
    items_per_person
        Use only the rows that `equal_items` keeps for this limit. None uses all.
    replicate
        Repeat training people of the smaller class until it is as large as the other. Everyone comes equally often,
        but for a random few who come once more. A model's own ``items_per_person`` must be null to see the copies.
    """

    paired: ClassVar[bool] = True

    n_repeats: Count | None = None
    items_per_person: Count | None = None
    replicate: bool = False

    def check(self, table: pd.DataFrame) -> None:
        if table["label"].nunique() != 2:
            raise InputError(
                f"cv=leave_pair_out needs two classes, and the people are: {head_count(table)}. "
                "Choose two with data.classes, or join some with data.merge."
            )
        super().check(table)

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        rng = np.random.default_rng(derive_seed(seed, "split", 0))
        first, second = (rng.permutation(sorted(set(people))) for _, people in table.groupby("label")["subject"])
        kept = equal_items(table, self.items_per_person)
        # Going round both classes in step would bring the same pairs back after this many, so one class then slips.
        period = math.lcm(len(first), len(second))
        for repeat in range(self.n_repeats or max(len(first), len(second))):
            pair = first[repeat % len(first)], second[(repeat + repeat // period) % len(second)]
            train, test = leave_out(table.iloc[kept], np.array(pair))
            if self.replicate:
                train = train[_filled_up(table.iloc[kept[train]], rng)]
            yield repeat, kept[train], kept[test]


def _filled_up(table: pd.DataFrame, rng: np.random.Generator) -> Rows:
    """Return all rows, some people's several times, so that each class has as many people as the largest."""
    classes: dict[str, list[Rows]] = {}
    for rows in table.groupby(["label", "subject"]).indices.values():
        classes.setdefault(table["label"].iloc[rows[0]], []).append(np.asarray(rows))
    size = max(map(len, classes.values()))
    drawn = [people[one] for people in classes.values() for one in np.resize(rng.permutation(len(people)), size)]
    return np.sort(np.concatenate(drawn))


def equal_items(table: pd.DataFrame, most: int | None) -> Rows:
    """Return the same number of evenly spaced rows for each person and label; all rows if ``most`` is None.

    The number is ``most``, or the largest that nine people in ten have. The others keep what they have.
    """
    if most is None:
        return np.arange(len(table))
    groups = [np.asarray(rows) for rows in table.groupby(["subject", "label"]).indices.values()]
    count = min(most, sorted(map(len, groups))[int(_SHORT_SHARE * len(groups))])
    spaced = [rows[np.linspace(0, len(rows) - 1, min(count, len(rows))).round().astype(int)] for rows in groups]
    return np.sort(np.concatenate(spaced))
