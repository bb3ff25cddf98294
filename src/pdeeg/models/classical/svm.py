"""A support vector machine whose probabilities are calibrated on people that it has not seen."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.svm import SVC

from pdeeg.base.bounds import Count, Positive
from pdeeg.models.sampling import draw

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Always positive: held-out scores that are at chance must not turn the ranking upside down.
_SLOPES = (0.1, 10.0)
_BATCH = 1024


@dataclass(repr=False, eq=False)
class Svm(ClassifierMixin, BaseEstimator):
    """An SVM on standardised rows, with probabilities ``softmax(slope_ * scores)``.

    Parameters
    ----------
    kernel
        Both are scaled by the number of columns, so that one `C` suits narrow and wide transforms.
    n_splits
        Folds of whole people that give the scores from which the slope is fitted. If no fold leaves every class
        something to train on, the slope is 1.
    max_rows
        The kernel matrix is held whole. More rows than this are thinned, person by person.
    """

    C: Positive = 1.0
    kernel: Literal["rbf", "linear"] = "rbf"
    n_splits: Count = 4
    max_rows: Count = 5000
    random_state: int = 0

    def fit(self, X: Floats, y: NDArray, sample_weight: Floats | None = None, groups: NDArray | None = None) -> Self:
        """Fit and calibrate. `groups` gives each row's person; without it, every row is a person."""
        self.classes_, y = np.unique(y, return_inverse=True)
        weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
        people = np.arange(len(y)) if groups is None else np.unique(groups, return_inverse=True)[1]
        rng = np.random.default_rng(self.random_state)
        if len(y) > self.max_rows:
            units = np.unique(people * len(self.classes_) + y, return_inverse=True)[1]
            kept = np.sort(draw(np.arange(len(y)), people, y, max(1, self.max_rows // (units.max() + 1)), rng))
            shares = (np.bincount(units, weights) / np.bincount(units[kept]))[units[kept]]
            X, y, people, weights = X[kept], y[kept], people[kept], shares / shares.mean()
        self.rows_ = np.asarray(X, float)
        gram = self._kernel(self.rows_)
        self.machine_ = self._machine(gram, y, weights)
        self.slope_ = self._slope(gram, y, weights, people, person_folds(people, y, self.n_splits, rng))
        return self

    def predict_proba(self, X: Floats) -> Floats:
        batches = (self._kernel(X[start : start + _BATCH]) for start in range(0, len(X), _BATCH))
        return softmax(self.slope_ * np.concatenate([_scores(self.machine_, gram) for gram in batches]), axis=1)

    def predict(self, X: Floats) -> NDArray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _kernel(self, X: Floats) -> Floats:
        gram = pairwise_kernels(X, self.rows_, metric=self.kernel)
        return gram / self.rows_.shape[1] if self.kernel == "linear" else gram

    def _machine(self, gram: Floats, y: Indices, weights: Floats) -> SVC:
        return SVC(C=self.C, kernel="precomputed").fit(gram, y, sample_weight=weights)

    def _slope(self, gram: Floats, y: Indices, weights: Floats, people: Indices, folds: Indices) -> float:
        n_classes = len(self.classes_)
        scores, scored = np.zeros((len(y), n_classes)), np.zeros(len(y), bool)
        for fold in np.unique(folds):
            test, train = folds == fold, folds != fold
            if len(np.unique(y[train])) == n_classes:
                machine = self._machine(gram[np.ix_(train, train)], y[train], weights[train])
                scores[test], scored[test] = _scores(machine, gram[np.ix_(test, train)]), True
        if not scored.any():
            return 1.0
        # Platt's soft targets, counted in people: a handful of them cannot justify certainty.
        n_people = len(np.unique(people[scored])) / n_classes
        targets = (n_people * np.eye(n_classes)[y[scored]] + 1) / (n_people + n_classes) * weights[scored, None]
        found = minimize_scalar(
            lambda slope: -np.sum(targets * log_softmax(slope * scores[scored], axis=1)), bounds=_SLOPES
        )
        return float(found.x)


def person_folds(people: Indices, y: Indices, n_splits: int, rng: np.random.Generator) -> Indices:
    """Give each row its person's fold. People are dealt out class by class, which works however few they are."""
    _, first, person = np.unique(people, return_index=True, return_inverse=True)
    order = np.lexsort((rng.random(len(first)), y[first]))
    return (np.argsort(order) % n_splits)[person]


def _scores(machine: SVC, gram: Floats) -> Floats:
    scores = machine.decision_function(gram)
    return np.column_stack([-scores, scores]) / 2 if scores.ndim == 1 else scores
