"""The one place where work is handed to other processes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Compute:
    """Run jobs on this machine's cores.

    Parameters
    ----------
    n_jobs
        Worker processes; -1 takes one per core. The cores are divided between them. It never changes a result.
    """

    n_jobs: int = -1

    def map(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        """Yield ``function(item)`` for each item, in order."""
        workers = min(joblib.effective_n_jobs(self.n_jobs or 1), len(items))
        if workers <= 1:
            yield from map(function, items)
            return
        try:
            yield from joblib.Parallel(workers, return_as="generator")(map(joblib.delayed(function), items))
        finally:
            # Idle workers would hold on to their memory while the model trains.
            get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
