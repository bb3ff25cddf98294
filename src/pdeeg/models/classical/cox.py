"""Cox's proportional hazards model (1972) with a ridge penalty, on the partial likelihood of statsmodels."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize
from sklearn.base import BaseEstimator, RegressorMixin

from pdeeg.base.bounds import NonNegative
from pdeeg.base.errors import InputError
from pdeeg.targets.survival_metrics import times_and_events

Floats = NDArray[np.float64]


@dataclass(repr=False, eq=False)
class Cox(RegressorMixin, BaseEstimator):
    """Maximise ``log L(w) - penalty * n_columns * |w|² / 2`` over people's mean rows, with Efron's ties.

    A prediction is the log hazard ratio against the mean training person. On standardised columns, a penalty of 1 is
    the prior that this has an SD of about 1 between people, however many columns there are.
    """

    target: ClassVar[str] = "survival"

    penalty: NonNegative = 1.0

    def fit(self, X: Floats, y: Floats, groups: NDArray | None = None, labels: Floats | None = None) -> Self:
        """Fit times that are negative where censored: ``labels`` if given, else ``y``. ``groups`` are the people."""
        from statsmodels.duration.hazard_regression import PHReg

        people = (
            pd.DataFrame(X)
            .groupby([np.arange(len(X)) if groups is None else groups, y if labels is None else labels])
            .mean()
        )
        time, event = times_and_events(people.index.get_level_values(1).to_numpy(float))
        if not event.any():
            raise InputError("None of a fold's training people had the event. Lower cv.n_splits, or add people.")
        self.centre_ = people.to_numpy().mean(axis=0)
        # The best weights lie in the span of the rows, which are far fewer than the columns.
        left, sizes, right = np.linalg.svd(people.to_numpy() - self.centre_, full_matrices=False)
        kept, strength = sizes > 1e-9 * sizes[0], self.penalty * len(self.centre_)
        self.coef_ = np.zeros(len(self.centre_))
        if kept.any():
            likelihood = PHReg(time, (left * sizes)[:, kept], event.astype(int), ties="efron")
            found = minimize(
                lambda w: strength * (w @ w) / 2 - likelihood.loglike(w),
                np.zeros(kept.sum()),
                jac=lambda w: strength * w - likelihood.score(w),
                hess=lambda w: strength * np.eye(len(w)) - likelihood.hessian(w),
                method="trust-exact",
            )
            self.coef_ = found.x @ right[kept]
        return self

    def predict(self, X: Floats) -> Floats:
        return (X - self.centre_) @ self.coef_
