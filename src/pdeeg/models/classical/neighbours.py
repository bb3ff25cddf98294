"""Nearest neighbours, for cohorts of any size."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

from pdeeg.base.bounds import Count


@dataclass(repr=False, eq=False)
class Neighbours(ClassifierMixin, BaseEstimator):
    """A vote of the nearest training rows, never more than there are.

    Parameters
    ----------
    n_neighbors
        None takes the square root of the number of rows. Windows of one person lie close together, so a small fixed
        number would ask only the one most similar person.
    """

    n_neighbors: Count | None = None
    vote: Literal["distance", "uniform"] = "distance"

    def fit(self, X: NDArray[np.float64], y: NDArray) -> Self:
        count = min(self.n_neighbors or round(len(X) ** 0.5), len(X))
        self.search_ = KNeighborsClassifier(count, weights=self.vote, algorithm="brute").fit(X, y)
        self.classes_ = self.search_.classes_
        return self

    def predict_proba(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.search_.predict_proba(X)

    def predict(self, X: NDArray[np.float64]) -> NDArray:
        return self.search_.predict(X)


@dataclass(repr=False, eq=False)
class NeighboursRegressor(RegressorMixin, BaseEstimator):
    """The mean label of the nearest training rows, with the settings of `Neighbours`."""

    n_neighbors: Count | None = None
    vote: Literal["distance", "uniform"] = "distance"

    def fit(self, X: NDArray[np.float64], y: NDArray) -> Self:
        count = min(self.n_neighbors or round(len(X) ** 0.5), len(X))
        self.search_ = KNeighborsRegressor(count, weights=self.vote, algorithm="brute").fit(X, y)
        return self

    def predict(self, X: NDArray[np.float64]) -> NDArray:
        return self.search_.predict(X)
