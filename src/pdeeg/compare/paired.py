"""A bootstrap over people that all contenders share, so that their differences are paired.

A person's repeats, seeds and conditions are drawn with them. A difference is taken on the people whom both entries
tested, and gets a two-sided t-test with the bootstrap's standard error; for the AUC of a single holdout this agrees
with DeLong's test. Intervals are not corrected, so one can exclude zero while Holm's p is above 0.05. Every entry costs
power, and choosing entries after seeing their scores voids the correction.
"""

import itertools
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdeeg.targets import Target, as_target
from pdeeg.targets.intervals import Design, Difference, Floats, estimate, paired_test
from pdeeg.targets.scorer import N_BOOTSTRAP


class PairedBootstrap:
    """Scores contenders on the same draws of people.

    Parameters
    ----------
    contenders
        For each, a table of predictions per seed. Its score is the mean of theirs: averaging the predictions
        would score an ensemble that nobody trained.
    classes
        The target, or the names of its classes.
    within_folds
        Whether AUC compares only people who were held out together.
    """

    def __init__(
        self,
        contenders: Sequence[Sequence[pd.DataFrame]],
        classes: Target | Sequence[str],
        within_folds: bool = False,
        n_draws: int = N_BOOTSTRAP,
    ) -> None:
        self._target = target = as_target(classes)
        self._scorers = [[target.scorer(rows, within_folds) for rows in seeds] for seeds in contenders]
        # Shuffled labels differ from seed to seed, so each person is drawn with the label that they have first.
        tables = list(itertools.chain(*contenders))
        rows = pd.concat(tables, ignore_index=True)
        number = pd.Series(np.repeat(range(len(tables)), list(map(len, tables))))
        everyone = target.scorer(rows[number == number.groupby(rows["subject"]).transform("min")])
        self._people, self._strata = everyone.people, everyone.strata()
        self._weights = np.vstack([np.ones(len(self._people)), everyone.draws(0, n_draws)])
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

    def interval(self, index: int, metric: str) -> tuple[float, float, float]:
        """Return a contender's score, and the ends of its 95% interval. What is undefined is NaN."""
        scores, design = self.scores(index)[metric], self._design(self._tested[index], index)
        value, ends = estimate(metric, scores[0], scores[1:], design, self._target.metrics[metric]).values()
        low, high = ends or (np.nan, np.nan)
        return np.nan if value is None else value, low, high

    def difference(self, first: int, second: int, metric: str) -> Difference:
        """Test ``first`` less ``second``: a t-test whose standard error comes from the bootstrap."""
        shared = self._tested[first] & self._tested[second]
        own, other = (self.scores(index, shared)[metric] for index in (first, second))
        return paired_test(own, other, self._design(shared, first, second), self._target.metrics[metric])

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

    def _design(self, people: frozenset[str], *contenders: int) -> Design:
        # Seeds of a holdout test different people, and so train on each other's as folds do.
        shared_training = any(
            one.shared_training or len(one.people) < len(self._tested[index])
            for index in contenders
            for one in self._scorers[index]
        )
        return Design.of(self._strata[self._people.isin(people)], shared_training)


def holm(p_values: ArrayLike) -> Floats:
    """Return Holm's step-down correction. An undefined p stays so, and counts as a test."""
    p = np.asarray(p_values, float)
    order = np.argsort(p)
    corrected = np.empty_like(p)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return corrected
