"""Any model, on features from which each site's own level has been removed."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from safetensors import SafetensorError
from safetensors.numpy import load_file, save_file

from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import read_stamped, write_json
from pdeeg.covariates.model import Adjusted, transform_key
from pdeeg.data.text import fold
from pdeeg.evaluate.fold import fit
from pdeeg.harmonise.combat import Method, correction, reference
from pdeeg.harmonise.items import moments, moved
from pdeeg.models.base import Model, Monitor
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.base import Transform
from pdeeg.transforms.features import Features
from pdeeg.transforms.views import under

FORMAT = 1
FILE, ARRAYS = "harmonise.json", "harmonise.safetensors"
FEWEST_PEOPLE = 6  # The mean of fewer says more about them than about their site.

_OWN = "own"  # The run's own transform


@dataclass(repr=False, eq=False, kw_only=True)
class Harmonised(Model):
    """A model, and the correction of each training site under each transform that the model asks for.

    A site that was not in training is placed by its own unlabelled items, so the answer for one of its people depends
    on who else is given with them. A site of fewer than `FEWEST_PEOPLE` is left as it is.
    """

    model: Model
    method: Method

    @property
    def threaded(self) -> bool:  # type: ignore[override]
        return self.model.threaded

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        X = X.labelled(y)
        self.classes_, self.arrays_ = np.arange(len(X.classes)), dict[str, Floats]()
        self.sites_ = sorted(set(_sites(X)) - set(small_sites(X)))
        self.model_ = fit(self.model, self.adjust(X, learn=True), self.random_state, monitor)
        self.history_, self.notices_ = getattr(self.model_, "history_", []), getattr(self.model_, "notices_", [])
        self.details_ = getattr(self.model_, "details_", {})
        return self

    def outputs(self, X: Features) -> Floats:
        return X.target.predict(self.model_, self.adjust(X))

    def adjust(self, X: Features, *, learn: bool = False) -> Features:
        """Return the items as the inner model sees them. The reference is learned from ``X`` only in `fit`."""
        return replace(self.corrected(X, _OWN, learn=learn), origin=X.origin and _HarmonisedOrigin(self, X, learn))

    def corrected(self, X: Features, key: str, *, learn: bool) -> Features:
        if not len(X):
            return X
        numbers, sites = pd.factorize(_sites(X))
        if key not in self.arrays_:
            if not learn:
                raise InputError("The model has no harmonisation for one of its transforms. Train it again.")
            found = {site: moments(X[numbers == number]) for number, site in enumerate(sites)}
            self.arrays_[key] = centre, spread = reference(list(found.values()))
            for site in set(found) & set(self.sites_):
                self.arrays_[f"{key}/{site}"] = correction(found[site], centre, spread, self.method)
        (centre, spread), small, corrections = self.arrays_[key], small_sites(X), []
        for number, site in enumerate(sites):
            if f"{key}/{site}" in self.arrays_:
                corrections.append(self.arrays_[f"{key}/{site}"])
            elif site in small:
                corrections.append(np.stack([np.ones_like(centre), np.zeros_like(centre)]))
            else:
                corrections.append(correction(moments(X[numbers == number]), centre, spread, self.method))
        return moved(X, numbers, np.array(corrections))

    def save(self, folder: Path) -> None:
        self.model_.save(folder)
        save_file(self.arrays_, folder / ARRAYS)
        about = {"format": FORMAT, "model": class_name(self.model_), "method": self.method, "sites": self.sites_}
        write_json(folder / FILE, about)

    @classmethod
    def load(cls, folder: Path) -> Self:
        about = read_stamped(folder / FILE, FORMAT)
        try:
            kind = trusted_class(about["model"], Model)  # type: ignore[type-abstract]
            method, sites, arrays = about["method"], list(about["sites"]), load_file(folder / ARRAYS)
            if issubclass(kind, Harmonised | Adjusted) or method not in get_args(Method):
                raise TypeError("its model or method is invalid")
        except (KeyError, TypeError, OSError, SafetensorError) as error:
            raise InputError(f"{folder / FILE} or its arrays are damaged ({error}). Train the model again.") from error
        self = cls(model=kind.load(folder), method=method)
        self.model_, self.sites_, self.arrays_ = self.model, sites, arrays
        self.details_ = getattr(self.model_, "details_", {})
        return self


@dataclass(frozen=True)
class _HarmonisedOrigin:
    """The recordings of ``X`` under other transforms, harmonised too."""

    model: Harmonised
    X: Features
    learn: bool

    def __call__(self, transform: Transform) -> Features:
        return self.model.corrected(under(self.X, transform).unlabelled(), transform_key(transform), learn=self.learn)


def harmonised_in(model: Model) -> Harmonised | None:
    inner = model.model_ if isinstance(model, Adjusted) else model
    return inner if isinstance(inner, Harmonised) else None


def small_sites(X: Features) -> list[str]:
    people = X.table["subject"].groupby(_sites(X)).nunique()
    return list(people.index[people < FEWEST_PEOPLE])


def placing_notices(model: Model, X: Features) -> list[Notice]:
    """Say how a fitted model that harmonises treats those sites of ``X`` that it was not trained on."""
    if not (found := harmonised_in(model)):
        return []
    new, notices = set(_sites(X)) - set(found.sites_), []
    small = new & set(small_sites(X))
    if small:
        message = (
            f"The model harmonises sites, and fewer than {FEWEST_PEOPLE} people cannot place {_named(small)}. Their "
            "features are used as they are, so the answers may be off. Give a whole cohort to pdeeg validate."
        )
        notices.append(Notice("not_harmonised", message))
    if new - small:
        message = (
            f"The model places {_named(new - small)} by its own people's unlabelled features ({found.method}), so each "
            "answer depends on the others. If its share of patients is unlike that in training, answers are shifted."
        )
        notices.append(Notice("harmonised", message))
    return notices


def _named(sites: set[str]) -> str:
    return listing(sorted(site or "an unnamed site" for site in sites))


def _sites(X: Features) -> pd.Series:
    return X.table["site"].map({name: fold(name) for name in X.table["site"].unique()})
