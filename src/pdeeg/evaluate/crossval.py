"""The one evaluation loop of all models."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg.base.console import Bar, progress
from pdeeg.base.errors import Notice
from pdeeg.base.parallel import Compute
from pdeeg.evaluate.fold import Outcome, run_fold
from pdeeg.evaluate.metrics import point_metrics, probability_columns, summarise
from pdeeg.evaluate.splits import Fold, Splitter
from pdeeg.models.base import Classifier
from pdeeg.transforms.features import Features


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

    def scores(self, seed: int = 0) -> dict[str, dict[str, Any]]:
        """Return every metric and its interval, under ``subject`` and ``window``."""
        levels = {"subject": self.predictions, "window": self.windows}
        return {level: summarise(rows, self.classes, seed, self.cv.paired) for level, rows in levels.items()}


def cross_validate(
    model: Classifier,
    X: Features,
    cv: Splitter,
    seed: int = 0,
    compute: Compute | None = None,
    store: Path | None = None,
) -> Evaluation:
    """Fit a fresh model in each fold and predict the items held out.

    Parameters
    ----------
    store
        A folder for finished folds, their models and checkpoints. It must belong to this experiment alone: whatever
        it holds is taken as done.
    """
    folds = cv.folds(X, seed)
    outcomes = []
    with progress("Cross-validation", len(folds)) as bar:
        job = partial(run_fold, model, X, seed, store, partial(_show, bar, len(folds)))
        for outcome in (compute or Compute()).map(job, folds, threaded=model.threaded):
            outcomes.append(outcome)
            bar.update(len(outcomes))

    done = list(zip(folds, outcomes, strict=True))
    parts = [_windows(X, fold, outcome) for fold, outcome in done]
    windows = pd.concat(parts, ignore_index=True)
    return Evaluation(
        X.classes,
        cv,
        per_person(windows, X.classes),
        windows,
        pd.DataFrame([_fold_row(X, *pair, part) for pair, part in zip(done, parts, strict=True)]),
        pd.DataFrame([_epoch_row(fold, row) for fold, outcome in done for row in outcome.history]),
        tuple(dict.fromkeys(notice for outcome in outcomes for notice in outcome.notices)),
        [outcome.details for outcome in outcomes],
    )


def per_person(windows: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """Average the items of each person, label and repeat. ``fold`` is -1 where they lay in several folds."""
    groups = windows.groupby(["subject", "label", "repeat"])
    fold = groups["fold"].first().where(groups["fold"].nunique() == 1, -1)
    return pd.concat([fold, groups[probability_columns(classes)].mean()], axis=1).reset_index()


def _show(bar: Bar, n_folds: int, fold: int, share: float, detail: str) -> None:
    bar.update(fold + share, f"fold {fold + 1}/{n_folds}, {detail}")


def _windows(X: Features, fold: Fold, outcome: Outcome) -> pd.DataFrame:
    rows = X.table.iloc[fold.test].assign(repeat=fold.repeat, fold=fold.number)
    return rows.assign(**dict(zip(probability_columns(X.classes), outcome.probabilities.T, strict=True)))


def _epoch_row(fold: Fold, row: dict[str, float]) -> dict[str, float]:
    return {"fold": fold.number} | {name: math.nan if value is None else value for name, value in row.items()}


def _fold_row(X: Features, fold: Fold, outcome: Outcome, windows: pd.DataFrame) -> dict[str, float]:
    row = {
        "fold": fold.number,
        "n_train": X.table["subject"].iloc[fold.train].nunique(),
        "n_test": windows["subject"].nunique(),
        "seconds": round(outcome.seconds, 2),
    }
    for level, rows in (("subject", per_person(windows, X.classes)), ("window", windows)):
        row |= {f"{level}_{name}": value for name, value in point_metrics(rows, X.classes).items()}
    return row
