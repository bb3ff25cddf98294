"""The one evaluation loop of all models."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg.base.console import Bar, progress
from pdeeg.base.errors import Notice
from pdeeg.base.parallel import Compute
from pdeeg.evaluate.fold import Outcome, fold_features, run_fold
from pdeeg.evaluate.metrics import fold_scores, per_person
from pdeeg.evaluate.observer import Observer
from pdeeg.evaluate.splits import Fold, Splitter
from pdeeg.models.base import Model
from pdeeg.targets import Classes, Target
from pdeeg.transforms.features import COVARIATE, Features


@dataclass(frozen=True)
class Evaluation:
    """Held-out predictions. The tables are those of `pdeeg.evaluate.result.RunResult`; ``details`` is per fold."""

    classes: tuple[str, ...]
    cv: Splitter
    predictions: pd.DataFrame
    windows: pd.DataFrame
    folds: pd.DataFrame
    history: pd.DataFrame
    notices: tuple[Notice, ...]
    details: list[dict[str, Any]]
    target: Target = field(default_factory=Classes)

    def scores(self, seed: int = 0) -> dict[str, dict[str, Any]]:
        """Return every metric and its interval, under ``subject`` and ``window``."""
        levels = {"subject": self.predictions, "window": self.windows}
        return {
            level: self.target.of(self.classes).scorer(rows, self.cv.paired).summary(seed)
            for level, rows in levels.items()
        }


def cross_validate(
    model: Model,
    X: Features,
    cv: Splitter,
    seed: int = 0,
    compute: Compute | None = None,
    store: Path | None = None,
    observer: Observer | None = None,
) -> Evaluation:
    """Fit a fresh model in each fold and predict the items held out.

    Parameters
    ----------
    store
        A folder for finished folds, their models and checkpoints. It must belong to this experiment alone: whatever
        it holds is taken as done.
    observer
        Is told of each epoch and fold as it ends.
    """
    folds, observer = cv.balanced(X, cv.folds(X, seed), seed), observer or Observer()
    relay = _EpochRelay(observer)
    outcomes, parts, fold_rows, epoch_rows = [], [], [], []
    with progress("Cross-validation", len(folds)) as bar:
        show = partial(_show, bar, len(folds))
        job = partial(run_fold, model, X, seed, store, show, epoch_done=relay, score_training=cv.score_training)
        finished = (compute or Compute()).map(job, folds, threaded=model.threaded)
        for fold, outcome in zip(folds, finished, strict=True):
            outcomes.append(outcome)
            own = fold_features(X, fold)
            parts.append(_windows(*own, outcome))
            fold_rows.append(_fold_row(*own, outcome, parts[-1]))
            epoch_rows += [{"fold": fold.number} | _with_nan(row) for row in outcome.history]
            relay.catch_up(fold.number, outcome.history)
            observer.fold_done(fold.number, fold_rows[-1])
            bar.update(len(outcomes))

    windows = pd.concat(parts, ignore_index=True)
    return Evaluation(
        X.classes,
        cv,
        per_person(windows, X.target),
        windows,
        pd.DataFrame(fold_rows),
        pd.DataFrame(epoch_rows),
        tuple(dict.fromkeys(notice for outcome in outcomes for notice in outcome.notices)),
        [outcome.details for outcome in outcomes],
        X.target,
    )


class _EpochRelay:
    """Passes each epoch to an observer once: at its end if the fold runs in this process, and else with the fold."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._passed: Counter[int] = Counter()

    def __reduce__(self) -> tuple[type, tuple[Observer]]:
        """The observer stays here when a job is sent to a worker."""
        return _EpochRelay, (Observer(),)

    def __call__(self, fold: int, row: dict[str, float]) -> None:
        self._passed[fold] += 1
        self._observer.epoch_done(fold, _with_nan(row))

    def catch_up(self, fold: int, history: list[dict[str, float]]) -> None:
        for row in history[self._passed[fold] :]:
            self(fold, row)


def _show(bar: Bar, n_folds: int, fold: int, share: float, detail: str) -> None:
    bar.update(fold + share, f"fold {fold + 1}/{n_folds}, {detail}")


def _windows(X: Features, fold: Fold, outcome: Outcome) -> pd.DataFrame:
    own = [name for name in X.table if not name.startswith(COVARIATE)]
    rows = X.table[own].iloc[fold.test].assign(repeat=fold.repeat, fold=fold.number)
    rows = rows.assign(**dict(zip(X.target.columns, outcome.probabilities.T, strict=True)))
    return X.target.annotate(rows, X.table.iloc[fold.train])


def _with_nan(row: dict[str, float]) -> dict[str, float]:
    """Undo the ``None`` by which a stored row stands for NaN."""
    return {name: math.nan if value is None else value for name, value in row.items()}


def _fold_row(X: Features, fold: Fold, outcome: Outcome, windows: pd.DataFrame) -> dict[str, float]:
    row = {
        "fold": fold.number,
        "n_train": X.table["subject"].iloc[fold.train].nunique(),
        "n_test": windows["subject"].nunique(),
        "seconds": round(outcome.seconds, 2),
    }
    return row | fold_scores(windows, X.target) | _with_nan(outcome.training)
