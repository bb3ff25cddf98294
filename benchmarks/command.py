"""The cost of a whole pdeeg command."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

# The command must choose these for itself, as a new user's does.
_NOT_INHERITED = (
    "MLFLOW_TRACKING_URI",
    "OMP_WAIT_POLICY",
    "GOMP_SPINCOUNT",
    "KMP_BLOCKTIME",
    "OPENBLAS_THREAD_TIMEOUT",
)


@dataclass(frozen=True)
class Cost:
    """Wall time, and the CPU time and peak resident size of the command and its workers together."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def run_pdeeg(home: str, *words: str, one_core: bool = False, **variables: str) -> Cost:
    """Run a command in the workspace ``home``, on all cores unless ``one_core`` is set, and with these variables."""
    settings = {name: value for name, value in os.environ.items() if one_core or not name.endswith("_NUM_THREADS")}
    for name in _NOT_INHERITED:
        settings.pop(name, None)
    settings |= variables
    command = [sys.executable, "-m", "pdeeg", *words, *["compute.n_jobs=1"] * one_core]
    started, used, peak = time.monotonic(), _children_seconds(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(command, env=settings | {"PDEEG_HOME": home}, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, _resident_bytes(process))
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"pdeeg {' '.join(words)} failed:\n{log.read()}")
    return Cost(time.monotonic() - started, _children_seconds() - used, peak / 1e6)


def _resident_bytes(process: psutil.Process) -> int:
    # A child that has not yet started its own program shows its parent's memory as its own.
    children = [child for child in process.children(recursive=True) if child.cmdline() != process.cmdline()]
    return sum(part.memory_info().rss for part in [process, *children])


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
