import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import auc

from pdeeg.base.tables import read_csv
from pdeeg.compare.figures import mean_curve
from pdeeg.compare.grouping import group_runs
from pdeeg.compare.leaderboard import rank
from pdeeg.compare.page import verdict
from pdeeg.evaluate.metrics import summarise
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.tracking.run import tracked

CLASSES = ["HC", "PD"]


def made(model="svm", effect=1.0, seed=0, people=range(40), config=None, **info):
    """A run with a planted effect. Neighbours in `people` make up a fold."""
    sick = np.array(people) % 2
    p = 1 / (1 + np.exp(-np.random.default_rng(seed).normal(effect * (sick - 0.5))))
    who = {"subject": [f"{n:03}" for n in people], "label": np.take(CLASSES, sick)}
    rows = pd.DataFrame({**who, "repeat": 0, "fold": np.array(people) // 2, "p_HC": 1 - p, "p_PD": p})
    scores = summarise(rows, CLASSES, paired=info.get("cv") == "leave_pair_out")
    about = {"fingerprint": "abc", "label": "group", "seconds": {"cross_validation": 1.0}, **info}
    return RunResult(
        info=RunInfo(name="", model=model, transform="bandpower", data="clinic", seed=seed, **about),
        config={"seed": seed, "model": {"kind": model}, **(config or {})},
        metrics={"format": 1, "n_subjects": len(rows), "classes": CLASSES, "warnings": []}
        | {"subject": scores, "window": scores},
        predictions=rows,
        windows=rows,
        folds=pd.DataFrame({"fold": [0]}),
        history=pd.DataFrame(),
        quality=pd.DataFrame(),
    )


def boards(*results):
    return [rank(*contest) for contest in group_runs(results)]


def logged(result, folder, **tags):
    with tracked(result.info, result.config) as run:
        result = replace(result, info=replace(result.info, mlflow_run_id=run.id))
        result.write(folder)
        run.log_result(result, folder)
        run.tag(tags)
    return run.id


@pytest.mark.parametrize(
    "other",
    [
        {"fingerprint": "other"},
        {"label": "sex"},
        {"config": {"data": {"stages": ["N2"]}}},
        {"leaky": True},
        {"shuffled": True},
        {"cv": "leave_pair_out"},
        {"cv": "leave_site_out"},
        {"cv": "holdout", "people": range(10)},
    ],
)
def test_another_task_is_ranked_apart(other):
    assert [len(board.entries) for board in boards(made(), made("knn", **other))] == [1, 1]


def test_a_lost_person_or_another_split_by_person_is_the_same_task():
    (board,) = boards(made(effect=4), made("knn", 0, people=range(39), cv="leave_subject_out"))
    assert board.table["model"].tolist() == ["svm", "knn"]
    assert board.table.loc[1, "n_shared"] == 39
    assert "Every other entry is worse" in verdict(board)


def test_leaky_runs_come_last_and_have_no_winner():
    honest, leaky = boards(made(effect=9, leaky=True), made("knn", leaky=True), made())
    assert not honest.task.leaky
    assert "do not hold for a new person" in verdict(leaky)
    assert "first" not in verdict(leaky)


def test_seeds_are_one_entry_and_the_latest_rerun_counts():
    late = made(effect=0, started="2026-01-01T10:00:00+00:00", config={"out": "b", "final_fit": False})
    early = made(effect=9, started="2026-01-01T11:00:00+05:00")
    lucky = made(effect=3, seed=1)
    (board,) = boards(late, early, lucky)
    (row,) = board.table.to_dict("records")
    each = [run.metrics["subject"]["auc"] for run in (late, lucky)]
    assert (row["n_seeds"], row["lowest_seed"], row["highest_seed"]) == (2, *each)
    assert row["auc"] == pytest.approx(np.mean(each))
    assert auc(*mean_curve(board.entries[0])) == pytest.approx(np.mean(each))


@pytest.mark.parametrize("cv", ["subject_kfold", "leave_pair_out"])
def test_a_lone_run_keeps_its_own_scores(cv):
    run = made(cv=cv)
    row, own = boards(run)[0].table.iloc[0], run.metrics["subject"]
    assert [row["auc"], row["auc_low"], row["auc_high"]] == pytest.approx([own["auc"], *own["auc_ci"]])


def test_namesakes_are_told_apart_and_ties_share_a_rank():
    (board,) = boards(*(made(config={"model": {"C": C, "kernel": "rbf"}}) for C in (1, 10)))
    assert board.table["name"].tolist() == ["svm (bandpower), model.C=1", "svm (bandpower), model.C=10"]
    assert board.table["rank"].tolist() == [1, 1]
    assert "No entry is shown to be worse" in verdict(board)


def test_one_folder_needs_no_mlflow_and_names_stay_text(pdeeg, tmp_path, own_workspace):
    made(config={"name": r"=1+<b>$\x$"}, simulated=True).write(tmp_path / "run")
    done = pdeeg("compare", tmp_path / "run", "--out", tmp_path)
    assert "only entry" in done.out
    assert "[simulated data]" in done.out
    assert "'=1+<b>" in (tmp_path / "leaderboard.csv").read_text()
    assert "=1+&lt;b&gt;" in (tmp_path / "leaderboard.html").read_text()
    assert not (own_workspace / "mlflow.db").exists()


@pytest.mark.slow
def test_runs_come_from_mlflow(pdeeg, home, tmp_path):
    assert "no finished run" in pdeeg("compare").err
    ids = [logged(made(model, effect), tmp_path / model) for model, effect in (("svm", 3), ("knn", 0), ("lost", 1))]
    logged(made("trial", 9), tmp_path / "trial", trial=3)
    with tracked(made("study").info, {}):
        pass
    for folder in (tmp_path / "knn", tmp_path / "lost", home / "mlartifacts" / ids[2]):
        shutil.rmtree(folder)

    assert f"The run {ids[2]} is left out" in pdeeg("compare").err
    csv = home / "runs" / "leaderboard" / "leaderboard.csv"
    assert read_csv(csv, ["runs"])["runs"].tolist() == ids[:2]
    assert pdeeg("compare", "--filter", "tags.model = 'knn'").code == 0
    assert read_csv(csv, ["runs"])["runs"].tolist() == ids[1:2]
    assert "Write the filter as in" in pdeeg("compare", "--filter", "model is knn").err
