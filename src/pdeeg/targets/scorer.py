"""Metrics of held-out predictions under any weighting of the people, which is all that a bootstrap needs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.targets.intervals import Design, Floats, Metric, estimate

N_BOOTSTRAP = 2000


class Scorer(ABC):
    """Scores a table of predictions. A subclass sums its rows per person first, so windows cost a draw nothing."""

    metrics: ClassVar[Mapping[str, Metric]]

    def __init__(self, rows: pd.DataFrame) -> None:
        self.person, self.people = pd.factorize(rows["subject"], sort=True)
        self.shared_training = "fold" in rows and bool(rows["fold"].nunique() > 1 or (rows["fold"] < 0).any())

    @abstractmethod
    def __call__(self, weights: Floats) -> dict[str, Floats]:
        """Map weights (n_draws, n_people) to one value per draw of each metric. An undefined one is NaN."""

    def strata(self) -> NDArray[np.intp]:
        """Number the groups of people whose sizes every draw keeps."""
        return np.zeros(len(self.people), np.intp)

    @property
    def design(self) -> Design:
        return Design.of(self.strata(), self.shared_training)

    def draws(self, seed: int, n_draws: int = N_BOOTSTRAP) -> Floats:
        """Draw people with replacement within their strata. Returns weights (n_draws, n_people)."""
        rng, strata = np.random.default_rng(seed), self.strata()
        weights = np.zeros((n_draws, len(self.people)))
        for stratum in np.unique(strata):
            members = np.flatnonzero(strata == stratum)
            weights[:, members] = rng.multinomial(len(members), np.full(len(members), 1 / len(members)), n_draws)
        return weights

    def point(self) -> dict[str, float]:
        """Return each metric as observed."""
        return {name: float(value[0]) for name, value in self(np.ones((1, len(self.people)))).items()}

    def summary(self, seed: int = 0) -> dict[str, Any]:
        """Return each metric, and its 95% interval as ``<metric>_ci``, ready for JSON."""
        draws, design = self(self.draws(seed)), self.design
        summary: dict[str, Any] = {}
        for name, value in self.point().items():
            summary |= estimate(name, value, draws[name], design, self.metrics[name])
        return summary


def wins(owner: NDArray[np.intp], score: Floats, first: NDArray[np.bool_], second: NDArray[np.bool_], n: int) -> Floats:
    """Count, for owners i and j, how often a ``first`` row of i outscores a ``second`` row of j. A tie is a half."""
    order = np.argsort(score[first])
    scores, owners = score[first][order], owner[first][order]
    counts = np.zeros((n, n))
    for other in np.unique(owner[second]):
        rivals = np.sort(score[second & (owner == other)])
        beaten = np.searchsorted(rivals, scores, "left") + np.searchsorted(rivals, scores, "right")
        counts[:, other] = np.bincount(owners, beaten / 2, n)
    return counts


def share_won(pairs: Floats, weights: Floats) -> Floats:
    """Divide wins by comparisons, ``pairs`` (2, n_people, n_people), under each row of weights."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(*((weights @ pairs) * weights).sum(axis=-1))
