import json
import re
import shutil
from types import SimpleNamespace

import pytest

from pdeeg.base.disk import size_text
from pdeeg.base.errors import InputError
from pdeeg.recipes.settings import study
from pdeeg.runs.cost import cost_text
from pdeeg.tracking.store import open_store

RECIPE = """
from dataclasses import dataclass
from pdeeg.recipes.base import Study

FAIL = []

@dataclass(frozen=True, kw_only=True)
class Two(Study):
    title, paper = "Two channels", "a test"
    channels: list[str]

    def plan(self, lab):
        return [lab.experiment({"model": "logistic", "preprocess.channels": [name]}) for name in self.channels]

    def run(self, lab, page):
        for name, experiment in zip(self.channels, self.plan(lab)):
            lab.train(name, experiment)
            if FAIL:
                raise FAIL.pop()
"""


@pytest.fixture(autouse=True)
def recipe(own_workspace, monkeypatch):
    (own_workspace / "conf" / "study").mkdir(parents=True)
    (own_workspace / "conf" / "study" / "two.yaml").write_text("_target_: two_channels.Two\nchannels: [O1, C3]\n")
    (own_workspace / "two_channels.py").write_text(RECIPE)
    monkeypatch.syspath_prepend(own_workspace)
    return __import__("two_channels")


def test_an_interrupted_study_carries_on_and_nests_its_runs(pdeeg, home, tiny, recipe):
    recipe.FAIL.append(KeyboardInterrupt())
    assert pdeeg("study", "two", *tiny).code == 130
    assert pdeeg("study", "two", *tiny).code == 0
    (folder,) = (home / "runs").iterdir()
    assert json.loads((folder / "study.json").read_text())["runs"] == {"O1": "runs/O1", "C3": "runs/C3"}
    assert "simulated" in (folder / "report.html").read_text()
    assert (folder / "tables" / "demographics.csv").is_file()
    store = open_store()
    runs = store.client.search_runs([store.experiment_id])
    (parent,) = (run.info.run_id for run in runs if "study" in run.data.tags and run.info.status == "FINISHED")
    children = [run for run in runs if run.data.tags.get("mlflow.parentRunId") == parent]
    assert sorted(run.info.run_name for run in children) == ["C3", "O1"]
    assert "overwrite=true" in pdeeg("study", "two", *tiny, f"out={folder}").err


def test_what_a_cohort_lacks_is_said_before_any_work(pdeeg, own_workspace, tiny):
    assert "Oz is not in any recording" in pdeeg("study", "two", *tiny, "study.channels=[O1,Oz]").err
    assert not (own_workspace / "cache" / "features").exists()


def test_a_users_setting_reaches_the_options_that_have_it():
    _, lab = study("two", ["model.epochs=2", "cv.n_repeats=3"])
    assert lab.experiment({"model": "cwt_cnn"}).model.epochs == 2
    assert lab.experiment({"model": "logistic"}).cv.n_repeats == 3
    assert lab.experiment({"cv": "window_kfold"}).cv.leaky
    with pytest.raises(InputError, match="chooses its own models"):
        study("two", ["model=logistic"])


def test_the_estimate_counts_what_is_shared_once_and_what_is_cached_apart(tiny):
    _, lab = study("two", [*tiny, "preprocess.channels=[O1]", "model.batch_size=2", "transform.n_columns=64"])
    plan = [lab.experiment({"model": "cwt_cnn", "seed": seed}) for seed in (0, 1)]
    size = size_text(12 * 8 * (32 * 64 * 2 + 40))
    assert re.search(f"of training networks. Features will take {size} in .*features, where .* free", cost_text(plan))
    _ = plan[0].extraction
    assert re.search(f"about 0 s of transforms.* take 0 B beside the {size} cached", cost_text(plan))


@pytest.mark.parametrize("flags", [[], ["--cost"]])
def test_a_study_whose_parts_fit_only_one_by_one_is_refused(pdeeg, own_workspace, tiny, monkeypatch, flags):
    each = 12 * 8 * (5 * 4 + 40)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1.5 * each, total=10**12))
    assert f"need about {size_text(2 * each)}" in pdeeg("study", "two", *tiny, *flags).err
    assert not (own_workspace / "runs").exists()


def test_train_gives_its_cost_and_stops(pdeeg, own_workspace, tiny):
    ran = pdeeg("train", "-m", "model=logistic", "preprocess.channels=[O1],[C3]", *tiny, "--cost")
    assert f"Features will take {size_text(2 * 12 * 8 * (5 * 4 + 40))}" in ran.out
    assert not (own_workspace / "runs").exists()
