import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("PDEEG_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real EEG here: set PDEEG_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def template_home(tmp_path_factory):
    """A workspace with an empty MLflow database, which takes seconds to create."""
    from pdeeg.tracking.store import open_store

    folder = tmp_path_factory.mktemp("template")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDEEG_HOME", str(folder))
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        open_store()
    return folder


@pytest.fixture(autouse=True)
def own_workspace(tmp_path_factory, monkeypatch):
    """No test writes to the developer's workspace or tracking server."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PDEEG_HOME", str(folder))
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    return folder


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """Commands that tests start as processes still flush."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture
def home(own_workspace, template_home):
    """A new workspace that is ready to track runs."""
    shutil.copy(template_home / "mlflow.db", own_workspace)
    return own_workspace


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """Settings for a small simulated cohort with a strong effect."""
    root = tmp_path_factory.mktemp("cohort") / "tiny"
    return [f"data.root={root}", "data.n_per_group=6", "data.duration=32", "data.effect=3"]


@pytest.fixture
def pdeeg(capsys):
    """Run a command in this process, and return its exit code, output and messages."""
    from pdeeg.cli import main

    def run(*words):
        code = main([str(word) for word in words])
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run
