"""Metrics of predicted scores."""

from typing import Any

import numpy as np
import pandas as pd

from pdeeg.targets.intervals import Floats, Metric
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.scorer import N_BOOTSTRAP, Scorer

BASELINE = "baseline"

METRICS = {
    "r": Metric("Pearson's r", -1, 1, chance=0),
    "spearman": Metric("Spearman's rho", -1, 1, chance=0),
    "r2": Metric("R²", high=1),
    "mae": Metric("Mean absolute error", low=0, higher_is_better=False),
    "baseline_r2": Metric("Baseline R²", high=1),
    "baseline_mae": Metric("Baseline MAE", low=0, higher_is_better=False),
}


class ScoreScorer(Scorer):
    """Scores rows of subject, label, ``predicted`` and ``baseline``, the mean score of the fold's training people.

    Correlations are those of the score with ``predicted - baseline``. A training mean falls as the test people's
    rises, so the pooled predictions of a model that has learned nothing would correlate negatively: at -1 when one
    person is left out at a time.
    """

    metrics = METRICS

    def __init__(self, rows: pd.DataFrame) -> None:
        super().__init__(rows)
        score, predicted = rows["label"].to_numpy(float), rows[PREDICTED].to_numpy(float)
        baseline = rows[BASELINE].to_numpy(float) if BASELINE in rows else np.full(len(rows), score.mean())
        # Rounded, so that rounding error does not rank people whom the model does not tell apart.
        shift = ((predicted - baseline) / (score.std() or 1)).round(9)
        self._counts = self._sums(np.ones(len(rows)))[0]
        self._values = self._moments(score, shift)
        self._ranks = self._moments(pd.Series(score).rank().to_numpy(), pd.Series(shift).rank().to_numpy())
        errors = predicted - score, baseline - score
        self._errors = self._sums(*np.square(errors), *np.abs(errors))

    def __call__(self, weights: Floats) -> dict[str, Floats]:
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = weights / (weights @ self._counts)[:, None]
            r, variance = _correlation(self._values @ weights.T)
            squared, baseline_squared, absolute, baseline_absolute = self._errors @ weights.T
            return {
                "r": r,
                "spearman": _correlation(self._ranks @ weights.T)[0],
                "r2": 1 - squared / variance,
                "mae": absolute,
                "baseline_r2": 1 - baseline_squared / variance,
                "baseline_mae": baseline_absolute,
            }

    def summary(self, seed: int = 0) -> dict[str, Any]:
        return super().summary(seed) | {"r_p": self.permutation_p(seed)}

    def permutation_p(self, seed: int) -> float | None:
        """Test r > 0 by permuting people's scores against their predictions, with the null widened as intervals are.

        `pdeeg audit` makes the exact test, which fits the model again for each permutation.
        """
        score, shift = (values - values.mean() for values in self._values[:2] / self._counts)
        if len(score) < 3 or not np.isfinite(self.point()["r"]):
            return None
        null = np.random.default_rng(seed).permuted(np.tile(score, (N_BOOTSTRAP - 1, 1)), axis=1) @ shift
        return float(1 + (self.design.widening * null >= score @ shift).sum()) / N_BOOTSTRAP

    def _sums(self, *columns: Floats) -> Floats:
        return np.array([np.bincount(self.person, column) for column in columns])

    def _moments(self, x: Floats, y: Floats) -> Floats:
        x, y = x - x.mean(), y - y.mean()
        return self._sums(x, y, x * x, y * y, x * y)


def _correlation(means: Floats) -> tuple[Floats, Floats]:
    """Return r and the variance of x from the means of x, y, x², y² and xy. A constant y counts as r = 0."""
    x, y, xx, yy, xy = means
    x_variance, y_variance = xx - x**2, yy - y**2
    x_variance = np.where(x_variance > 1e-12 * xx, x_variance, np.nan)
    y_variance = np.where(y_variance > 1e-12 * yy + 1e-24, y_variance, np.inf)
    return np.clip((xy - x * y) / np.sqrt(x_variance * y_variance), -1, 1), x_variance
