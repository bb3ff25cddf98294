"""Probabilities for a classifier that has only a ``decision_function``, such as LinearSVC."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import has_fit_parameter

from pdeeg.base.bounds import Count
from pdeeg.models.classical.margins import fitted_slope
from pdeeg.models.sampling import person_folds

Floats = NDArray[np.float64]

# Always positive: held-out scores that are at chance must not turn the ranking upside down.
_SLOPES = (0.1, 10.0)


@dataclass(repr=False, eq=False)
class DecisionProbabilities(ClassifierMixin, BaseEstimator):
    """Gives ``softmax(slope_ * decision_function)``, which keeps the classifier's decisions.

    The slope minimises the log loss in ``n_splits`` folds of whole training people (temperature scaling).
    """

    estimator: Any
    n_splits: Count = 4
    random_state: int = 0

    def fit(self, X: Floats, y: NDArray, sample_weight: Floats | None = None, groups: NDArray | None = None) -> Self:
        """Fit and calibrate. `groups` gives each row's person; without it, every row is a person."""
        self.classes_, y = np.unique(y, return_inverse=True)
        weights = np.ones(len(y)) if sample_weight is None else sample_weight
        people = np.arange(len(y)) if groups is None else groups
        folds = person_folds(people, y, self.n_splits, np.random.default_rng(self.random_state))
        scores, held = np.zeros((len(y), len(self.classes_))), np.zeros(len(y), bool)
        for fold in np.unique(folds):
            train = folds != fold
            if len(np.unique(y[train])) == len(self.classes_):
                scores[~train] = _scores(self._fitted(X[train], y[train], weights[train]), X[~train])
                held[~train] = True
        self.slope_ = fitted_slope(scores[held], y[held], weights[held], people[held], _SLOPES) if held.any() else 1.0
        self.estimator_ = self._fitted(X, y, weights)
        return self

    def predict_proba(self, X: Floats) -> Floats:
        """Return (n_rows, n_classes)."""
        return softmax(self.slope_ * _scores(self.estimator_, X), axis=1)

    def predict(self, X: Floats) -> NDArray:
        """Return each row's most probable class."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _fitted(self, X: Floats, y: NDArray, weights: Floats) -> Any:
        estimator = clone(self.estimator)
        step, last = estimator.steps[-1] if hasattr(estimator, "steps") else ("", estimator)
        key = f"{step}__sample_weight" if step else "sample_weight"
        return estimator.fit(X, y, **{key: weights} if has_fit_parameter(last, "sample_weight") else {})


def _scores(estimator: Any, X: Floats) -> Floats:
    scores = estimator.decision_function(X)
    return np.column_stack([-scores, scores]) / 2 if scores.ndim == 1 else scores
