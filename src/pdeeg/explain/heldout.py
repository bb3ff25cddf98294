"""Models with the people whom they never saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.fold import FOLDS_WITH_MODELS
from pdeeg.evaluate.splits import Fold
from pdeeg.models.base import Model
from pdeeg.models.sampling import draw
from pdeeg.search.model import Search
from pdeeg.search.trial import view
from pdeeg.transforms.features import Features


@dataclass(frozen=True)
class HeldOut:
    """One fold's fitted model, its test items ``X``, and the items that it was trained on."""

    model: Model
    X: Features
    train: Features


def sample_items(X: Features, most: int) -> Features:
    """Return at most ``most`` items of each person and label, in order, and the same ones every time."""
    people = pd.factorize(X.table["subject"])[0]
    return X[np.sort(draw(np.arange(len(X)), people, X.y, most, np.random.default_rng(0)))]


def load_held_out(kind: type[Model], X: Features, folds: Sequence[Fold], store: Path) -> list[HeldOut]:
    """Read the models that a run kept in ``store``, which are those of its first folds."""
    if not store.is_dir():
        raise InputError(f"{store} is missing, and held the models of the folds. Train the run again.")
    return [_held_out(kind.load(store / str(f.number)), X[f.test], X[f.train]) for f in folds[:FOLDS_WITH_MODELS]]


def _held_out(model: Model, test: Features, train: Features) -> HeldOut:
    """Take the EEG model inside covariates or a search, with the items as that model sees them."""
    if isinstance(model, Adjusted) and model.model_:
        return _held_out(model.model_, model.adjust(test), model.adjust(train))
    if isinstance(model, Search):
        return HeldOut(model.model_, view(test, model.transform_), view(train, model.transform_))
    return HeldOut(model, test, train)
