"""Kernel ridge regression on one row a recording, for cohorts of a few dozen people."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from safetensors import SafetensorError
from safetensors.numpy import load_file, save_file

from pdeeg.base.bounds import Positive
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import read_stamped, write_json
from pdeeg.models.base import Model, Monitor
from pdeeg.models.blend import Floats, calibration_slope
from pdeeg.models.classical.tabular import as_rows
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features
from pdeeg.transforms.markers.spectral import view_of

FORMAT = 1
_FILE, _ARRAYS = "kernel_ridge.json", "kernel_ridge.safetensors"
_PART = ["subject", "recording", "condition", "stage"]


@dataclass(repr=False, eq=False, kw_only=True)
class KernelRidge(Model):
    """The mean of several kernel ridge regressions, one for each view and kernel.

    A row is the mean of the items of a recording's condition and stage. A view is a block of columns, such as the
    power or the envelope's SD of `pdeeg.transforms.markers`; other features are one view. Each regression solves
    ``(K + penalty) a = y`` for the standardised columns of its view, with K centred and scaled to a mean diagonal of 1.
    Leaving out one person then has a closed form, which chooses the penalty and calibrates the mean.

    Parameters
    ----------
    views
        The views to use. None takes all.
    kernels
        The RBF kernel is ``exp(-d² / median d²)`` over the training rows.

    Attributes
    ----------
    held_out_
        The outputs for each training item, from a fit without its person.
    """

    threaded: ClassVar[bool] = False

    views: list[str] | None = None
    kernels: list[Literal["linear", "rbf"]] = field(default_factory=lambda: ["linear", "rbf"])
    penalties: list[Positive] = field(default_factory=lambda: [0.1, 0.3, 1.0, 3.0, 10.0])

    def check(self, axes: tuple[Axis, ...]) -> None:
        if not (self.kernels and self.penalties):
            raise InputError("model.kernels and model.penalties each need a value.")
        if not self._columns(axes):
            raise InputError(
                f"These features have none of the views {listing(self.views or ())}. "
                f"They have: {listing(_views(axes))}. Use transform=markers, or set model.views=null."
            )

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        self.check(X.axes)
        part = X.table.assign(y=y).groupby([*_PART, "y"]).ngroup().to_numpy()
        first = np.unique(part, return_index=True)[1]
        subjects, y, rows = X.table["subject"].iloc[first], np.asarray(y)[first], _mean_rows(X, part)
        weights, response = X.target.weights(subjects, y), X.target.response(subjects, y)
        self.classes_, self.centre_, self.scale_ = np.arange(len(X.classes)), response.centre, response.scale
        self.mean_, self.sd_ = _moments(rows)
        self.rows_ = self._standard(rows)

        people = pd.factorize(subjects)[0]
        weights = weights * (people.max() + 1) / len(people)  # A penalty is counted in people, however many rows.
        solver = _Solver(response.values - np.average(response.values, axis=0, weights=weights), weights, people)
        fits = [solver.best(kernel, self.penalties) for kernel in self._kernels(X.axes, self.rows_, learn=True)]
        self.duals_, self.intercepts_, held_out = (np.array(part) for part in zip(*fits, strict=True))
        # A small penalty fits every training row whatever its weight, and so leans new people to the larger class.
        lean = np.average(held_out, axis=1, weights=weights)
        self.intercepts_, held_out = self.intercepts_ - lean, (held_out - lean[:, None]).mean(axis=0)
        self.slope_ = calibration_slope(held_out, people, response)
        self.held_out_ = self._outputs(X, held_out)[part]
        return self

    def outputs(self, X: Features) -> Floats:
        if not len(X):
            return np.empty((0, len(X.target.columns)))
        part = X.table.groupby(_PART).ngroup().to_numpy()
        if (rows := _mean_rows(X, part)).shape[1] != len(self.mean_):
            raise InputError(f"The model was trained on {len(self.mean_)} features, and these are {rows.shape[1]}.")
        kernels = np.array(list(self._kernels(X.axes, self._standard(rows))))
        return self._outputs(X, (kernels @ self.duals_ + self.intercepts_[:, None]).mean(axis=0))[part]

    def save(self, folder: Path) -> None:
        arrays = {name: getattr(self, f"{name}_") for name in ("mean", "sd", "rows", "widths", "duals", "intercepts")}
        save_file({name: np.ascontiguousarray(values) for name, values in arrays.items()}, folder / _ARRAYS)
        numbers = {"centre": self.centre_, "scale": self.scale_, "slope": self.slope_, "n_classes": len(self.classes_)}
        write_json(folder / _FILE, {"format": FORMAT, "settings": asdict(self), **numbers})

    @classmethod
    def load(cls, folder: Path) -> Self:
        about = read_stamped(folder / _FILE, FORMAT)
        try:
            self, arrays = cls(**about["settings"]), load_file(folder / _ARRAYS)
            self.mean_, self.sd_, self.rows_ = arrays["mean"], arrays["sd"], arrays["rows"]
            self.widths_, self.duals_, self.intercepts_ = arrays["widths"], arrays["duals"], arrays["intercepts"]
            self.centre_, self.scale_, self.slope_ = (float(about[name]) for name in ("centre", "scale", "slope"))
            self.classes_ = np.arange(about["n_classes"])
        except (KeyError, TypeError, ValueError, OSError, SafetensorError) as error:
            raise InputError(f"{folder / _FILE} or its arrays are damaged ({error}). Train the model again.") from error
        return self

    def _columns(self, axes: tuple[Axis, ...]) -> list[NDArray[np.intp] | slice]:
        return [columns for name, columns in _views(axes).items() if self.views is None or name in self.views]

    def _standard(self, rows: Floats) -> Floats:
        """A missing value becomes the training mean."""
        return np.nan_to_num((rows - self.mean_) / self.sd_, copy=False)

    def _kernels(self, axes: tuple[Axis, ...], rows: Floats, *, learn: bool = False) -> Iterator[Floats]:
        """Yield each kernel between ``rows`` and the training rows."""
        views = self._columns(axes)
        if learn:
            self.widths_ = np.ones(len(views))
        for number, columns in enumerate(views):
            own, known = rows[:, columns], self.rows_[:, columns]
            products = own @ known.T
            distances = (np.einsum("ij,ij->i", own, own)[:, None] + np.einsum("ij,ij->i", known, known)) - 2 * products
            if learn and (apart := distances[distances > 1e-9]).size:
                self.widths_[number] = np.median(apart)
            for kernel in self.kernels:
                yield products if kernel == "linear" else np.exp(-distances.clip(0) / self.widths_[number])

    def _outputs(self, X: Features, scores: Floats) -> Floats:
        return X.target.from_response(self.slope_ * scores, self.centre_, self.scale_)


class _Solver:
    """Weighted kernel ridge regressions of one centred response (n_rows, n_outputs), with an intercept."""

    def __init__(self, response: Floats, weights: Floats, people: NDArray[np.intp]) -> None:
        self._response, self._roots, self._shares = response, np.sqrt(weights)[:, None], weights / weights.sum()
        self._people = people
        self._several = [np.flatnonzero(people == person) for person in np.flatnonzero(np.bincount(people) > 1)]
        # The mean response without each row's person
        own = np.array([np.bincount(people, self._shares * column) for column in response.T]).T[people]
        self._other_means = -own / np.maximum(1 - np.bincount(people, self._shares)[people], 1e-9)[:, None]

    def best(self, kernel: Floats, penalties: list[float]) -> tuple[Floats, Floats, Floats]:
        """Return the duals and the intercept at the best penalty, and each row's score without its person.

        That score is counted from the others' mean, which by itself would speak against every person's own label.
        """
        roots, means = self._roots, kernel @ self._shares
        centred = kernel - means - means[:, None] + self._shares @ means
        if (size := self._shares @ centred.diagonal()) < 1e-9:  # No column of the view varies.
            return np.zeros_like(self._response), np.zeros(self._response.shape[1]), np.zeros_like(self._response)
        values, vectors = np.linalg.eigh(roots * centred * roots.T / size)
        values, scaled = values.clip(0), roots * self._response
        candidates = []
        for penalty in penalties:
            hat = (vectors * (values / (values + penalty))) @ vectors.T + roots * roots.T / (roots**2).sum()
            errors = self._left_out(hat, scaled - hat @ scaled)
            candidates.append(((errors**2).sum(), penalty, errors))
        _, penalty, errors = min(candidates, key=lambda candidate: candidate[0])
        duals = roots * ((vectors / (values + penalty)) @ (vectors.T @ scaled)) / size
        # The duals add up to zero, so centring a new row's kernel only adds a constant.
        return duals, -means @ duals, self._response - errors / roots - self._other_means

    def _left_out(self, hat: Floats, residuals: Floats) -> Floats:
        """Return the errors of fits without each person: ``(I - H)⁻¹`` of their own rows, times their residuals."""
        errors = residuals / np.maximum(1 - hat.diagonal(), 1e-9)[:, None]
        for rows in self._several:
            errors[rows] = np.linalg.solve((1 + 1e-9) * np.eye(len(rows)) - hat[np.ix_(rows, rows)], residuals[rows])
        return errors


def _mean_rows(X: Features, part: NDArray[np.intp]) -> Floats:
    """Average the items of each part, reading one part at a time if there are several items to it."""
    if len(X) == part.max() + 1:
        return as_rows(X)[np.argsort(part)].astype(float)
    return np.array([as_rows(X[part == number]).mean(axis=0, dtype=float) for number in range(part.max() + 1)])


def _moments(rows: Floats) -> tuple[Floats, Floats]:
    """Return each column's mean and SD over its known values. The SD of a constant one is infinite."""
    known = np.isfinite(rows)
    count = np.maximum(known.sum(axis=0), 1)
    mean = rows.sum(axis=0, where=known) / count
    sd = np.sqrt(np.square(rows - mean).sum(axis=0, where=known) / count)
    return mean, np.where(sd > 1e-6 * np.abs(mean), sd, np.inf)


def _views(axes: tuple[Axis, ...]) -> dict[str, NDArray[np.intp] | slice]:
    return _named_views(axes[0].values) if [axis.name for axis in axes] == ["feature"] else {"other": slice(None)}


@lru_cache(maxsize=4)
def _named_views(names: tuple[str, ...]) -> dict[str, NDArray[np.intp] | slice]:
    views = pd.Series([view_of(str(name)) for name in names])
    return {str(name): np.asarray(columns) for name, columns in views.groupby(views).indices.items()}
