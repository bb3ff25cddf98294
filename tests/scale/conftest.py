import os
import socket
import subprocess
import sys

import pytest

from pdeeg.base import cluster


@pytest.fixture(autouse=True)
def no_cluster_is_left():
    yield
    cluster.close()


@pytest.fixture
def port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def spawn(tmp_path_factory):
    """Start a Python module, in a folder and workspace that are not the test's, and kill it afterwards."""
    processes, elsewhere = [], tmp_path_factory.mktemp("elsewhere")

    def start(*words, **variables):
        env = os.environ | {"PDEEG_HOME": str(elsewhere)} | variables
        with (elsewhere / f"{len(processes)}.log").open("w") as log:
            command = [sys.executable, "-m", *map(str, words)]
            options = {"cwd": elsewhere, "env": env, "stdout": log, "stderr": log, "start_new_session": True}
            processes.append(subprocess.Popen(command, **options))
        return processes[-1]

    yield start
    for process in processes:
        if process.poll() is None:
            os.killpg(process.pid, 9)
        process.wait()
