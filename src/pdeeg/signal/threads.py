"""Spread a batch over threads, for kernels that release the GIL."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral

import numba

from pdeeg.base.errors import InputError


def thread_count(n_jobs: int | None) -> int:
    """Turn `n_jobs` into a number of threads: None and -1 mean all that Numba may use, -2 all but one."""
    # joblib sets NUMBA_NUM_THREADS in its workers, so a kernel inside one keeps to that worker's share of the cores.
    available = int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
    if n_jobs is None:
        return available
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of threads, or -1 or None for all cores, got {n_jobs!r}.")
    return int(n_jobs if n_jobs > 0 else max(1, available + 1 + n_jobs))


def for_each_chunk(work: Callable[[slice], None], n_rows: int, chunk_rows: int, n_jobs: int | None) -> None:
    """Call `work` on consecutive slices of a batch. The slices do not depend on `n_jobs`, so results do not either."""
    chunks = [slice(start, start + chunk_rows) for start in range(0, n_rows, chunk_rows)]
    n_threads = min(thread_count(n_jobs), len(chunks))
    if n_threads <= 1:
        for chunk in chunks:
            work(chunk)
        return
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(work, chunks))
