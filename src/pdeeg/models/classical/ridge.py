"""Ridge regression whose penalty is counted in people, not in windows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import Ridge

from pdeeg.base.bounds import Positive

Floats = NDArray[np.float64]


@dataclass(repr=False, eq=False)
class PersonRidge(RegressorMixin, BaseEstimator):
    """Minimise the sum over people of their mean squared error, plus ``0.1 / C * n_columns * |w|²``.

    On standardised columns, ``C=0.1`` is the prior that the columns together explain half of the variance. It means
    the same for any number of columns, and for recordings of any length.
    """

    C: Positive = 0.1

    def fit(self, X: Floats, y: Floats, sample_weight: Floats | None = None, groups: NDArray | None = None) -> Self:
        weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
        n_people = len(y) if groups is None else len(np.unique(groups))
        self.ridge_ = Ridge(0.1 / self.C * X.shape[1]).fit(X, y, sample_weight=weights * n_people / weights.sum())
        return self

    def predict(self, X: Floats) -> Floats:
        return self.ridge_.predict(X)
