"""Drawing people and items at random. Every split by person, outer or inner, deals with these."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

# With fewer people of a kind, they are all needed for training.
_FEWEST_TO_SPLIT = 4


def shuffled_strata(people: ArrayLike, labels: ArrayLike, rng: np.random.Generator) -> list[NDArray]:
    """Group people by the set of labels that their items have, and shuffle each group."""
    units = pd.DataFrame({"person": np.asarray(people), "label": np.asarray(labels)}).drop_duplicates()
    held: dict[object, list] = {}
    for person, label in units.sort_values(["person", "label"]).itertuples(index=False):
        held.setdefault(person, []).append(label)
    strata: dict[tuple, list] = {}
    for person, own in held.items():
        strata.setdefault(tuple(own), []).append(person)
    return [rng.permutation(strata[own]) for own in sorted(strata)]


def deal(strata: Sequence[NDArray], n_folds: int) -> list[NDArray]:
    """Deal people into folds like cards, one stratum after another, which works however few they are."""
    people = np.concatenate(strata)
    return [people[fold::n_folds] for fold in range(n_folds)]


def take_share(strata: Sequence[NDArray], share: float) -> list:
    """Take about ``share`` of each stratum: at least one person, and never the last."""
    return [one for people in strata for one in people[: min(max(1, round(share * len(people))), len(people) - 1)]]


def person_folds(people: NDArray, y: NDArray, n_splits: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Give each item its person's fold."""
    folds = np.zeros(len(people), np.int64)
    for fold, members in enumerate(deal(shuffled_strata(people, y, rng), n_splits)):
        folds[np.isin(people, members)] = fold
    return folds


def hold_out_people(people: NDArray, y: NDArray, share: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Mark the items of about `share` of the people of each stratum ``y``; nobody's unless all are on both sides."""
    nobody = np.zeros(len(y), dtype=bool)
    if not share:
        return nobody
    strata = [members for members in shuffled_strata(people, y, rng) if len(members) >= _FEWEST_TO_SPLIT]
    held = pd.Series(people).isin(take_share(strata, share)).to_numpy()
    return held if set(y[held]) == set(y) else nobody


def draw(rows: NDArray, people: NDArray, y: NDArray, most: int | None, rng: np.random.Generator) -> NDArray[np.intp]:
    """Shuffle `rows`, keeping at most `most` of each person and label."""
    rows = rng.permutation(rows)
    if most is None:
        return rows
    rank = pd.Series(rows).groupby([people[rows], y[rows]]).cumcount().to_numpy()
    # The survivors of a long recording are all near the front, hence a second shuffle.
    return rng.permutation(rows[rank < most])
