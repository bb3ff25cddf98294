"""95% intervals for cross-validated metrics.

A bootstrap over held-out people treats the folds' models as fixed. But if A is in the fold that B's model trained on,
B is in the fold that A's model trained on, and a chance likeness between the two counts twice. For a model that is
linear in its labels and data without signal, that doubles the variance. So the standard error is widened by sqrt(2)
wherever folds train on each other's people. ``benchmarks/coverage.py`` measures how often the intervals then miss.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

SHARED_TRAINING = math.sqrt(2)


@dataclass(frozen=True)
class Metric:
    """A metric's name in a report, the range that it can take, and its value without signal, if that is fixed."""

    title: str
    low: float = -math.inf
    high: float = math.inf
    chance: float | None = None
    higher_is_better: bool = True


@dataclass(frozen=True)
class Design:
    """What an interval needs to know of how a metric was measured.

    Attributes
    ----------
    n_people, n_strata, fewest
        The people scored, the strata within which they are redrawn, and the people in the smallest.
    shared_training
        Whether some of these people trained the models that scored the others.
    """

    n_people: int
    n_strata: int = 1
    fewest: int = 1
    shared_training: bool = True

    @property
    def freedom(self) -> int:
        return max(1, self.n_people - self.n_strata)

    @property
    def widening(self) -> float:
        return SHARED_TRAINING if self.shared_training else 1.0

    @property
    def quantile(self) -> float:
        return float(special.stdtrit(self.freedom, 0.975))

    def error(self, draws: Floats) -> float:
        """Return the standard error. Drawing within strata understates the variance by freedom / n."""
        draws = draws[np.isfinite(draws)]
        if len(draws) < 2:
            return math.nan
        return float(draws.std()) * math.sqrt(self.n_people / self.freedom) * self.widening


def estimate(name: str, value: float, draws: Floats, design: Design, metric: Metric | None = None) -> dict[str, Any]:
    """Return a value and its interval as ``<name>`` and ``<name>_ci``, ready for JSON: ``None`` where undefined."""
    if not np.isfinite(value):
        return {name: None, f"{name}_ci": None}
    ends = _ends(float(value), design.error(draws), design, metric or Metric(name))
    return {name: round(float(value), 6), f"{name}_ci": np.round(ends, 6).tolist() if np.isfinite(ends).all() else None}


def _ends(value: float, error: float, design: Design, metric: Metric) -> Floats:
    """Lay the margin out on a scale without limits: the logit between two, which for r is Fisher's z, or a log."""
    signs, margin = np.array([-1.0, 1.0]), design.quantile * error
    if math.isfinite(span := metric.high - metric.low):
        share = (value - metric.low) / span
        if 1e-9 < share < 1 - 1e-9:
            ends = special.expit(special.logit(share) + signs * margin / span / (share * (1 - share)))
        else:  # Every draw agrees. Wilson's interval says what so many successes in a row can show.
            doubt = 1 / (1 + design.fewest / (1.96 * design.widening) ** 2)
            ends = np.array([1 - doubt, 1.0] if share > 0.5 else [0.0, doubt])
        return metric.low + span * ends
    for limit in (metric.low, metric.high):
        if math.isfinite(limit) and (gap := value - limit):
            return np.sort(limit + gap * np.exp(signs * min(margin / abs(gap), 20)))
    return value + signs * margin
