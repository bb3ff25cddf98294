"""Permuted labels, on which a sound experiment scores at chance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pdeeg.base.seeds import derive_seed
from pdeeg.transforms.features import Features


def shuffle_labels(X: Features, seed: int, *, within_site: bool = False, within: pd.Series | None = None) -> Features:
    """Permute the labels, in the way that suits their target.

    ``within_site`` swaps only between people of one site, so each site keeps the size of its classes.
    ``within`` names a group for each person, and does the same for those. People without one swap with each other.
    """
    units = X.table.drop_duplicates(["subject", "label"]).sort_values(["subject", "label"])
    blocks = units["site"] if within_site else pd.Series("", index=units.index)
    if within is not None:
        blocks = blocks + "\n" + units["subject"].map(within).fillna("")
    dealt = X.target.shuffle(units, blocks, np.random.default_rng(derive_seed(seed, "shuffle")))
    position = pd.MultiIndex.from_frame(units[["subject", "label"]]).get_indexer(
        pd.MultiIndex.from_frame(X.table[["subject", "label"]])
    )
    return replace(X, table=X.table.assign(label=dealt[position]))
