"""One trial: some settings, scored on inner folds of the training people."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

import numpy as np
import pandas as pd

from pdeeg.base.address import masked
from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import Fold
from pdeeg.models.base import Model, Monitor
from pdeeg.search.space import Settings, apply
from pdeeg.targets.intervals import Floats
from pdeeg.transforms.base import Transform
from pdeeg.transforms.features import Features
from pdeeg.transforms.views import carry_back, under


@dataclass(frozen=True)
class Trial:
    """``losses`` is the mean loss so far, after each inner fold that was run."""

    number: int
    settings: Settings
    state: Literal["complete", "pruned", "fail"]
    losses: list[float]
    seconds: float = 0.0
    error: str = ""

    @property
    def loss(self) -> float | None:
        return self.losses[-1] if self.state == "complete" else None


@dataclass(frozen=True)
class TrialRunner:
    """What all trials of a search share. With the same folds and seeds, they differ by their settings alone."""

    model: Model
    transform: Transform | None
    X: Features
    folds: Sequence[Fold]
    seed: int
    progress: Callable[[int, float], None]

    def run(self, limits: Sequence[float], job: tuple[int, Settings]) -> Trial:
        """Run a trial. It is pruned once its loss is above that inner fold's entry in ``limits``."""
        (number, settings), started = job, time.monotonic()
        each: list[float] = []
        means: list[float] = []
        try:
            model, transform = apply(settings, self.model, self.transform)
            for fold in self.folds:
                each.append(self._loss(model, transform, fold, number))
                means.append(fmean(each))
                if fold.number < len(limits) and means[-1] > limits[fold.number]:
                    return Trial(number, settings, "pruned", means, time.monotonic() - started)
        except Exception as error:  # Settings that diverge or do not fit in memory are an answer too.
            if disk_full(error):  # That says nothing about the settings.
                raise
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            return Trial(number, settings, "fail", means, time.monotonic() - started, masked(cause)[:500])
        return Trial(number, settings, "complete", means, time.monotonic() - started)

    def _loss(self, model: Model, transform: Transform | None, fold: Fold, number: int) -> float:
        monitor = Monitor(lambda share, _: self.progress(number, (fold.number + share) / len(self.folds)))
        train, test = self.X[fold.train], self.X[fold.test]
        fitted = fit(model, view(train, transform), derive_seed(self.seed, "inner", fold.number), monitor)
        outputs = predict(fitted, test.unlabelled(), transform, train.target.guess(train.table))
        if not np.isfinite(outputs).all():
            raise InputError("The model gave outputs that are not finite.")
        return person_loss(test, outputs)


def view(X: Features, transform: Transform | None) -> Features:
    return X if transform is None else under(X, transform)


def predict(model: Model, X: Features, transform: Transform | None, guess: Floats | None = None) -> Floats:
    """Give outputs for the items of ``X`` from a model that was fitted under ``transform``."""
    if transform is None:
        return X.target.predict(model, X)
    if not len(seen := under(X, transform)):
        raise InputError(f"The recordings give no item under {transform}. Use longer ones.")
    return carry_back(X, seen, X.target.predict(model, seen), guess)


def person_loss(X: Features, probabilities: Floats) -> float:
    """Return the target's loss of each person's mean outputs."""
    items = pd.DataFrame(probabilities, columns=X.target.columns)
    return X.target.loss(items.groupby([X.table["subject"], X.table["label"]]).mean().reset_index())
