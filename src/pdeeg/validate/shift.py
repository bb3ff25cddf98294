"""How a cohort differs from the one that a model was trained on."""

from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.errors import Notice
from pdeeg.data.features.names import column_key
from pdeeg.runs.training_cohort import TrainingCohort

_LARGE, _SHOWN = 0.5, 10


def feature_shifts(rows: pd.DataFrame, training: TrainingCohort | None) -> pd.Series:
    """Return how far each feature's mean over people lies from its training mean, in training SDs."""
    means = rows.groupby(level=0).mean().mean().rename(column_key) if rows.size else pd.Series(dtype=float)
    known = training.columns if training else {}
    shifts = {name: (means.get(column_key(name), np.nan) - mean) / spread for name, (mean, spread) in known.items()}
    return pd.Series(shifts, dtype=float).dropna()


def shift_summary(shifts: pd.Series, n_training: int, n_people: int) -> tuple[dict[str, Any] | None, list[Notice]]:
    """Summarise them. ``by_chance`` is the median between two samples of one population, 0.674 standard errors."""
    if shifts.empty:
        return None, []
    median, by_chance = float(shifts.abs().median()), 0.674 * float(np.sqrt(1 / n_training + 1 / n_people))
    summary = {
        "n_features": len(shifts),
        "median": round(median, 4),
        "by_chance": round(by_chance, 4),
        "largest": shifts[shifts.abs().nlargest(_SHOWN).index].round(4).to_dict(),
    }
    message = (
        f"The median feature lies {median:.2f} SDs from its training mean, where chance gives {by_chance:.2f}. "
        "Check units, reference and filters. A shift harms calibration before it harms the ranking of people."
    )
    return summary, [Notice("feature_shift", message)] if median > max(_LARGE, 3 * by_chance) else []
