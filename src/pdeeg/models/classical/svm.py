"""A support vector machine whose probabilities are calibrated on people that it has not seen."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.svm import SVC, SVR

from pdeeg.base.bounds import Count, Positive
from pdeeg.models.classical.margins import fitted_slope
from pdeeg.models.sampling import draw, person_folds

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
        rng = np.random.default_rng(self.random_state)
        X, y, people, weights = _thinned(X, y, groups, sample_weight, self.max_rows, rng)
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
        return fitted_slope(scores[scored], y[scored], weights[scored], people[scored], _SLOPES)


@dataclass(repr=False, eq=False)
class SvmRegressor(RegressorMixin, BaseEstimator):
    """Support vector regression of the standardised label, with the settings of `Svm`."""

    C: Positive = 1.0
    kernel: Literal["rbf", "linear"] = "rbf"
    max_rows: Count = 5000
    random_state: int = 0

    def fit(self, X: Floats, y: Floats, sample_weight: Floats | None = None, groups: NDArray | None = None) -> Self:
        rng = np.random.default_rng(self.random_state)
        X, y, _, weights = _thinned(X, np.asarray(y, float), groups, sample_weight, self.max_rows, rng)
        self.centre_, self.scale_ = float(np.average(y, weights=weights)), float(y.std()) or 1.0
        # A polynomial of degree 1 is the linear kernel, which gamma then scales by the number of columns.
        machine = SVR(C=self.C, kernel="rbf" if self.kernel == "rbf" else "poly", degree=1, gamma="auto")
        self.machine_ = machine.fit(X, (y - self.centre_) / self.scale_, sample_weight=weights)
        return self

    def predict(self, X: Floats) -> Floats:
        return self.centre_ + self.scale_ * self.machine_.predict(X)


def _thinned(
    X: Floats, y: NDArray, groups: NDArray | None, sample_weight: Floats | None, most: int, rng: np.random.Generator
) -> tuple[Floats, NDArray, Indices, Floats]:
    """Return at most about ``most`` rows, with their labels, people and weights. Each person keeps their weight."""
    weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
    people = np.arange(len(y)) if groups is None else np.unique(groups, return_inverse=True)[1]
    if len(y) <= most:
        return X, y, people, weights
    units = np.unique(np.c_[people, y], axis=0, return_inverse=True)[1].ravel()
    kept = np.sort(draw(np.arange(len(y)), people, y, max(1, most // (units.max() + 1)), rng))
    shares = (np.bincount(units, weights) / np.bincount(units[kept]))[units[kept]]
    return X[kept], y[kept], people[kept], shares / shares.mean()


def _scores(machine: SVC, gram: Floats) -> Floats:
    scores = machine.decision_function(gram)
    return np.column_stack([-scores, scores]) / 2 if scores.ndim == 1 else scores
