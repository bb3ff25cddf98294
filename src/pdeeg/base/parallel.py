"""The one place where work is handed to other processes."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# About what starting workers costs, as each must import the scientific libraries.
_SECONDS_WORTH_SHARING = 10
# The most that a first job spends on imports and compilation, which later ones are spared.
_SECONDS_TO_WARM_UP = 30


@dataclass(frozen=True)
class Compute:
    """Run jobs on this machine's cores.

    Parameters
    ----------
    n_jobs
        Worker processes; -1 takes one per core. The cores are divided between them. It never changes a result.
    """

    n_jobs: int = -1

    def map(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], *, threaded: bool = False
    ) -> Iterator[Outcome]:
        """Yield ``function(item)`` for each item, in order.

        Jobs run in this process until the rest look slow enough to repay starting workers. ``threaded`` jobs fill
        the cores by themselves, and all stay here.
        """
        durations: list[float] = []
        for done, item in enumerate(items):
            left = len(items) - done
            workers = min(joblib.effective_n_jobs(self.n_jobs or 1), left)
            if workers > 1 and not threaded and left * _next_duration(durations) > _SECONDS_WORTH_SHARING:
                yield from _in_workers(function, items[done:], workers)
                return
            started = time.monotonic()
            outcome = function(item)
            durations.append(time.monotonic() - started)
            yield outcome


def _next_duration(durations: Sequence[float]) -> float:
    """Guess low, since workers that were not needed cost more than the jobs themselves."""
    if len(durations) < 2:
        return max(0, sum(durations) - _SECONDS_TO_WARM_UP)
    return min(durations[-2:])


def _in_workers(function: Callable[[Item], Outcome], items: Sequence[Item], workers: int) -> Iterator[Outcome]:
    try:
        yield from joblib.Parallel(workers, return_as="generator")(map(joblib.delayed(function), items))
    finally:
        # Idle workers would hold on to their memory while the model trains.
        get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
