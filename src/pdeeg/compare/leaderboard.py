"""Ranking the entries of one task.

| Columns of `leaderboard.csv` (format 1) | Meaning |
|---|---|
| `task` to `fingerprint`; `leaky`, `shuffled`, `simulated` | The task's number, what defines it, and its cautions |
| `rank`, `ranked_by` | The place within the task, shared by ties, and its metric |
| Each metric, with `_low` and `_high` | Per person, with its 95% interval; empty for other targets |
| `lowest_seed`, `highest_seed` | The range of the ranking metric over seeds |
| `difference`, `n_shared`, `p`, `p_holm` | This entry less the first, on the people whom both tested |
| `seconds_cross_validation`, `seconds_features` | Wall time: the mean and the longest over seeds |
| `warnings`, `runs` | Warning codes and MLflow ids |
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.compare.paired import PairedBootstrap
from pdeeg.evaluate.result import RunResult
from pdeeg.targets import Classes, Target

SCORES = Classes.headline  # A board's own are in ``board.scores``.
_TEST = ("difference", "difference_low", "difference_high", "n_shared", "p", "p_holm")


@dataclass(frozen=True, kw_only=True)
class Task:
    """What runs must share to be ranked together. ``split`` is empty for the ordinary splits by person."""

    data: str = field(compare=False)  # Only a name: the fingerprint says what the data are.
    fingerprint: str
    label: str
    classes: tuple[str, ...]
    target: Target = field(default_factory=Classes)
    removed: tuple[str, ...] = ()  # Covariates
    added: tuple[str, ...] = ()
    stages: tuple[str, ...] = ()
    split: str = ""
    leaky: bool = False
    shuffled: bool = False
    simulated: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", self.target.of(self.classes))

    @property
    def within_pairs(self) -> bool:
        return self.split in ("leave_pair_out", "LeavePairOut")


@dataclass(frozen=True)
class Entry:
    """One config, with a run for each of its seeds."""

    runs: tuple[RunResult, ...]
    name: str = ""

    @cached_property
    def people(self) -> frozenset[str]:
        return frozenset(person for run in self.runs for person in run.predictions["subject"])


@dataclass(frozen=True)
class Board:
    """Entries from best to worst by ``metric``, with a row of ``table`` for each."""

    task: Task
    metric: str
    entries: tuple[Entry, ...]
    table: pd.DataFrame

    @property
    def scores(self) -> list[str]:
        return _scores(self.task.target, self.metric)

    @property
    def metric_title(self) -> str:
        return self.task.target.metrics[self.metric].title


def rank(task: Task, entries: Sequence[Entry], metric: str | None = None) -> Board:
    """Score entries, and test each against the best, by default on the target's main metric. Ties share a rank."""
    metric = metric or task.target.main
    ascending = not task.target.metrics[metric].higher_is_better
    entries = sorted(entries, key=lambda entry: entry.name)
    tables = [[run.predictions for run in entry.runs] for entry in entries]
    bootstrap = PairedBootstrap(tables, task.target, task.within_pairs)
    table = pd.DataFrame(
        _row(entry, {name: bootstrap.interval(index, name) for name in _scores(task.target, metric)}, metric)
        for index, entry in enumerate(entries)
    )
    table = table.sort_values(metric, ascending=ascending, kind="stable")
    tests = {
        index: (gap.value, gap.low, gap.high, gap.n_people, gap.p, corrected)
        for index, (gap, corrected) in bootstrap.against(table.index[0], metric).items()
    }
    table[list(_TEST)] = [tests.get(index, [np.nan] * len(_TEST)) for index in table.index]
    table.insert(0, "rank", table[metric].rank(method="min", ascending=ascending, na_option="bottom").astype(int))
    ordered = tuple(entries[index] for index in table.index)
    return Board(task, metric, ordered, table.astype({"n_shared": "Int64"}).reset_index(drop=True))


def _scores(target: Target, metric: str) -> list[str]:
    """Name the metrics of a board: the headline, the one it ranks by, and any baselines of those."""
    shown = dict.fromkeys([*target.headline, metric])
    return [*shown, *(f"baseline_{name}" for name in shown if f"baseline_{name}" in target.metrics.keys() - shown)]


def _row(entry: Entry, scores: dict[str, tuple[float, float, float]], metric: str) -> dict[str, Any]:
    info = entry.runs[0].info
    row: dict[str, Any] = {"name": entry.name, "model": info.model, "transform": info.transform, "cv": info.cv}
    row |= {"n_people": len(entry.people), "n_seeds": len(entry.runs)}
    for name, (value, low, high) in scores.items():
        row |= {name: value, f"{name}_low": low, f"{name}_high": high}
    seeds = pd.Series([run.metrics["subject"].get(metric) for run in entry.runs], dtype=float)
    seconds = pd.DataFrame([run.info.seconds for run in entry.runs]).reindex(columns=["features", "cross_validation"])
    return row | {
        "lowest_seed": seeds.min(),
        "highest_seed": seeds.max(),
        # Only the first run of a transform computes its features. The others find them in the cache.
        "seconds_features": seconds["features"].max(),
        "seconds_cross_validation": seconds["cross_validation"].mean(),
        "warnings": " ".join(dict.fromkeys(notice.code for run in entry.runs for notice in run.notices)),
        "runs": " ".join(run.info.mlflow_run_id for run in entry.runs).strip(),
    }
