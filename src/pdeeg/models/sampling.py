"""Which items a network sees: who is held out to stop it, and what is drawn for an epoch."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# With fewer people of a kind, they are all needed for training.
_FEWEST_TO_SPLIT = 4


def hold_out_people(people: NDArray, y: NDArray, share: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Mark the items of about `share` of the people, drawn alike from those who have the same set of labels.

    Nobody is marked unless every class can be on both sides.
    """
    kinds: dict[tuple, list] = {}
    for person, labels in pd.Series(y).groupby(people):
        kinds.setdefault(tuple(np.unique(labels)), []).append(person)
    chosen: list = []
    for members in kinds.values():
        if share > 0 and len(members) >= _FEWEST_TO_SPLIT:
            count = int(np.clip(round(share * len(members)), 1, len(members) - 1))
            chosen.extend(rng.permutation(members)[:count])
    held = pd.Series(people).isin(chosen).to_numpy()
    return held if set(y[held]) == set(y) else np.zeros(len(y), dtype=bool)


def draw(rows: NDArray, people: NDArray, y: NDArray, most: int | None, rng: np.random.Generator) -> NDArray[np.intp]:
    """Shuffle `rows`, keeping at most `most` of each person and label."""
    rows = rng.permutation(rows)
    if most is None:
        return rows
    rank = pd.Series(rows).groupby([people[rows], y[rows]]).cumcount().to_numpy()
    # The survivors of a long recording are all near the front, hence a second shuffle.
    return rng.permutation(rows[rank < most])
