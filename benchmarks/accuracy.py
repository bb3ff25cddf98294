"""Scores on the real cohorts in $PDEEG_TEST_DATA: the mean of five seeds, as `pdeeg compare` gives it."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row
from pdeeg.compare.grouping import group_runs
from pdeeg.compare.leaderboard import rank
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.config.overrides import setting
from pdeeg.evaluate.result import RunResult
from pdeeg.runs.train import describe, evaluate

DATA = Path(os.environ.get("PDEEG_TEST_DATA", "../shared/data")).resolve()
SEEDS = range(5)
MODELS = ("logistic", "kernel_ridge", "auto")
DEMENTIA = ["data.classes=[C,A]"]
TASKS = {
    "pd-iowa, PD": ("pd-iowa", [], (*MODELS, "vmd_cnn")),
    "pd-iowa, MoCA of patients": ("pd-iowa", ["target=score", "data.label=MOCA", "data.where={GROUP:PD}"], MODELS),
    "dementia-rest": ("dementia-rest", DEMENTIA, MODELS),
    "dementia-rest, MMSE": ("dementia-rest", ["target=score", "data.label=MMSE"], MODELS),
    "adhd": ("adhd", [], MODELS),
}


def run() -> Iterator[Row]:
    if not DATA.is_dir():
        yield Row("Real cohorts", "not run: set PDEEG_TEST_DATA to the folder that holds them")
        return
    for name, (cohort, words, models) in TASKS.items():
        yield from _board(name, [one for model in models for one in _results(cohort, [*words, f"model={model}"])])
    for cv in ("subject_kfold", "window_kfold"):
        words = [*DEMENTIA, "model=knn", "shuffle_labels=true", f"cv={cv}"]
        yield from _board(f"dementia-rest, shuffled, {cv}", _results("dementia-rest", words))


def _results(cohort: str, words: list[str]) -> list[RunResult]:
    first = experiment(compose(["data=bids", setting("data.root", str(DATA / cohort)), "compute.n_jobs=1", *words]))
    _ = first.extraction  # The other seeds share it.
    return [evaluate(one, describe(one)) for one in (first.changed(seed=seed) for seed in SEEDS)]


def _board(name: str, results: list[RunResult]) -> Iterator[Row]:
    for task, entries in group_runs(results):
        board = rank(task, entries)
        for row in board.table.to_dict("records"):
            value, low, high = (row[board.metric + end] for end in ("", "_low", "_high"))
            seeds = f"seeds {row['lowest_seed']:.2f} to {row['highest_seed']:.2f}"
            test = f"p = {row['p']:.2f} against the best" if row["rank"] > 1 else "the best"
            yield Row(
                f"{name}: {row['model']}", f"{board.metric} {value:.3f} ({low:.2f} to {high:.2f}); {seeds}; {test}"
            )
