"""How work is handed to other processes."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

import joblib
from joblib.externals.loky import get_reusable_executor

from pdeeg.base.crew import Item, Outcome, crew, in_worker, on_call, work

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
        the cores by themselves, and all stay here. So do the jobs of a job that is itself in a worker.
        Workers that were started `early` share the jobs from the first on.
        """
        ready = on_call.get()
        if ready and not threaded and 1 < min(self._cores, len(items)) <= ready.size + 1:
            yield from ready.map(function, items)
            return
        durations: list[float] = []
        for done, item in enumerate(items):
            left = len(items) - done
            workers = 1 if in_worker.get() else min(self._cores, left)
            if workers > 1 and not threaded and left * _next_duration(durations) > _SECONDS_WORTH_SHARING:
                yield from _in_workers(function, items[done:], workers)
                return
            started = time.monotonic()
            outcome = function(item)
            durations.append(time.monotonic() - started)
            yield outcome

    def early(self, at_once: int, modules: Sequence[str]) -> AbstractContextManager[None]:
        """Start workers now, for up to ``at_once`` jobs at a time, and let them import ``modules``."""
        return crew(min(self._cores, at_once) - 1, modules)

    @property
    def _cores(self) -> int:
        return int(joblib.effective_n_jobs(self.n_jobs or 1))


def thread_share(workers: int = 1) -> int:
    """Divide this machine's cores between workers. ``OMP_NUM_THREADS`` can lower a share, and never raises it."""
    share = max(1, joblib.cpu_count() // workers)
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(share, int(asked) or share) if asked.isdecimal() else share


def _next_duration(durations: Sequence[float]) -> float:
    """Estimate a job's seconds, erring low: starting needless workers costs more than short jobs do."""
    if len(durations) < 2:
        return max(0, sum(durations) - _SECONDS_TO_WARM_UP)
    return min(durations[-2:])


def _in_workers(function: Callable[[Item], Outcome], items: Sequence[Item], workers: int) -> Iterator[Outcome]:
    # Left to itself, joblib would give every worker the whole of an inherited OMP_NUM_THREADS.
    with joblib.parallel_config("loky", inner_max_num_threads=thread_share(workers)):
        pool = joblib.Parallel(workers, return_as="generator")
    try:
        yield from pool(map(joblib.delayed(partial(work, os.getpid(), function)), items))
    finally:
        # Idle workers would hold on to their memory while the model trains.
        get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
