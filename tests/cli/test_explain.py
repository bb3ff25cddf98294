import json
import shutil

import pandas as pd
import pytest

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.explain.command import held_out
from pdeeg.runs.find import find_run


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


@pytest.mark.slow
def test_one_person_at_a_time_is_explained_though_the_first_folds_are_one_class(pdeeg, home):
    pdeeg("simulate", home / "cohort", "data.n_per_group=11", "data.duration=8", "data.effect=3")
    people = pd.read_csv(home / "cohort" / "participants.tsv", sep="\t").assign(kind=["a"] * 11 + ["b"] * 11)
    people.to_csv(home / "cohort" / "participants.tsv", sep="\t", index=False)
    words = ["data=bids", f"data.root={home / 'cohort'}", "data.label=kind", "preprocess.channels=[C3,O1]"]
    assert pdeeg("train", "model=logistic", "cv=leave_subject_out", *words, f"out={home / 'run'}").code == 0

    def page(*more):
        assert pdeeg("explain", home / "run", *more).code == 0
        return (home / "run" / "explanation.html").read_text()

    assert "Loss in AUC" in page("--refit", 0)
    for file in (home / "run" / "folds").glob("*/*"):  # Leave the models of the first ten folds alone.
        if int(file.parent.name) >= 10 and file.name not in ("fold.json", "probabilities.npy"):
            file.unlink()
    assert all(words in page("--refit", 0) for words in ("12 more folds are left out", "(a: 10, b: 0) are too few"))
    assert "never saw: 22 in all. The run kept 10 of them, and 12 were fitted again." in page()
    folds = held_out(experiment(compose(base=home / "run" / "config.yaml")), find_run(str(home / "run")))
    again = {fold.X.table["subject"][0]: fold.model.outputs(fold.X)[:, 1].mean() for fold in folds}
    stored = pd.read_csv(home / "run" / "predictions.csv").set_index("subject")["p_b"]
    assert again == pytest.approx(stored.to_dict(), abs=1e-5)
