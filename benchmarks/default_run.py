"""What a new user waits for: ``--help``, and the default run in an empty workspace, on all cores."""

import tempfile
from collections.abc import Iterator

from benchmarks.command import run_pdeeg
from benchmarks.measure import Row


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as home:
        seconds = min(run_pdeeg(home, "train", "--help").seconds for _ in range(3))
        yield Row("pdeeg train --help", f"{seconds:.2f} s", "within 1 s", seconds <= 1)
        cold = run_pdeeg(home, "train")
    yield Row("pdeeg train, cold", f"{cold.seconds:.0f} s", "within 180 s", cold.seconds <= 180)
    yield Row("  its peak memory", f"{cold.megabytes:.0f} MB", "within 2,000 MB", cold.megabytes <= 2000)
