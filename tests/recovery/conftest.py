import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from pdeeg.tracking.store import open_store


def wait_for(condition):
    limit = time.monotonic() + 300  # Only so that a fault cannot hang the suite.
    while not condition():
        assert time.monotonic() < limit
        time.sleep(0.02)


@dataclass
class Command:
    pid: int
    folder: Path

    @property
    def output(self):
        return (self.folder / "output").read_text()

    @property
    def calls(self):
        """How often the held function was called."""
        return int((self.folder / "calls").read_text()) if (self.folder / "calls").exists() else 0

    def held(self):
        wait_for(lambda: (self.folder / "held").exists() or not psutil.pid_exists(self.pid))
        assert (self.folder / "held").exists(), self.output
        return self

    def go(self):
        (self.folder / "go").touch()
        return self

    def stop(self, how=signal.SIGKILL):
        os.kill(self.held().pid, how)
        return self.ends(None if how == signal.SIGKILL else 130)

    def ends(self, code=0):
        wait_for(lambda: not psutil.pid_exists(self.pid))
        file = self.folder / "code"
        assert (int(file.read_text()) if file.exists() else None) == code, self.output
        return self


@pytest.fixture(scope="session")
def launcher():
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    command = [sys.executable, Path(__file__).with_name("launcher.py")]
    settings = os.environ | one_thread | {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0"}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=settings) as process:
        yield process


@pytest.fixture
def start(launcher, tmp_path_factory):
    """Start a command as a process of its own. ``hold`` is explained in launcher.py."""
    started = []

    def run(*words, hold=None):
        folder = tmp_path_factory.mktemp("command")
        env = {
            name: os.environ[name]
            for name in ("PDEEG_HOME", "MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME")
            if name in os.environ
        }
        job = {"words": list(map(str, words)), "hold": hold, "env": env, "folder": str(folder)}
        print(json.dumps(job), file=launcher.stdin, flush=True)
        started.append(Command(int(launcher.stdout.readline()), folder))
        return started[-1]

    yield run
    for child in psutil.Process(launcher.pid).children():
        child.kill()


@pytest.fixture(scope="session")
def until():
    return wait_for


@pytest.fixture
def quick(tiny):
    return ["train", "model=logistic", "cv.n_splits=2", "compute.n_jobs=1", *tiny]


@pytest.fixture
def runs():
    """Return MLflow's runs, oldest first."""

    def find():
        store = open_store()
        return store.client.search_runs([store.experiment_id], order_by=["start_time"])

    return find
