"""Labels dealt out at random, which leave nothing true to learn."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pdeeg.base.seeds import derive_seed
from pdeeg.transforms.features import Features


def shuffle_labels(X: Features, seed: int, *, within_site: bool = False) -> Features:
    """Swap labels between people who have one, and within each person who has several.

    ``within_site`` swaps only between people of one site, so each site keeps the size of its classes.
    """
    units = X.table.drop_duplicates(["subject", "label"]).sort_values(["subject", "label"])
    paired = units["subject"].duplicated(keep=False)
    rng = np.random.default_rng(derive_seed(seed, "shuffle"))
    block = units["subject"].where(paired, units["site"] if within_site else "")
    blocks = units["label"].groupby([paired, block])
    dealt = blocks.transform(lambda labels: rng.permutation(labels.to_numpy()))
    position = pd.MultiIndex.from_frame(units[["subject", "label"]]).get_indexer(
        pd.MultiIndex.from_frame(X.table[["subject", "label"]])
    )
    return replace(X, table=X.table.assign(label=dealt.to_numpy()[position]))
