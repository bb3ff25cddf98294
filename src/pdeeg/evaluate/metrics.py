"""Scoring a table of held-out predictions. The metrics themselves belong to its target."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.targets import Classes, Target, as_target
from pdeeg.targets.intervals import Floats

METRICS = tuple(Classes.metrics)


def point_metrics(rows: pd.DataFrame, classes: Target | Sequence[str]) -> dict[str, float]:
    """Score rows of subject, label and a target's columns. An undefined metric is NaN."""
    return as_target(classes).scorer(rows).point()


def per_person(windows: pd.DataFrame, classes: Target | Sequence[str]) -> pd.DataFrame:
    """Average the items of each person, label and repeat. ``fold`` is -1 where they lay in several folds."""
    groups = windows.groupby(["subject", "label", "repeat"])
    fold = groups["fold"].first().where(groups["fold"].nunique() == 1, -1)
    target = as_target(classes)
    return pd.concat([fold, groups[target.columns].mean(), groups[target.extra_columns].first()], axis=1).reset_index()


def fold_scores(windows: pd.DataFrame, target: Target) -> dict[str, float]:
    """Score one fold's items, as ``subject_<metric>`` and ``window_<metric>``."""
    levels = {"subject": per_person(windows, target), "window": windows}
    return {
        f"{level}_{name}": value for level in levels for name, value in point_metrics(levels[level], target).items()
    }


def summarise(
    rows: pd.DataFrame, classes: Target | Sequence[str], seed: int = 0, paired: bool = False
) -> dict[str, Any]:
    """Return each metric, and its 95% interval as ``<metric>_ci``, ready for JSON."""
    return as_target(classes).scorer(rows, paired).summary(seed)


def with_interval(name: str, value: float, draws: Floats) -> dict[str, Any]:
    """Return a value and the central 95% of its draws. For folds, use `pdeeg.targets.intervals.estimate`."""
    if not np.isfinite(value):
        return {name: None, f"{name}_ci": None}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        interval = np.nanpercentile(draws, [2.5, 97.5])
    return {name: round(float(value), 6), f"{name}_ci": interval.round(6).tolist()}
