import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml


@dataclass
class Study:
    """A study's folder, driven by the real git and DVC."""

    path: Path

    def run(self, command, code=0):
        done = subprocess.run(command, shell=True, cwd=self.path, capture_output=True, text=True, timeout=600)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr

    def set(self, **params):
        file = self.path / "params.yaml"
        file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | params))

    def files(self, folder):
        root = self.path / folder
        return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}

    def clone(self):
        self.run("git clone --quiet . ../clone")
        return Study(self.path.parent / "clone")

    def as_released(self):
        """Give it the .gitignore that the first release wrote."""
        file = self.path / ".gitignore"
        file.write_text(file.read_text().replace("/data/?*\n", "/data/*\n"))


@pytest.fixture(scope="session")
def recordings(tmp_path_factory):
    """A small BIDS folder that does not say that it is simulated."""
    from pdeeg.cli import main

    home = tmp_path_factory.mktemp("recordings")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDEEG_HOME", str(home))
        assert main(["simulate", str(home / "cohort"), "data.n_per_group=4", "data.duration=16", "data.effect=3"]) == 0
    (home / "cohort/dataset_description.json").write_text('{"Name": "Mine", "BIDSVersion": "1.9.0"}')
    return home / "cohort"


@pytest.fixture
def study(tmp_path, pdeeg, monkeypatch):
    """A new study, set to read data/my-study. Nothing is added or committed yet."""
    monkeypatch.delenv("PDEEG_HOME")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path / "dvc"))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    (tmp_path / "gitconfig").write_text("[user]\nname = Test\nemail = test@example.org\n")
    study = Study(tmp_path / "my study")
    assert pdeeg("init", study.path).code == 0
    monkeypatch.chdir(study.path)
    study.set(
        data={"use": "bids", "root": "data/my-study", "label": "group", "classes": ["control", "pd"]},
        simulate=[],
        cv={"use": "subject_kfold", "n_splits": 2},
        compute={"n_jobs": 1},
        models={"logistic": {"transform": "bandpower"}},
    )
    return study


@pytest.fixture
def cohort(study, recordings, template_home):
    """Put the recordings in the study, and an empty MLflow database, which takes seconds to create."""
    shutil.copytree(recordings, study.path / "data/my-study")
    shutil.copy(template_home / "mlflow.db", study.path)
