"""95% intervals for cross-validated metrics.

A bootstrap over held-out people treats the folds' models as fixed. But if A is in the fold that B's model trained on,
B is in the fold that A's model trained on, and a chance likeness between the two counts twice. For a model that is
linear in its labels and data without signal, that doubles the variance. So the standard error is widened by sqrt(2)
wherever folds train on each other's people.

The same sharing can push a score far below chance: where a cohort shows no trend, the people left for training show
the opposite of whatever those held out do. Such a score is no evidence of a model worse than chance, so its shortfall
counts as error. ``benchmarks/coverage.py`` measures how often intervals and tests are then wrong.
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

    @classmethod
    def of(cls, strata: NDArray[np.intp], shared_training: bool) -> "Design":
        """Count people from the stratum of each."""
        sizes = np.unique_counts(strata).counts.tolist()
        return cls(len(strata), len(sizes), min(sizes, default=0), shared_training)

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


@dataclass(frozen=True)
class Difference:
    """One score less another, on the people whom both tested. ``p`` is two-sided."""

    value: float
    low: float
    high: float
    p: float
    n_people: int


def paired_test(first: Floats, second: Floats, design: Design, metric: Metric) -> Difference:
    """Test ``first`` less ``second`` by a t-test. Each holds a score as observed, and then in the same draws."""
    value, error, n = float(first[0] - second[0]), design.error(first[1:] - second[1:]), design.n_people
    if design.shared_training and metric.chance is not None:
        shortfall = max(first[0], metric.chance) - max(second[0], metric.chance) - value
        error = math.hypot(error, shortfall / design.quantile)
    if n <= design.n_strata or not np.isfinite([value, error]).all():
        return Difference(value, math.nan, math.nan, math.nan, n)
    error, span = max(error, 1e-9), metric.high - metric.low
    # Every draw may agree, yet n people can show no more than n tosses of a coin.
    p = max(2 * float(special.stdtr(design.freedom, -abs(value) / error)), 2.0 ** (1 - n))
    margin = design.quantile * error
    return Difference(value, max(value - margin, -span), min(value + margin, span), p, n)


def estimate(name: str, value: float, draws: Floats, design: Design, metric: Metric | None = None) -> dict[str, Any]:
    """Return a value and its interval as ``<name>`` and ``<name>_ci``, ready for JSON: ``None`` where undefined."""
    if not np.isfinite(value):
        return {name: None, f"{name}_ci": None}
    metric = metric or Metric(name)
    ends = _ends(float(value), design.error(draws), design, metric)
    if design.shared_training and metric.chance is not None:
        ends[1] = np.maximum(ends[1], metric.chance)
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
