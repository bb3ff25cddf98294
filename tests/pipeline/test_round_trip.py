"""The workflow of docs/pipeline.md, with the real git and DVC and a folder as the remote."""

import shutil

import pytest

from pdeeg.tracking.store import open_store

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("cohort")]

COHORT = "data/my-study"
COMMIT = "git add --all && git commit --quiet -m Save"


def logged():
    store = open_store()
    return store.client.search_runs([store.experiment_id], order_by=["start_time"])


def test_every_recording_and_every_record_survives(study, template_home, pdeeg, monkeypatch):
    original = study.files(COHORT)
    study.run(f"dvc add {COHORT} && dvc remote add --default lab ../store")
    assert "not_versioned" not in study.run("dvc repro")
    study.run(f"dvc push && {COMMIT}")
    assert study.files(COHORT) == original
    assert [name for name in study.run("git ls-files").split() if name.startswith("data/")] == [f"{COHORT}.dvc"]

    clone = study.clone()
    monkeypatch.chdir(clone.path)
    shutil.copy(template_home / "mlflow.db", clone.path)
    clone.run("dvc pull")
    assert clone.files(COHORT) == original

    pulled = clone.files("pipeline")
    first, second = (pdeeg("log", "pipeline/runs/logistic") for _ in range(2))
    assert first.code == 0 and first.out == second.out
    assert clone.files("pipeline") == pulled

    # The experiments in a temporary checkout must use its conf/, not the study's of the moment.
    experiment = "dvc exp run --name"
    clone.run(f"{experiment} temp --temp -S seed=1")
    (clone.path / "conf/preprocess").mkdir()
    clone.run(f"{experiment} queued --queue -S seed=2")
    (clone.path / "conf/preprocess/default.yaml").write_text("not: [valid")
    clone.run("dvc exp run --run-all")
    shutil.rmtree(clone.path / "conf/preprocess")
    assert clone.files(COHORT) == original
    assert clone.files("pipeline") == pulled

    clone.run("dvc exp apply queued")
    assert clone.files(COHORT) == original
    assert "seed: 2" in (clone.path / "pipeline/runs/logistic/config.yaml").read_text()
    assert "logistic" in (clone.path / "pipeline/leaderboard/leaderboard.html").read_text()
    assert pdeeg("log", "pipeline/runs/logistic").code == 0

    runs = logged()
    assert [run.data.tags.get("dvc_experiment") for run in runs] == [None, "temp", "queued"]
    for run in runs:
        assert run.info.status == "FINISHED"
        assert "predictions.csv" in {file.path for file in open_store().client.list_artifacts(run.info.run_id)}


def test_a_released_study_is_mended_by_the_experiment_that_it_would_have_cost_its_cohort(study):
    original = study.files(COHORT)
    study.as_released()
    study.run(f"dvc add {COHORT} && dvc remote add --default lab ../store && {COMMIT}")
    assert "back from DVC's cache" in study.run("dvc exp run -S seed=1")
    assert study.files(COHORT) == original
    assert (study.path / "pipeline/leaderboard/leaderboard.html").is_file()
    study.run(f"dvc push && {COMMIT}")
    clone = study.clone()
    clone.run("dvc pull")
    assert clone.files(COHORT) == original


@pytest.mark.parametrize(
    ("file", "rules"), [(".gitignore", "data/**\n!*.dvc\n"), (".dvcignore", "*.dvc\n"), (".gitignore", "/data/\n")]
)
def test_other_rules_that_hide_a_cohort_stop_the_first_stage(study, pdeeg, file, rules):
    study.run(f"dvc add {COHORT}")
    (study.path / file).write_text(rules)
    done = pdeeg("pipeline", "stamp")
    assert done.code == 1 and f"does not see {COHORT}.dvc" in done.err


def test_a_cohort_that_is_nested_or_partly_linked(study, pdeeg, tmp_path):
    (study.path / "data/sites").mkdir()
    nested = (study.path / COHORT).rename(study.path / "data/sites/a")
    study.set(data={"use": "bids", "root": "data/sites/a", "label": "group", "classes": ["control", "pd"]})
    assert pdeeg("pipeline", "configure").code == 0
    assert "Run: dvc add data/sites" in pdeeg("pipeline", "transform", "bandpower").err

    (nested / "sub-001").rename(tmp_path / "elsewhere")
    (nested / "sub-001").symlink_to(tmp_path / "elsewhere")
    study.run("dvc add data/sites")
    assert pdeeg("pipeline", "configure").code == 0
    assert "has 26 files, and dvc push sends only 23" in pdeeg("pipeline", "transform", "bandpower").err


def test_recordings_in_the_simulators_place_are_not_deleted(study):
    original = study.files(COHORT)
    study.set(simulate=["my-study"])
    assert "simulate: []" in study.run("dvc repro", code=255)
    assert study.files(COHORT) == original
