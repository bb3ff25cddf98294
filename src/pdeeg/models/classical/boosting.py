"""LogitBoost and GentleBoost: Friedman, Hastie and Tibshirani (2000), Annals of Statistics 28(2)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit, log_expit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data

from pdeeg.base.bounds import Count, Positive
from pdeeg.models.classical.margins import temperature
from pdeeg.models.classical.trees import Tree, binned, grow

Floats = NDArray[np.float64]

# The paper's guards for rows whose probability is close to 0 or 1.
_MAX_RESPONSE = 4.0
_MIN_WEIGHT = 2 * np.finfo(float).eps


@dataclass(repr=False, eq=False)
class Boosting(ClassifierMixin, BaseEstimator, ABC):
    """A sum of regression trees, F: one sum for two classes (half the log-odds), else one for each class.

    Parameters
    ----------
    n_estimators
        Rounds. Each adds one tree to every sum.
    max_features
        The most columns that a round looks at, drawn afresh each time. None takes all.
    max_margin
        F grows without limit once the training rows are separated. Log-odds are therefore scaled down until their
        mean size on those rows is at most this. No predicted class changes. None leaves them as they are.
    """

    n_estimators: Count = 100
    learning_rate: Positive = 1.0
    max_splits: Count = 10
    max_features: Count | None = None
    max_margin: Positive | None = 4.0
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        rows, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        given = _check_sample_weight(sample_weight, rows, dtype=np.float64, ensure_non_negative=True)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"{type(self).__name__} needs two classes or more, but got one class.")
        rows, codes, given = rows[given > 0], codes[given > 0], given[given > 0]
        members = codes == (np.arange(len(self.classes_))[:, None] if len(self.classes_) > 2 else [[1]])

        bins, rng = binned(rows), check_random_state(self.random_state)
        columns = np.arange(self.n_features_in_)
        sums, gains = np.zeros(members.shape), np.zeros(len(columns))
        trees = []
        for _ in range(self.n_estimators):
            if self.max_features is not None and self.max_features < self.n_features_in_:
                columns = np.sort(rng.choice(self.n_features_in_, self.max_features, replace=False))
            for total, z, weights in zip(sums, *self._problem(self._scores(sums), members), strict=True):
                tree, fitted = grow(bins, columns, z, weights * given, self.max_splits)
                total += fitted
                np.add.at(gains, tree.columns, tree.gains)
                trees.append(tree)
        # One array a field, (tree, split), is far quicker to store than hundreds of small ones.
        self.trees_ = [np.array(field) for field in zip(*trees, strict=True)]
        self.feature_importances_ = gains / (gains.sum() or 1)
        self.temperature_ = temperature(self._logits(self._scores(sums)), given, self.max_margin)
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        scores = self._predicted(X)
        return scores[0] if len(scores) == 1 else scores.T

    def predict_proba(self, X: ArrayLike) -> Floats:
        return softmax(self._logits(self._predicted(X)) / self.temperature_, axis=1)

    def predict(self, X: ArrayLike) -> NDArray:
        scores = self._predicted(X)
        return self.classes_[(scores[0] > 0).astype(int) if len(scores) == 1 else scores.argmax(axis=0)]

    def _predicted(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=np.float64, reset=False)
        sums = np.zeros((len(self.classes_) if len(self.classes_) > 2 else 1, len(rows)))
        for number, fields in enumerate(zip(*self.trees_, strict=True)):
            sums[number % len(sums)] += Tree(*fields).predict(rows)
        # Classes that tie must not be told apart by the last bits of a sum.
        return self._scores(sums).round(10)

    def _logits(self, scores: Floats) -> Floats:
        return (np.vstack([-scores, scores]) if len(scores) == 1 else scores).T

    @abstractmethod
    def _scores(self, sums: Floats) -> Floats:
        """Turn the trees' sums into F. Both are (sum, row)."""

    @abstractmethod
    def _problem(self, scores: Floats, members: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Return the responses and the weights that the next trees fit."""


class LogitBoost(Boosting):
    """Newton steps on the binomial or multinomial likelihood: the paper's algorithms 3 and 6."""

    def _scores(self, sums: Floats) -> Floats:
        n = len(sums)
        return self.learning_rate * (sums / 2 if n == 1 else (n - 1) / n * (sums - sums.mean(axis=0)))

    def _problem(self, scores: Floats, members: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        if len(scores) == 1:
            p, q = expit(2 * scores), expit(-2 * scores)
        else:
            p = softmax(scores, axis=0)
            q = (1 - np.eye(len(p))) @ p  # 1 - p would lose its digits as p nears 1
        responses = np.where(members, 1, -1) / np.maximum(np.where(members, p, q), 1 / _MAX_RESPONSE)
        return responses, np.maximum(p * q, _MIN_WEIGHT)


class GentleBoost(Boosting):
    """Newton steps on the exponential loss: algorithm 4, and for more classes each against the rest (algorithm 5)."""

    def _scores(self, sums: Floats) -> Floats:
        return self.learning_rate * sums

    def _problem(self, scores: Floats, members: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        signs = np.where(members, 1.0, -1.0)
        losses = -signs * scores
        return signs, np.exp(losses - losses.max(axis=1, keepdims=True))

    def _logits(self, scores: Floats) -> Floats:
        return super()._logits(scores) if len(scores) == 1 else log_expit(2 * scores.T)
