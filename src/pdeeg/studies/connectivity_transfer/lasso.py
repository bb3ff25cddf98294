"""Clinical scores from features by a stability-selected LASSO, scored on people whom nothing was fitted to."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path

from pdeeg.base.seeds import derive_seed
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.score_metrics import BASELINE, ScoreScorer

Floats = NDArray[np.float64]

FEWEST_TO_FIT = 6
_FEWEST_TO_CORRELATE = 4
_TUNING_SHARE = 8 / 33
_PENALTIES = np.geomspace(1, 0.03, 15)


@dataclass(frozen=True)
class Regression:
    """What `regress` found.

    Attributes
    ----------
    predictions
        A row per fold and person: fold, subject, held_out, score and ``shift``, which is the prediction less the mean
        score of the fold's training people. That mean falls as the test people's rises, which would bias r downwards.
    coefficients, shares
        A row per fitted fold, by its number, and a column per feature: the mean coefficient over runs, in score
        points per SD of the feature, and the share of runs in which it was not zero.
    """

    predictions: pd.DataFrame
    coefficients: pd.DataFrame
    shares: pd.DataFrame

    @property
    def held_out(self) -> pd.DataFrame:
        """The score and the mean held-out shift of each person."""
        return self.predictions[self.predictions["held_out"]].groupby("subject")[["score", "shift"]].mean()

    def fold_correlations(self, *, held_out: bool) -> pd.Series:
        """Return each fold's r on its test people, or on everyone. A constant prediction counts as 0."""
        rows = self.predictions[self.predictions["held_out"]] if held_out else self.predictions
        found = {fold: correlation(part)[0] for fold, part in rows.groupby("fold") if len(part) >= _FEWEST_TO_CORRELATE}
        return pd.Series(found, dtype=float).fillna(0.0)


def regress(
    folds: Sequence[tuple[pd.DataFrame, pd.DataFrame]], scores: pd.Series, *, runs: int, stability: float, seed: int
) -> Regression | None:
    """Fit each fold's training people and predict its test people. ``None`` if no fold has enough scores.

    A fold is two tables of features, indexed by person. Coefficients that are non-zero in less than the share
    `stability` of the runs are dropped.
    """
    scores = scores.dropna()
    predictions, coefficients, shares = [], {}, {}
    for number, pair in enumerate(folds):
        train, test = (part[part.index.isin(scores.index)] for part in pair)
        if len(train) < FEWEST_TO_FIT or test.empty:
            continue
        everyone = pd.concat([train, test])
        X, y = everyone.to_numpy(float), scores[everyone.index].to_numpy(float)
        known = np.arange(len(X)) < len(train)
        X = (X - X[known].mean(axis=0)) / np.where(np.ptp(X[known], axis=0) > 0, X[known].std(axis=0), np.inf)
        rng = np.random.default_rng(derive_seed(seed, "lasso", number))
        found = np.array([_one_run(X[known], y[known], rng) for _ in range(runs)])
        coefficients[number], shares[number] = found.mean(axis=0), (found != 0).mean(axis=0)
        shift = X @ np.where(shares[number] >= stability, coefficients[number], 0)
        columns = {"fold": number, "subject": everyone.index, "held_out": ~known, "score": y, "shift": shift}
        predictions.append(pd.DataFrame(columns))
    if not predictions:
        return None
    tables = (pd.DataFrame(list(own.values()), list(own), folds[0][0].columns) for own in (coefficients, shares))
    return Regression(pd.concat(predictions), *tables)


def correlation(rows: pd.DataFrame) -> tuple[float, float]:
    """Return Pearson's r of score and shift, and its p-value. NaN for few people, or if either is constant."""
    if len(rows) < _FEWEST_TO_CORRELATE or rows[["score", "shift"]].nunique().min() < 2:
        return np.nan, np.nan
    with warnings.catch_warnings(action="ignore", category=stats.NearConstantInputWarning):
        found = stats.pearsonr(rows["score"], rows["shift"])
    return float(found.statistic), float(found.pvalue)


def correlation_interval(rows: pd.DataFrame) -> list[float] | None:
    """Return the 95% interval of `correlation`, widened as for any score whose folds train on each other's people."""
    if np.isnan(correlation(rows)[0]):
        return None
    columns = {"subject": rows.index, "label": rows["score"], PREDICTED: rows["shift"], BASELINE: 0.0, "fold": -1}
    return ScoreScorer(pd.DataFrame(columns).reset_index(drop=True)).summary()["r_ci"]


def compare(first: Regression, second: Regression) -> tuple[float, float]:
    """Return t and p for the difference in Fisher's z of held-out r, paired by fold.

    Folds share training people, so the variance is widened as Nadeau and Bengio propose.
    """
    z = [np.arctanh(found.fold_correlations(held_out=True).clip(-0.999, 0.999)) for found in (first, second)]
    difference = pd.Series(z[0] - z[1]).dropna()
    if len(difference) < 2 or not difference.var():
        return np.nan, np.nan
    tested = first.predictions["held_out"].mean()
    t = difference.mean() / np.sqrt(difference.var() * (1 / len(difference) + tested / (1 - tested)))
    return float(t), float(2 * stats.t.sf(abs(t), len(difference) - 1))


def fdr(p: pd.Series) -> pd.Series:
    """Adjust p-values by Benjamini and Hochberg. A NaN counts as a test, and stays NaN."""
    return pd.Series(stats.false_discovery_control(p.fillna(1.0)), p.index).where(p.notna())


def _one_run(X: Floats, y: Floats, rng: np.random.Generator) -> Floats:
    """Fit a path on most people, and return the coefficients that suit the rest best."""
    tune, fit = np.split(rng.permutation(len(y)), [max(2, round(_TUNING_SHARE * len(y)))])
    X, y = X - X[fit].mean(axis=0), y - y[fit].mean()
    if not (largest := np.abs(X[fit].T @ y[fit]).max() / len(fit)):
        return np.zeros(X.shape[1])
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # Features outnumber people.
        path = lasso_path(X[fit], y[fit], alphas=1.000001 * largest * _PENALTIES, tol=1e-3, precompute=False)[1]
    return path[:, ((X[tune] @ path - y[tune, None]) ** 2).mean(axis=0).argmin()]
