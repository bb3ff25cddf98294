import json
import re

import pytest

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


def test_the_estimate_of_disk_is_what_the_features_take(tiny):
    experiment = study("two", [*tiny, "transform.n_modes=256", "transform.n_columns=64"])[1].experiment()
    text = cost_text([experiment.changed(model=study("two", ["model.batch_size=2"])[1].experiment().model)])
    assert float(re.search(r"([\d.]+) GB", text)[1]) == pytest.approx(12 * 8 * 19 * 256 * 64 * 2 / 1e9, abs=0.006)
    assert "of training networks" in text
