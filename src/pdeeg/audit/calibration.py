"""Do predictions mean what they say? Classes weigh equally here, as they do in training."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.targets import Target
from pdeeg.targets.class_metrics import ClassScorer, probability_columns
from pdeeg.targets.classes import balanced_weights
from pdeeg.targets.intervals import Floats, estimate
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.score_metrics import BASELINE, ScoreScorer

_MOST_BINS, _PEOPLE_A_BIN = 10, 12


def calibration_of(rows: pd.DataFrame, target: Target, seed: int = 0) -> dict[str, Any] | None:
    """Return the entry ``calibration`` of ``audit.json``. A risk only ranks people, and has none."""
    if target.classes:
        return calibration(rows, target.classes, seed) | {"bins": reliability(rows, target.classes).to_dict("records")}
    if BASELINE in target.extra_columns:
        return slope(rows, seed) | {"bins": score_bins(rows).to_dict("records")}
    return None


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
        **estimate("overconfidence", np.average(gap, weights=weights), draws @ gap / draws.sum(axis=1), scorer.design),
    }


def reliability(rows: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """Bin people by their probability of a class (of two, the positive one), and give the share who are of it."""
    weights = balanced_weights(rows["subject"], pd.Index(list(classes)).get_indexer(rows["label"]))
    table = []
    for name in classes[1:] if len(classes) == 2 else classes:
        p, member = rows[f"p_{name}"].to_numpy(float), (rows["label"] == name).to_numpy()
        bins = _bins(p, rows)
        for inside in (bins == number for number in np.unique(bins)):
            means = (np.average(values[inside], weights=weights[inside]) for values in (p, member))
            table.append((name, rows["subject"][inside].nunique(), *means))
    return pd.DataFrame(table, columns=["class", "people", "predicted", "observed"])


def slope(rows: pd.DataFrame, seed: int = 0) -> dict[str, Any]:
    """Return the least-squares ``slope`` of scores on predictions, ideally 1, and the mean error as ``bias``.

    As for r, a prediction is taken less its fold's training mean.
    """
    scorer, score = ScoreScorer(rows), rows["label"].to_numpy(float)
    shift = ((rows[PREDICTED] - rows[BASELINE]).to_numpy() / score.std()).round(9) * score.std()
    weights = np.vstack([np.ones(len(scorer.people)), scorer.draws(seed)])[:, scorer.person]
    weights /= weights.sum(axis=1, keepdims=True)
    centred = shift - (weights @ shift)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (weights * centred) @ score / (weights * centred**2).sum(axis=1)
    bias = weights @ (rows[PREDICTED].to_numpy() - score)
    return estimate("slope", slopes[0], slopes[1:], scorer.design) | estimate("bias", bias[0], bias[1:], scorer.design)


def score_bins(rows: pd.DataFrame) -> pd.DataFrame:
    """Bin people by their predicted score, and give each bin's mean predicted and observed one."""
    bins = rows.assign(observed=rows["label"].astype(float)).groupby(_bins(rows[PREDICTED].to_numpy(), rows))
    return bins.agg(people=("subject", "nunique"), predicted=(PREDICTED, "mean"), observed=("observed", "mean"))


def _bins(values: Floats, rows: pd.DataFrame) -> NDArray[np.intp]:
    n_bins = int(np.clip(rows["subject"].nunique() // _PEOPLE_A_BIN, 2, _MOST_BINS))
    return np.searchsorted(np.quantile(values, np.arange(1, n_bins) / n_bins), values)
