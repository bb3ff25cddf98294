"""Do probabilities mean what they say? Classes weigh equally here, as they do in training."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.evaluate.metrics import with_interval
from pdeeg.targets.class_metrics import ClassScorer, probability_columns
from pdeeg.targets.classes import balanced_weights

_MOST_BINS, _PEOPLE_A_BIN = 10, 12


def calibration(rows: pd.DataFrame, classes: Sequence[str], seed: int = 0) -> dict[str, Any]:
    """Return the Brier score, that of even odds, and how far confidence in the chosen class exceeds its hit rate."""
    p, y = rows[probability_columns(classes)].to_numpy(float), pd.Index(list(classes)).get_indexer(rows["label"])
    weights = balanced_weights(rows["subject"], y)
    confidence, right = p.max(axis=1), p.argmax(axis=1) == y
    scorer = ClassScorer(rows, classes)
    draws = scorer.draws(seed)[:, scorer.people.get_indexer(rows["subject"])] * weights
    gap = confidence - right
    return {
        # Halved, which for two classes is the usual squared error of one probability.
        "brier": float(np.average(((p - np.eye(len(classes))[y]) ** 2).sum(axis=1) / 2, weights=weights)),
        "brier_even_odds": (1 - 1 / len(classes)) / 2,
        "confidence": float(np.average(confidence, weights=weights)),
        "right": float(np.average(right, weights=weights)),
        **with_interval("overconfidence", float(np.average(gap, weights=weights)), draws @ gap / draws.sum(axis=1)),
    }


def reliability(rows: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """Bin people by their probability of a class (of two, the positive one), and give the share who are of it."""
    weights = balanced_weights(rows["subject"], pd.Index(list(classes)).get_indexer(rows["label"]))
    n_bins = int(np.clip(rows["subject"].nunique() // _PEOPLE_A_BIN, 2, _MOST_BINS))
    table = []
    for name in classes[1:] if len(classes) == 2 else classes:
        p, member = rows[f"p_{name}"].to_numpy(float), (rows["label"] == name).to_numpy()
        bins = np.searchsorted(np.quantile(p, np.arange(1, n_bins) / n_bins), p)
        for inside in (bins == number for number in np.unique(bins)):
            means = (np.average(values[inside], weights=weights[inside]) for values in (p, member))
            table.append((name, rows["subject"][inside].nunique(), *means))
    return pd.DataFrame(table, columns=["class", "people", "predicted", "observed"])
