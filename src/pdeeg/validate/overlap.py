"""Who of another cohort was in training, as far as can be told."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.errors import Notice, listing
from pdeeg.data.features.names import column_key
from pdeeg.data.text import person
from pdeeg.evaluate.result import RunResult
from pdeeg.runs.training_cohort import TrainingCohort
from pdeeg.targets.intervals import Floats

_FEWEST_COLUMNS, _TELLING_COLUMNS = 3, 6
_NEAR = 0.3  # Of the distance at which training people meet their closest stranger
_EQUAL = 1e-4  # In SDs: the precision of the stored rows
_MOST_COMPARED = 300


def known_rows(rows: pd.DataFrame, training: TrainingCohort | None) -> set[str] | None:
    """Return the people, the index of ``rows``, whose features are those of a training recording. None: cannot tell.

    The distance of two rows is their mean absolute difference in SDs, less what rounding explains, and with no column
    counting for more than 1. The limit follows from the same distance between different training people.
    """
    if training is None:
        return None
    rows = rows.rename(columns=column_key)
    shared = [at for at, name in enumerate(training.sampled) if column_key(name) in rows]
    shared = [at for at in shared if rows[column_key(training.sampled[at])].notna().any()]
    if len(shared) < _FEWEST_COLUMNS:
        return None
    names = [training.sampled[at] for at in shared]
    mean, spread = np.array([training.columns[name] for name in names]).T
    given = rows[list(map(column_key, names))].to_numpy(float)
    known, owners = np.array(training.rows, float)[:, shared], np.array(training.owners)
    slack = (_rounding(given) + _rounding(known * spread + mean, _EQUAL * spread)) / spread + _EQUAL
    compared = np.unique(np.linspace(0, len(known) - 1, _MOST_COMPARED).astype(int))
    strangers = np.array([_distance(known[at], known[owners != owners[at]], slack) for at in compared])
    # With few columns, some stranger is always close.
    limit = np.quantile(strangers, 0.1) * _NEAR ** max(1, 2 * _TELLING_COLUMNS / len(names))
    if not limit > 0:
        return None
    distances = np.array([_distance(row, known, slack) for row in (given - mean) / spread])
    if len(names) < _TELLING_COLUMNS and slack.max() > 0.01:
        return None
    return set(rows.index[distances < limit])


def _distance(row: Floats, others: Floats, slack: Floats) -> float:
    """Return the distance to the nearest of ``others``. Rows that share under half of the columns are far apart."""
    gaps = (np.abs(others - row) - slack).clip(0, 1)
    counts = np.isfinite(gaps).sum(axis=1)
    enough = counts >= max(_FEWEST_COLUMNS, len(row) / 2)
    return float((np.nansum(gaps[enough], axis=1) / counts[enough]).min(initial=1))


def _rounding(values: Floats, tolerance: Floats | float = 1e-9) -> Floats:
    """Return, for each column, half of the last decimal place that it uses, if that is one of the first three."""
    half = np.zeros(values.shape[1])
    for decimals in (3, 2, 1, 0):
        off = np.abs(values - values.round(decimals)) > tolerance
        half[~off.any(axis=0) & (np.asarray(tolerance) < 0.1 * 10.0**-decimals)] = 0.5 * 10.0**-decimals
    return half


def shared_ids(people: Iterable[str], trained: RunResult) -> set[str]:
    """Return those whose id a training person has too, with or without the name of a pooled cohort."""
    ids = {*trained.quality.get("subject", ()), *trained.predictions["subject"]}
    known = {person(name.rpartition(":")[2]) for name in ids}
    return {name for name in people if person(name.rpartition(":")[2]) in known}


def same_place(data: dict[str, Any], trained: RunResult) -> bool:
    """Tell whether both cohorts are read from the same folders or table, in which one id is one person."""

    def places(settings: dict[str, Any], start: str) -> set[Path]:
        given = settings.get("root") or settings.get("table") or []
        return {Path(start, Path(str(path)).expanduser()).resolve() for path in np.atleast_1d(given)}

    here = places(data, "")
    return len(here) == 1 and here == places(trained.config.get("data") or {}, trained.info.directory)


def id_notices(people: set[str]) -> list[Notice]:
    message = (
        f"{len(people)} ids are also those of training people: {listing(sorted(people), 5)}. Their data do not "
        "match, so they are scored. If they are the same, as at a later visit, name them in 'exclude=[ID,ID]'."
    )
    return [Notice("shared_ids", message)] if people else []
