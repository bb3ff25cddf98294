"""A busy laptop: two default runs started together against one, each in an empty workspace and on all cores."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.command import run_pdeeg
from benchmarks.measure import Row

# What GNU OpenMP, Intel's and OpenBLAS do when nothing is set.
SPINNING = {"GOMP_SPINCOUNT": "300000", "KMP_BLOCKTIME": "200", "OPENBLAS_THREAD_TIMEOUT": "28"}


def run() -> Iterator[Row]:
    _wall_seconds(1, {})  # Compiles the kernels, and reads the libraries from the disk.
    one, two = _wall_seconds(1, {}), _wall_seconds(2, {})
    yield Row("pdeeg train, alone", f"{one:.0f} s")
    yield Row("  two at once", f"{two:.0f} s: {two / one:.2f} times", "at most 2 times", two <= 2 * one)
    one, two = _wall_seconds(1, SPINNING), _wall_seconds(2, SPINNING)
    yield Row("With idle threads that spin, alone", f"{one:.0f} s")
    yield Row("  two at once", f"{two:.0f} s: {two / one:.2f} times")


def _wall_seconds(n_runs: int, variables: dict[str, str]) -> float:
    """Return the time until the last of the runs has ended."""

    def train(_: int) -> float:
        with tempfile.TemporaryDirectory() as home:
            return run_pdeeg(home, "train", one_core=False, **variables).seconds

    with ThreadPoolExecutor(n_runs) as pool:
        return max(pool.map(train, range(n_runs)))
