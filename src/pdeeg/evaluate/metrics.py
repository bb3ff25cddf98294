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
