"""The default run on ten times the people."""

import tempfile
from collections.abc import Iterator

from benchmarks.command import Cost, run_pdeeg
from benchmarks.measure import Row

PEOPLE = 20


def run() -> Iterator[Row]:
    few, many = cold_run(PEOPLE), cold_run(10 * PEOPLE)
    for people, cost in ((PEOPLE, few), (10 * PEOPLE, many)):
        yield Row(f"pdeeg train on {people} simulated people", f"{cost.cpu_seconds:.0f} s, {cost.megabytes:.0f} MB")
    time, memory = many.cpu_seconds / few.cpu_seconds, many.megabytes / few.megabytes
    yield Row("  time", f"{time:.1f} times", "at most 11 times", time <= 11)
    yield Row("  peak memory", f"{memory:.2f} times", "at most 1.5 times", memory <= 1.5)


def cold_run(people: int) -> Cost:
    with tempfile.TemporaryDirectory() as home:
        return run_pdeeg(home, "train", f"data.n_per_group={people // 2}", one_core=True)
