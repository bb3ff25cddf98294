"""The tests and summaries behind the figures."""

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.runs.experiment import Inputs
from pdeeg.stats.people import PersonMeans
from pdeeg.stats.ranks import mann_whitney
from pdeeg.transforms.pattern_limits import pattern_limit
from pdeeg.transforms.patterns import Patterns


def compare(means: PersonMeans, alpha: float, fdr: float) -> pd.DataFrame:
    """Return `mann_whitney`'s table, with the percent by which the second median exceeds the first, and its mark."""
    tests = mann_whitney(means)
    first = tests["median_first"].where(tests["median_first"] > 0)
    tests.insert(tests.columns.tolist().index("U"), "percent", 100 * (tests["median_second"] / first - 1))
    tests.insert(tests.columns.tolist().index("q"), f"p ≤ {alpha:g}", tests["p"] <= alpha)
    return tests.assign(mark=np.select([tests["p"] <= alpha, tests["q"] <= fdr], ["*", "°"], ""))


def describe(means: PersonMeans) -> pd.DataFrame:
    """Return each group's mean, median and standard deviation of each feature."""
    tables = []
    for name in means.classes:
        summary = pd.DataFrame(means.of(name).flat).agg(["mean", "median", "std"]).T.rename(columns={"std": "SD"})
        tables.append(means.features.assign(group=name).join(summary))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def patterns_of(inputs: Inputs) -> Patterns:
    if not isinstance(inputs.transform, Patterns):
        raise InputError("night_patterns needs transform=patterns. Leave transform._target_ as it is.")
    return inputs.transform


def distorted_bands(inputs: Inputs) -> list[str]:
    return patterns_of(inputs).distorted(pattern_limit(inputs.cohort.sources, inputs.cleaning))
