from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pdeeg.compare.command import compare
from pdeeg.compare.grouping import group_runs
from pdeeg.compare.leaderboard import rank
from pdeeg.compare.page import title
from pdeeg.config.compose import compose
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.targets import Score, Survival

RELEASED = Path(__file__).parents[1] / "stored" / "format-1" / "logistic"


def made(target, model, noise, n=60, **covariates):
    rng = np.random.default_rng(0)
    cause = rng.normal(size=n)
    y = cause.round(2) if isinstance(target, Score) else np.exp(-cause).round(2) * rng.choice([1, 1, -1], n)
    rows = pd.DataFrame({"subject": [f"s{i}" for i in range(n)], "label": target.labels(y), "repeat": 0})
    rows = rows.assign(fold=np.arange(n) % 4, predicted=cause + noise * rng.normal(size=n))
    rows = target.annotate(rows, rows)
    metrics = {"format": 1, **target.describe(), "subject": target.scorer(rows).summary(), "warnings": []}
    return RunResult(
        info=RunInfo(name="", model=model, transform="bandpower", data="clinic", label="moca", fingerprint="abc"),
        config={"model": {"kind": model}},
        metrics=metrics | {"covariates": covariates},
        predictions=rows,
        windows=rows,
        **dict.fromkeys(["folds", "history", "quality"], pd.DataFrame()),
    )


@pytest.mark.parametrize(("target", "metric"), [(Score(), None), (Score(), "mae"), (Survival(), None)])
def test_the_better_model_is_first_with_the_interval_of_its_run(target, metric):
    good = made(target, "good", 0.3)
    (group,) = group_runs([made(target, "bad", 4), good])
    board = rank(*group, metric)
    first, own, name = board.table.iloc[0], good.metrics["subject"], metric or target.main
    assert board.table[["rank", "model"]].to_numpy().tolist() == [[1, "good"], [2, "bad"]]
    assert [first[name], first[f"{name}_low"], first[f"{name}_high"]] == pytest.approx([own[name], *own[f"{name}_ci"]])
    assert board.table.loc[1, "p_holm"] < 0.01
    assert (board.table.loc[1, "difference"] > 0) == (metric == "mae")


def test_targets_and_covariates_are_ranked_apart():
    runs = [made(Score(), "svm", 1, **own) for own in ({}, {"removed": ["age"]}, {"added": ["age"]})]
    titles = {title(rank(*group)) for group in group_runs([*runs, made(Survival(), "svm", 1)])}
    tasks = "moca", "moca, adjusted for age", "moca, from EEG with age", "time to moca"
    assert titles == {f"clinic: {task}, 60 people tested" for task in tasks}


def test_a_released_run_is_a_seed_of_the_same_config_today():
    old = RunResult.read(RELEASED)
    overrides = "model=logistic cv.n_splits=2 preprocess.channels=[C3,O1] data.n_per_group=3 data.duration=24"
    config = compose([*overrides.split(), "data.sfreq=128", "data.effect=3", "seed=1"])
    new = replace(old, config=config, info=replace(old.info, seed=1), metrics=old.metrics | {"target": "classes"})
    ((_, (entry,)),) = group_runs([old, new])
    assert len(entry.runs) == 2


@pytest.mark.slow
def test_one_page_holds_every_target(tmp_path, pdeeg):
    folders = [str(RELEASED)]
    for target in (Score(), Survival()):
        for model, noise in (("good", 0.3), ("bad", 4)):
            made(target, model, noise).write(tmp_path / target.name / model)
            folders.append(str(tmp_path / target.name / model))
    assert {board.metric for board in compare(folders, metric="mae", out=tmp_path)} == {"auc", "mae", "c_index"}
    assert set(pd.read_csv(tmp_path / "leaderboard.csv")["target"]) == {"classes", "score", "survival"}
    assert "choose from: auc" in pdeeg("compare", RELEASED, "--metric", "mae").err
