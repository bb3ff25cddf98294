import subprocess
from pathlib import Path

import pytest
import yaml

from pdeeg.base.errors import InputError
from pdeeg.pipeline import commands as pipeline

ROOT = Path(__file__).parents[2]


@pytest.fixture
def study(tmp_path, pdeeg, monkeypatch):
    monkeypatch.delenv("PDEEG_HOME")
    assert pdeeg("init", tmp_path / "my study").code == 0
    monkeypatch.chdir(tmp_path / "my study")
    return Path.cwd()


def test_a_study_has_pdeegs_stages_and_none_needs_its_source(study):
    own, stages = (yaml.safe_load((folder / "dvc.yaml").read_text())["stages"] for folder in (ROOT, study))
    assert list(stages) == ["stamp", *own]
    assert "src/" not in (study / "dvc.yaml").read_text()


def test_git_sees_no_recording_or_run(study):
    private = ["data/cohort/a.edf", "runs/a/predictions.csv", "cache/a", "datasets/a", "mlflow.db", ".dvc/cache/a"]
    asked = ["git", "check-ignore", *private, "data/cohort.dvc", "params.yaml"]
    assert subprocess.run(asked, capture_output=True, text=True, check=True).stdout.split() == private
    assert "analytics = false" in (study / ".dvc" / "config").read_text()


def test_nothing_is_overwritten_and_what_is_missing_comes_back(study, pdeeg):
    for name in ("params.yaml", ".gitignore"):
        (study / name).write_text("mine")
    (study / "dvc.yaml").unlink()
    done = pdeeg("init", ".")
    assert done.code == 0 and "params.yaml" in done.out and "dvc.yaml" not in done.out
    assert "out of git" in done.err and "telemetry" not in done.err
    assert (study / "params.yaml").read_text() == (study / ".gitignore").read_text() == "mine"
    assert (study / "dvc.yaml").is_file()


def test_a_file_or_a_missing_git_is_explained(study, pdeeg, monkeypatch):
    assert "is a file" in pdeeg("init", "params.yaml").err
    monkeypatch.setenv("PATH", "")
    assert "git is not installed" in pdeeg("init", "other").err
    assert not (study / "other").exists()


@pytest.mark.parametrize("url", ["postgresql://me:hunter2@db/optuna", "postgresql://me@db/optuna?password=hunter2"])
def test_a_password_never_reaches_the_versioned_configs(study, url):
    params = yaml.safe_load((study / "params.yaml").read_text())
    params["models"] = {"svm": {"transform": "bandpower", "search": {"use": "tpe", "storage": url}}}
    (study / "params.yaml").write_text(yaml.safe_dump(params))
    with pytest.raises(InputError, match="PGPASSWORD") as caught:
        pipeline.configure()
    assert "hunter2" not in str(caught.value)
    assert not (study / "pipeline").exists()
