import json
import shutil

import pytest


@pytest.fixture
def trained(pdeeg, home, monkeypatch):
    monkeypatch.chdir(home)
    pdeeg("simulate", "cohort", "data.n_per_group=4", "data.duration=12")
    assert pdeeg("train", "model=logistic", "data=bids", "data.root=cohort", "cv.n_splits=2", "out=run").code == 0
    monkeypatch.chdir(home / "run")
    return home / "run"


def test_a_run_is_explained_by_its_id_from_any_folder_until_its_cohort_changes(pdeeg, trained):
    assert pdeeg("explain", json.loads((trained / "run.json").read_text())["mlflow_run_id"]).code == 0
    page = (trained / "explanation.html").read_text()
    assert all(words in page for words in ("never saw: 8 in all", "theta", "simulated"))

    shutil.rmtree(trained.parent / "cohort" / "sub-001")
    assert "no longer those of" in pdeeg("explain", trained).err
    assert "neither a run's folder nor" in pdeeg("explain", "nothing").err
    assert "Check the id" in pdeeg("explain", "0" * 32).err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "heading"),
    [(["model=auto"], "Members"), (["model=logistic", "transform=covariance"], "What the model depends on")],
)
def test_blends_and_covariances_are_explained(pdeeg, home, tiny, words, heading):
    small = ["preprocess.channels=[C3,O1]", "cv.n_splits=2", "final_fit=false", f"out={home / 'run'}"]
    assert pdeeg("train", *words, *tiny, *small).code == 0
    assert pdeeg("explain", home / "run").code == 0
    assert heading in (home / "run" / "explanation.html").read_text()
