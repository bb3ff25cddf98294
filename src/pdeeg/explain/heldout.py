"""Models with the people whom they never saw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.fold import FOLDS_WITH_MODELS, fold_features, has_model
from pdeeg.evaluate.splits import Fold
from pdeeg.harmonise.columns import SharedColumns
from pdeeg.harmonise.model import Harmonised
from pdeeg.models.base import Model
from pdeeg.models.sampling import draw
from pdeeg.search.model import Search
from pdeeg.search.trial import view
from pdeeg.targets import Classes
from pdeeg.transforms.features import Features


@dataclass(frozen=True)
class HeldOut:
    """One fold's fitted model, its test items ``X``, and the items that it was trained on.

    If the run has covariates, ``model`` is the EEG model inside, and ``whole`` is the fold with them.
    """

    model: Model
    X: Features
    train: Features
    whole: "HeldOut | None" = None


def sample_items(X: Features, most: int) -> Features:
    """Return at most ``most`` items of each person and label, in order, and the same ones every time."""
    people = pd.factorize(X.table["subject"])[0]
    return X[np.sort(draw(np.arange(len(X)), people, X.y, most, np.random.default_rng(0)))]


def load_held_out(kind: type[Model], X: Features, folds: Sequence[Fold], store: Path) -> list[HeldOut]:
    """Read the models that a run kept in ``store``."""
    if not store.is_dir():
        raise InputError(f"{store} is missing, and held the models of the folds. Train the run again.")
    stored = (fold_features(X, fold) for fold in stored_folds(folds, store))
    return [unwrap(kind.load(store / str(fold.number)), own[fold.test], own[fold.train]) for own, fold in stored]


def stored_folds(folds: Sequence[Fold], store: Path) -> list[Fold]:
    return [fold for fold in folds if fold.number < FOLDS_WITH_MODELS or has_model(store / str(fold.number))]


def unwrap(model: Model, test: Features, train: Features) -> HeldOut:
    """Take the EEG model inside its wrappers or a search, with the items as that model sees them."""
    if isinstance(model, Adjusted) and model.model_:
        return replace(unwrap(model.model_, model.adjust(test), model.adjust(train)), whole=HeldOut(model, test, train))
    if isinstance(model, Harmonised | SharedColumns):
        return unwrap(model.model_, model.adjust(test), model.adjust(train))
    if isinstance(model, Search):
        return HeldOut(model.model_, view(test, model.transform_), view(train, model.transform_))
    return HeldOut(model, test, train)


def as_classes(folds: Sequence[HeldOut]) -> list[HeldOut]:
    """For a score or a risk, relabel the held-out people as two classes: below and above the mean of their labels.

    Together with `pdeeg.explain.margins.margins`, a method made for classes then shows what lowers a network's output
    in the first, and what raises it in the second.
    """
    target = folds[0].X.target
    if target.classes:
        return list(folds)
    names = (f"Lower {target.quantity('')}", f"Higher {target.quantity('')}")
    table = pd.concat(fold.X.table for fold in folds)
    above = target.response(table["subject"], target.y(table["label"])).values[:, 0] > 0
    labels = np.split(np.where(above, names[1], names[0]), np.cumsum([len(fold.X) for fold in folds])[:-1])
    return [
        replace(fold, X=replace(fold.X, table=fold.X.table.assign(label=own), classes=names, target=Classes()))
        for fold, own in zip(folds, labels, strict=True)
    ]


def sides_note(folds: Sequence[HeldOut]) -> str:
    """Say what `as_classes` did, as a sentence to append to a method."""
    if (target := folds[0].X.target).classes:
        return ""
    name = target.quantity("")
    return (
        f" This network has one output. The two classes here are the people whose outcome shows a lower and a higher "
        f"{name} than the mean: what speaks for the first lowers the predicted {name}, and for the second raises it."
    )
