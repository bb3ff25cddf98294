"""How far the folds agree on the features that they chose."""

from collections import Counter
from itertools import combinations
from statistics import mean
from typing import Any

import pandas as pd


def stability_table(details: list[dict[str, Any]]) -> pd.DataFrame:
    """List each chosen ``feature`` with the number of ``folds`` that chose it and their ``share``, commonest first."""
    choices = _choices(details)
    counts = Counter(name for chosen in choices for name in chosen)
    rows = [(name, n, n / len(choices)) for name, n in sorted(counts.items(), key=lambda item: (-item[1], item[0]))]
    return pd.DataFrame(rows, columns=["feature", "folds", "share"])


def stability_text(details: list[dict[str, Any]]) -> str:
    choices = _choices(details)
    if len(choices) < 2:
        return "One fold cannot show how stable the choice of features is."
    shared = mean(len(one & other) for one, other in combinations(choices, 2))
    return (
        f"Each of the {len(choices)} folds chose its features from its own training people: "
        f"{len(set().union(*choices))} different ones in all. On average, two folds have {shared:.1f} of their "
        f"{mean(map(len, choices)):.3g} in common. Folds share training people, so a new cohort would agree less. "
        "A feature that few folds chose should not be read as a marker."
    )


def _choices(details: list[dict[str, Any]]) -> list[set[str]]:
    return [set(fold["features"]) for fold in details if fold.get("features")]
