"""The whole job of `whole_job` on two cores against one. This is wall time, so the machine must be idle."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.command import Cost
from benchmarks.converged import NO_DATA, cohort_folder
from benchmarks.measure import Row
from benchmarks.whole_job import COHORT, train
from pdeeg.evaluate.result import RunResult

_BUSY = """
import numpy as np
from pdeeg.signal import vmd
vmd(np.random.default_rng(0).standard_normal((600, 512)), 32, tol=0, max_iter=3000, n_jobs=1)
"""


def run() -> Iterator[Row]:
    allowed = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    if len(allowed) < 2 or not cohort_folder(COHORT).is_dir():
        yield Row(
            f"Two cores against one, on {COHORT}", NO_DATA if allowed[1:] else "not run: it needs Linux and two cores"
        )
        return
    with pinned(allowed[:1]):
        one, one_result = train()
    with pinned(allowed[:2]):
        two, two_result = train()
        most = 2 * side_by_side(1) / side_by_side(2)
    ratio = one.seconds / two.seconds
    yield Row(f"pdeeg train model=vmd_cnn on {COHORT}, one core", f"{one.seconds:.1f} s")
    yield Row("  two cores", f"{two.seconds:.1f} s, {ratio:.2f} times as fast", "at least 1.6 times", ratio >= 1.6)
    steps = [_steps(one, one_result, side_by_side=False), _steps(two, two_result, side_by_side=True)]
    for step in steps[0]:
        yield Row(f"    {step}", f"{steps[0][step]:.1f} s, then {steps[1][step]:.1f} s")
    yield Row("    peak memory", f"{one.megabytes:.0f} MB, then {two.megabytes:.0f} MB")
    yield Row("Two unrelated processes on these cores, against one", f"{most:.2f} times as much work")


def _steps(cost: Cost, result: RunResult, *, side_by_side: bool) -> dict[str, float]:
    """Divide a run's time. On two cores, the final fit runs side by side with the folds."""
    spent = result.info.seconds
    fits = (max if side_by_side else sum)([spent["cross_validation"], spent["final_fit"]])
    return {"features": spent["features"], "networks": fits, "the rest": cost.seconds - spent["features"] - fits}


@contextmanager
def pinned(cores: list[int]) -> Iterator[None]:
    """Let commands see only these cores, which they then divide as they would a whole machine."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def side_by_side(count: int) -> float:
    """Time copies of one VMD job. Virtual cores may share a physical one, and then no program can double its speed."""
    started = time.monotonic()
    for process in [subprocess.Popen([sys.executable, "-c", _BUSY]) for _ in range(count)]:
        if process.wait():
            raise RuntimeError("The job that measures the cores failed.")
    return time.monotonic() - started
