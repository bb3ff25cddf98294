"""A cohort's transforms on two cores against one. This is wall time, so the machine must be idle."""

import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.measure import Row
from pdeeg.base.parallel import Compute
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.signal import vmd
from pdeeg.transforms.cache import FeatureCache
from pdeeg.transforms.extract import extract
from pdeeg.transforms.vmd import Vmd

PEOPLE, ITERATIONS = 24, 500


def run() -> Iterator[Row]:
    allowed = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    if len(allowed) < 2:
        yield Row("Two cores against one", "not run: it needs Linux and two cores")
        return
    with tempfile.TemporaryDirectory() as home:
        (one, one_pace), (two, two_pace) = (pinned(allowed[:count], home) for count in (1, 2))
    yield Row(f"VMD images of {PEOPLE} simulated people, {ITERATIONS} iterations, one core", f"{one:.1f} s")
    yield Row("  two cores", f"{two:.1f} s, {one / two:.2f} times as fast", "at least 1.8 times", one / two >= 1.8)
    yield Row("  once the workers have started", f"{one_pace / two_pace:.2f} times as fast")


def pinned(cores: list[int], home: str) -> tuple[float, float]:
    """Time the transforms in a process that sees only these cores, and divides them as it would a whole machine."""
    settings = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)  # Inherited, and so in force before the child's libraries count the cores.
    try:
        with (
            mock.patch.dict(os.environ, settings | {"PDEEG_HOME": home}, clear=True),
            ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool,
        ):
            return pool.submit(transform, Path(home) / f"features-{len(cores)}", PEOPLE, ITERATIONS).result()
    finally:
        os.sched_setaffinity(0, allowed)


def transform(cache: Path, people: int, iterations: int) -> tuple[float, float]:
    """Return the wall time of all recordings, and of the last half of them."""
    cohort = RestingDemo(n_per_group=people // 2).load()
    cleaning = Preprocess().resolve([EegFile(source.path) for source in cohort.sources])
    vmd(np.arange(64.0), 2)  # compile, or load the compiled code
    started = time.monotonic()
    entries = extract(cohort, cleaning, Vmd(tol=0, max_iter=iterations), Compute(), FeatureCache(cache, ())).entries
    seconds = time.monotonic() - started
    finished = sorted((entry.folder / "entry.json").stat().st_mtime for entry in entries)
    return seconds, finished[-1] - finished[people // 2 - 1]
