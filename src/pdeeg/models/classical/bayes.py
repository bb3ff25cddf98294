"""Gaussian naive Bayes, for few rows and many correlated columns."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.naive_bayes import GaussianNB

from pdeeg.base.bounds import Positive
from pdeeg.models.classical.margins import temperature

Floats = NDArray[np.float64]


@dataclass(repr=False, eq=False)
class NaiveBayes(ClassifierMixin, BaseEstimator):
    """One Gaussian for each class and standardised column.

    Parameters
    ----------
    smoothing
        Added to every variance, so that a column that is constant within a class cannot decide alone.
    max_margin
        Correlated columns count the same evidence many times. Log-odds are therefore scaled down until their mean
        size on the training rows is at most this. None leaves them as they are.
    """

    smoothing: Positive = 0.01
    max_margin: Positive | None = 2.0

    def fit(self, X: Floats, y: NDArray, sample_weight: Floats | None = None) -> Self:
        weights = np.ones(len(X)) if sample_weight is None else sample_weight
        # scikit-learn's own smoothing is a share of the largest variance, which may itself be zero.
        self.gaussians_ = GaussianNB(var_smoothing=0).fit(X, y, sample_weight=weights)
        self.gaussians_.var_ += self.smoothing
        self.classes_ = self.gaussians_.classes_
        self.temperature_ = temperature(self.gaussians_.predict_joint_log_proba(X), weights, self.max_margin)
        return self

    def predict_proba(self, X: Floats) -> Floats:
        return softmax(self.gaussians_.predict_joint_log_proba(X) / self.temperature_, axis=1)

    def predict(self, X: Floats) -> NDArray:
        return self.gaussians_.predict(X)
