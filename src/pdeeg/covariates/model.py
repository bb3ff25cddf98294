"""Any model, with covariates taken out of its features or added to its answer. All is learned inside ``fit``."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from safetensors import SafetensorError
from safetensors.numpy import load_file, save_file
from sklearn.linear_model import LogisticRegression

from pdeeg.base.classes import class_name, trusted_class
from pdeeg.base.errors import InputError
from pdeeg.base.files import digest, plain, read_stamped, write_json
from pdeeg.base.seeds import derive_seed
from pdeeg.covariates.columns import Coding, attach
from pdeeg.covariates.residuals import fit_slopes, without
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Model, Monitor
from pdeeg.models.classical.tabular import Tabular
from pdeeg.models.sampling import person_folds
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.base import Transform
from pdeeg.transforms.features import COVARIATE, Features
from pdeeg.transforms.views import under

FORMAT = 1
FILE = "covariates.json"

_INNER_FOLDS = 4
_PART = ["subject", "recording", "condition", "stage"]
_OWN = "own"  # The slopes of the run's own transform


@dataclass(repr=False, eq=False, kw_only=True)
class Adjusted(Model):
    """An EEG model and covariates.

    Parameters
    ----------
    model
        None leaves the EEG out, which gives the baseline of the added columns alone.
    remove
        Every feature, under every transform that the model asks for, is regressed on these, and it gets the rest.
    add
        A linear model combines these with the EEG model's answer for each recording. It learns from answers for
        people held out in inner folds. Set beside hundreds of EEG columns instead, one clinical column would be lost.
    """

    model: Model | None
    remove: list[str] = field(default_factory=list)
    add: list[str] = field(default_factory=list)

    @property
    def threaded(self) -> bool:  # type: ignore[override]
        return self.model is not None and self.model.threaded

    def fit(self, X: Features, y: NDArray[Any], monitor: Monitor | None = None) -> Self:
        X = X.labelled(y)
        self.classes_, self.slopes_ = np.arange(len(X.classes)), dict[str, NDArray[np.float32]]()
        self.removed_, self.added_ = Coding.fit(X.table, self.remove), Coding.fit(X.table, self.add)
        self.model_, self.combiner_, held_out = None, None, None
        if self.model is not None:
            seen = self.adjust(X, learn=True)
            held_out = self._held_out(self.model, seen) if self.add else None
            self.model_ = fit(self.model, seen, self.random_state, monitor)
        if self.add:
            rows = self._rows(X, held_out)
            self.combiner_ = Tabular(estimator=LogisticRegression(), items_per_person=None).fit(rows, rows.y)
        self.guess_ = X.target.guess(X.table)
        self.history_, self.notices_ = getattr(self.model_, "history_", []), getattr(self.model_, "notices_", [])
        self.details_ = getattr(self.model_, "details_", {})
        return self

    def outputs(self, X: Features) -> Floats:
        eeg = None if self.model_ is None else X.target.predict(self.model_, self.adjust(X))
        if self.combiner_ is None:
            assert eeg is not None
            return eeg
        rows = self._rows(X, None if eeg is None else X.target.evidence(eeg, self.guess_))
        # Rounded, so that rounding error does not rank people whom the columns cannot tell apart.
        return self.combiner_.outputs(rows).round(12)[X.table.groupby(_PART).ngroup()]

    def adjust(self, X: Features, *, learn: bool = False) -> Features:
        """Return the items as the EEG model sees them. Slopes are learned from ``X`` only in `fit`."""
        if not self.remove:
            return X
        if learn:
            self.slopes_[_OWN] = fit_slopes(X, self.removed_(X.table))
        adjusted = without(X, self.removed_(X.table), self.slopes_[_OWN])
        return replace(adjusted, origin=X.origin and _AdjustedOrigin(self, X, learn))

    def save(self, folder: Path) -> None:
        assert self.model_ is not None
        self.model_.save(folder)
        (own := folder / "covariates").mkdir(exist_ok=True)
        save_file(self.slopes_, own / "slopes.safetensors")
        if self.combiner_:
            self.combiner_.save(own)
        codings = {"removed": asdict(self.removed_), "added": asdict(self.added_)}
        write_json(
            folder / FILE,
            {"format": FORMAT, "model": class_name(self.model_), "guess": self.guess_.tolist(), **codings},
        )

    @classmethod
    def load(cls, folder: Path) -> Self:
        about = read_stamped(folder / FILE, FORMAT)
        try:
            kind, guess = trusted_class(about["model"], Model), np.array(about["guess"], float)  # type: ignore[type-abstract]
            removed, added = Coding(**about["removed"]), Coding(**about["added"])
            slopes = load_file(folder / "covariates" / "slopes.safetensors")
            if issubclass(kind, Adjusted):
                raise TypeError("it names itself")
        except (KeyError, TypeError, OSError, SafetensorError) as error:
            raise InputError(f"{folder / FILE} or its slopes are damaged ({error}). Train the model again.") from error
        self = cls(model=kind.load(folder), remove=list(removed.levels), add=list(added.levels))
        self.model_, self.removed_, self.added_, self.slopes_, self.guess_ = self.model, removed, added, slopes, guess
        self.combiner_ = Tabular.load(folder / "covariates") if self.add else None
        self.details_ = getattr(self.model_, "details_", {})
        return self

    def _held_out(self, model: Model, X: Features) -> Floats:
        """Return each training item's evidence, from a model that did not see its person."""
        target, groups = X.target, X.target.groups(X.table["label"])
        rng = np.random.default_rng(derive_seed(self.random_state, "covariates"))
        folds = person_folds(X.table["subject"].to_numpy(), X.y, _INNER_FOLDS, rng)
        found = np.zeros((len(X), len(target.columns)))
        for test in (folds == fold for fold in np.unique(folds)):
            if set(groups[~test]) == set(groups):
                outputs = target.predict(fit(model, X[~test], self.random_state), X[test].unlabelled())
                found[test] = target.evidence(outputs, target.guess(X.table[~test]))
        return found

    def _rows(self, X: Features, evidence: Floats | None) -> Features:
        """Return a row for each part of a recording: its added columns, and the mean of its items' evidence."""
        values = self.added_(X.table) if evidence is None else np.hstack([self.added_(X.table), evidence])
        part = X.table.groupby(_PART).ngroup().to_numpy()
        table = X.table.iloc[np.unique(part, return_index=True)[1]]
        return Features.from_array(pd.DataFrame(values).groupby(part).mean(), table, X.target)


@dataclass(frozen=True)
class _AdjustedOrigin:
    """The recordings of ``X`` under other transforms, adjusted too."""

    model: Adjusted
    X: Features
    learn: bool

    def __call__(self, transform: Transform) -> Features:
        known = self.X.table.drop_duplicates("recording").set_index("recording")
        columns = pd.DataFrame({name: known[COVARIATE + name] for name in self.model.remove})
        view, slopes = attach(under(self.X, transform), columns), self.model.slopes_
        design, key = self.model.removed_(view.table), transform_key(transform)
        if key not in slopes:
            if not self.learn or not len(view):
                raise InputError(f"No training items gave the covariates' slopes under {transform}.")
            slopes[key] = fit_slopes(view, design)
        return without(view.unlabelled(), design, slopes[key])


def transform_key(transform: Transform) -> str:
    """Name a transform alike before and after it is stored, which turns a band's edge 4 into 4.0."""
    return digest(class_name(transform), json.loads(json.dumps(transform.settings(), default=plain), parse_int=float))
