"""A real MLflow server on loopback, which is there only some of the time."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import pytest

from pdeeg.tracking.store import open_store

pytestmark = pytest.mark.slow

STUDY = """
from dataclasses import dataclass
from pdeeg.recipes.base import Study

@dataclass(frozen=True, kw_only=True)
class One(Study):
    title, paper = "One run", ""

    def plan(self, lab):
        return [lab.experiment({"model": "logistic", "cv.n_splits": 2})]

    def run(self, lab, page):
        lab.train("only", self.plan(lab)[0])
"""


@pytest.fixture
def study(own_workspace, tiny):
    (own_workspace / "conf" / "study").mkdir(parents=True)
    (own_workspace / "conf" / "study" / "one.yaml").write_text("_target_: one_run.One\n")
    (own_workspace / "one_run.py").write_text(STUDY)
    return ["study", "one", "compute.n_jobs=1", *tiny]


@pytest.fixture
def server(template_home, tmp_path, monkeypatch, until):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    shutil.copy(template_home / "mlflow.db", tmp_path / "server.db")
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    command += ["--backend-store-uri", f"sqlite:///{tmp_path / 'server.db'}"]
    settings = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_DISABLE_TELEMETRY": "true"}
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "served")

    def answers():
        try:
            urllib.request.urlopen(f"http://127.0.0.1:{port}/health", timeout=60).close()
        except OSError:
            return False
        return True

    @contextmanager
    def running():
        with subprocess.Popen(command, cwd=tmp_path, env=settings, start_new_session=True) as process:
            try:
                until(lambda: answers() or process.poll() is not None)
                yield
            finally:
                os.killpg(process.pid, signal.SIGKILL)
        until(lambda: not answers())

    return running


def test_results_outlast_the_server_and_are_logged_later(start, server, quick, study, own_workspace, runs):
    folders = [own_workspace / name for name in ("midway", "never", "study")]
    with server():
        midway = start(*quick, f"out={folders[0]}", hold=("pdeeg.evaluate.fold.fit", 2)).held()
    commands = [midway.go(), start(*quick, f"out={folders[1]}"), start(*study, f"out={folders[2]}")]
    for command, folder in zip(commands, folders, strict=True):
        assert f"pdeeg log {folder}" in command.ends().output
        assert (folder / "report.html").is_file()
    assert "MLFLOW_TRACKING_URI" in start("log", folders[0]).ends(1).output

    with server():
        assert [run.info.status for run in runs()] == ["RUNNING"]
        for _ in range(2):
            start("log", *folders).ends()
            assert [run.info.status for run in runs()] == ["FINISHED"] * 4
        first, second, parent, child = runs()
        assert first.data.metrics["subject_auc"] == second.data.metrics["subject_auc"]
        assert first.data.params.keys() == second.data.params.keys()
        assert child.data.tags["mlflow.parentRunId"] == parent.info.run_id
        assert "model/MLmodel" in [
            file.path for file in open_store().client.list_artifacts(second.info.run_id, "model")
        ]


def test_a_killed_study_leaves_no_run_running(start, study, home, runs):
    start(*study, hold=("pdeeg.evaluate.fold.fit", 2)).stop()
    assert [run.info.status for run in runs()] == ["RUNNING"] * 2
    start(*study, hold=("pdeeg.recipes.conduct._send", 1)).stop()
    start(*study).ends()
    assert [run.info.status for run in runs()] == ["KILLED", "KILLED", "FINISHED", "FINISHED"]
    assert len(list(home.glob("runs/*"))) == 1
