"""Choosing among the columns of pooled tables inside ``fit``, so that a test site has no say in it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError
from pdeeg.base.files import read_stamped, write_json
from pdeeg.data.cohort import Cohort
from pdeeg.data.features.table import Row
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Model, Monitor
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.features import Features

FORMAT = 1
FILE = "columns.json"


def lacking_columns(cohort: Cohort) -> dict[str, list[int]]:
    """Return, by site, the positions of the columns for which a table of that site has no value."""
    tables: dict[Path, list[Row]] = {}
    for row in cast(tuple[Row, ...], cohort.sources):
        tables.setdefault(row.path, []).append(row)
    lacking: dict[str, list[int]] = {}
    for rows in tables.values() if len(tables) > 1 else ():
        if empty := np.flatnonzero(np.isnan([row.values for row in rows]).all(axis=0)).tolist():
            for site in {row.site for row in rows}:
                lacking[site] = sorted({*lacking.get(site, ()), *empty})
    return lacking


@dataclass(repr=False, eq=False, kw_only=True)
class SharedColumns(Model):
    """A model of the columns that every training site has. To it, one that a test site lacks is a missing value."""

    model: Model
    lacking: dict[str, list[int]]

    @property
    def threaded(self) -> bool:  # type: ignore[override]
        return self.model.threaded

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        unshared = {position for site in X.table["site"].unique() for position in self.lacking.get(site, ())}
        self.kept_ = sorted(set(range(X.shape[1])) - unshared)
        self.model_ = fit(self.model, self.adjust(X.labelled(y)), self.random_state, monitor)
        self.classes_, self.history_ = np.arange(len(X.classes)), getattr(self.model_, "history_", [])
        self.notices_, self.details_ = getattr(self.model_, "notices_", []), getattr(self.model_, "details_", {})
        return self

    def outputs(self, X: Features) -> Floats:
        return X.target.predict(self.model_, self.adjust(X))

    def adjust(self, X: Features) -> Features:
        axis = X.axes[0]
        names, units = (tuple(part[at] for at in self.kept_ if part) for part in (axis.values, axis.units))
        return Features.from_array(
            X.load()[:, self.kept_], X.table, X.target, [replace(axis, values=names, units=cast(Any, units))]
        )

    def save(self, folder: Path) -> None:
        self.model_.save(folder)
        write_json(folder / FILE, {"format": FORMAT, "model": class_name(self.model_), "kept": self.kept_})

    @classmethod
    def load(cls, folder: Path) -> Self:
        about = read_stamped(folder / FILE, FORMAT)
        try:
            kind, kept = trusted_class(about["model"], Model), list(map(int, about["kept"]))  # type: ignore[type-abstract]
            if issubclass(kind, SharedColumns):
                raise TypeError("it names itself")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{folder / FILE} is damaged ({error}). Train the model again.") from error
        self = cls(model=kind.load(folder), lacking={})
        self.model_, self.kept_ = self.model, kept
        return self
