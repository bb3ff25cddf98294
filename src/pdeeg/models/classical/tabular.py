"""Any scikit-learn estimator as a model: items become rows of numbers, and people are weighed equally."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from pdeeg.base.bounds import Count
from pdeeg.base.seeds import derive_seed
from pdeeg.models.base import Model, Monitor
from pdeeg.models.classical.calibration import held_out_slope, saturates, softened
from pdeeg.models.classical.forms import form_for, gives_probabilities
from pdeeg.models.classical.skops_file import read_estimator, write_estimator
from pdeeg.models.sampling import draw
from pdeeg.targets import Target
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

_FILE = "estimator.skops"
_BATCH_VALUES = 8_000_000  # Whole nights are predicted a part at a time.


@dataclass(repr=False, eq=False, kw_only=True)
class Tabular(Model):
    """Reduce, standardise and predict, all fitted on the training items alone.

    Parameters
    ----------
    estimator
        A classifier with ``predict_proba``, or a regressor; see `form_for`. Its ``fit`` gets ``sample_weight``,
        ``groups`` (people) and ``labels`` (``X.y``) if it takes them. A classifier that takes no weights has its
        probabilities divided by the classes' shares instead. A booster is calibrated on held-out training people.
    reducer
        A transformer from `as_rows` to fewer or better columns. Its ``fit`` gets the same, and ``axes``:
        those of `row_axes`.
    items_per_person
        The most training items of one person and label, drawn at random. None takes all.
    """

    threaded: ClassVar[bool] = False

    estimator: Any
    reducer: Any = None
    items_per_person: Count | None = 256

    def check_target(self, target: Target) -> None:
        form_for(self.estimator, target)

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        estimator = form_for(self.estimator, X.target)
        y, people = np.asarray(y), pd.factorize(X.table["subject"], sort=True)[0]
        rng = np.random.default_rng(derive_seed(self.random_state, "items"))
        chosen = np.sort(draw(np.arange(len(X)), people, y, self.items_per_person, rng))
        X, y = X[chosen], y[chosen]
        weights = X.target.weights(X.table["subject"], y)
        extras = {"sample_weight": weights, "groups": people[chosen], "axes": row_axes(X.axes), "labels": y}
        self.classes_ = np.arange(len(X.classes))
        if gives_probabilities(estimator):
            # XGBoost refuses labels with a gap, which a class absent from training leaves.
            self.seen_, y = np.unique(y, return_inverse=True)
            weighted = has_fit_parameter(estimator, "sample_weight")
            self.shares_ = np.ones(len(self.seen_)) if weighted else np.unique_counts(y).counts / len(y)
        else:
            response = X.target.response(X.table["subject"], y)
            y = response.centre + response.scale * response.values[:, 0]

        raw: NDArray[np.floating] = as_rows(X)
        if X.axes and X.axes[0].name == "feature":  # A user's own table may have empty cells.
            self.medians_ = pd.DataFrame(raw).median().fillna(0).to_numpy(raw.dtype)
        raw = self._filled(raw)
        self.reducer_ = None if self.reducer is None else self._fitted(self.reducer, raw, y, extras)
        rows = self._reduced(raw)
        self.scaler_ = StandardScaler().fit(rows, sample_weight=weights)
        rows = self.scaler_.transform(rows)
        self.estimator_ = self._fitted(estimator, rows, y, extras)
        if gives_probabilities(estimator) and saturates(estimator):
            self.slope_ = held_out_slope(partial(self._fitted, estimator), rows, y, people[chosen], rng)
        self.details_ = getattr(self.reducer_, "details_", {})
        return self

    def outputs(self, X: Features) -> NDArray[np.float64]:
        size = max(1, _BATCH_VALUES // int(np.prod(X.shape[1:])))
        batches = (self._outputs(as_rows(X[start : start + size])) for start in range(0, len(X), size))
        return np.vstack([np.empty((0, max(1, len(self.classes_)))), *batches])

    def _outputs(self, raw: NDArray[np.floating]) -> NDArray[np.float64]:
        rows = self.scaler_.transform(self._reduced(self._filled(raw)))
        if not gives_probabilities(self.estimator_):
            return np.reshape(self.estimator_.predict(rows), (-1, 1))
        probabilities = np.zeros((len(rows), len(self.classes_)))
        slope = getattr(self, "slope_", 1.0)  # Only boosters have one, and not those of the first release.
        probabilities[:, self.seen_] = softened(self.estimator_.predict_proba(rows), slope) / self.shares_
        return probabilities / probabilities.sum(axis=1, keepdims=True)

    def save(self, folder: Path) -> None:
        write_estimator(folder / _FILE, self)

    @classmethod
    def load(cls, folder: Path) -> Self:
        return read_estimator(folder / _FILE, cls)

    def _filled(self, rows: NDArray[np.floating]) -> NDArray[np.floating]:
        return np.where(np.isnan(rows), self.medians_, rows) if hasattr(self, "medians_") else rows

    def _reduced(self, rows: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.asarray(rows if self.reducer_ is None else self.reducer_.transform(rows), dtype=np.float64)

    def _fitted(self, template: Any, rows: NDArray[np.floating], y: NDArray[Any], extras: dict[str, Any]) -> Any:
        estimator = clone(template)
        seeds = [name for name in estimator.get_params() if name.split("__")[-1] == "random_state"]
        estimator.set_params(**dict.fromkeys(seeds, self.random_state))
        return estimator.fit(
            rows, y, **{name: value for name, value in extras.items() if has_fit_parameter(estimator, name)}
        )


def as_rows(X: Features) -> NDArray[np.float32]:
    """Flatten each item. Where a window starts is arbitrary, so a time axis gives way to its mean and SD."""
    time = [number for number, axis in enumerate(X.axes, start=1) if axis.name == "time"]
    parts = []
    for values in X.batches():
        if time:
            values = np.stack([values.mean(axis=time[0]), values.std(axis=time[0])], axis=-1)
        parts.append(values.reshape(len(values), -1))
    return np.concatenate(parts)


def row_axes(axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """Return the axes whose product, in order, is the columns of `as_rows`."""
    kept = tuple(axis for axis in axes if axis.name != "time")
    return kept if len(kept) == len(axes) else (*kept, Axis("statistic", ("mean", "SD")))
