"""A bootstrap over people that all contenders share, so that their differences are paired."""

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from pdeeg.targets.class_metrics import ClassScorer
from pdeeg.targets.intervals import Floats


@dataclass(frozen=True)
class Difference:
    """One contender's score less another's, on the people whom both tested. ``p`` is two-sided."""

    value: float
    low: float
    high: float
    p: float
    n_people: int


class PairedBootstrap:
    """Scores contenders on the same draws of people.

    Parameters
    ----------
    contenders
        For each, a table of predictions per seed. Its score is the mean of theirs: averaging the probabilities
        would score an ensemble that nobody trained.
    within_folds
        Whether AUC compares only people who were held out together.
    """

    def __init__(
        self, contenders: Sequence[Sequence[pd.DataFrame]], classes: Sequence[str], within_folds: bool = False
    ) -> None:
        self._scorers = [[ClassScorer(rows, classes, within_folds) for rows in seeds] for seeds in contenders]
        # Shuffled labels differ from seed to seed, so each person is drawn with the class that they have first.
        tables = [rows.assign(table=number) for number, rows in enumerate(itertools.chain(*contenders))]
        rows = pd.concat(tables, ignore_index=True)
        everyone = ClassScorer(rows[rows["table"] == rows.groupby("subject")["table"].transform("min")], classes)
        self._people, self._n_classes = everyone.people, len(classes)
        self._weights = np.vstack([np.ones(len(self._people)), everyone.draws(seed=0)])
        self._tested = [frozenset(person for one in seeds for person in one.people) for seeds in self._scorers]
        self._known: dict[tuple[int, frozenset[str]], dict[str, Floats]] = {}

    def scores(self, index: int, people: frozenset[str] | None = None) -> dict[str, Floats]:
        """Return each metric of a contender: first as observed, then in each draw. ``people`` limits it to those."""
        people = self._tested[index] if people is None else people
        if (index, people) not in self._known:
            weights = self._weights * self._people.isin(people)
            seeds = [one(weights[:, self._people.get_indexer(one.people)]) for one in self._scorers[index]]
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # A draw may lack a class.
                self._known[index, people] = {key: np.nanmean([own[key] for own in seeds], axis=0) for key in seeds[0]}
        return self._known[index, people]

    def difference(self, first: int, second: int, metric: str) -> Difference:
        """Test ``first`` less ``second``: a t-test whose standard error comes from the bootstrap."""
        shared = self._tested[first] & self._tested[second]
        gaps = self.scores(first, shared)[metric] - self.scores(second, shared)[metric]
        value, draws, n = float(gaps[0]), gaps[1:][np.isfinite(gaps[1:])], len(shared)
        freedom = n - self._n_classes
        if freedom < 1 or not np.isfinite(value) or not len(draws):
            return Difference(value, np.nan, np.nan, np.nan, n)
        # Drawing within classes understates the variance by this factor, which matters in a small cohort.
        error = max(float(draws.std()) * np.sqrt(n / freedom), 1e-9)
        # Every draw may agree, yet n people can show no more than n tosses of a coin.
        p = max(2 * stats.t.sf(abs(value) / error, freedom), 2.0 ** (1 - n))
        margin = stats.t.ppf(0.975, freedom) * error
        return Difference(value, max(value - margin, -1), min(value + margin, 1), float(p), n)

    def against(self, best: int, metric: str) -> dict[int, tuple[Difference, float]]:
        """Return each other contender's difference from ``best``, and its corrected p.

        The best was picked on these same people, so any pair could have been among those tested. Holm's correction
        therefore counts all pairs, and not only those with the best.
        """
        others = [index for index in range(len(self._scorers)) if index != best]
        pairs = [*((index, best) for index in others), *itertools.combinations(others, 2)]
        found = [self.difference(*pair, metric) for pair in pairs]
        corrected = holm([difference.p for difference in found])
        return {index: (found[place], float(corrected[place])) for place, index in enumerate(others)}


def holm(p_values: ArrayLike) -> Floats:
    """Return Holm's step-down correction. An undefined p stays so, and counts as a test."""
    p = np.asarray(p_values, float)
    order = np.argsort(p)
    corrected = np.empty_like(p)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return corrected
