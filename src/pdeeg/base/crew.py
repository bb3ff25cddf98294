"""Workers that start before their jobs are known, and share them with the command's own process.

A worker needs seconds to import its libraries, which is as long as a compact network takes to train. A crew spends them
while the command is busy with something else. Until a worker is ready, the command does the jobs itself.
"""

import importlib
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

# A worker has only its share of the cores, and one that waited for other workers could wait for ever.
in_worker = ContextVar("in_worker", default=False)
on_call: ContextVar["Crew | None"] = ContextVar("on_call", default=None)


class Crew:
    """``size`` workers of one thread each, which first import ``modules``."""

    def __init__(self, size: int, modules: Sequence[str]) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self.size = size
        limits = dict.fromkeys(_THREAD_LIMITS, "1")
        self._workers = ProcessPoolExecutor(size, initializer=_get_ready, initargs=(os.getpid(), modules), env=limits)
        # Each thread hands over one job at a time, so a job can be taken back until a worker is free for it.
        self._couriers = ThreadPoolExecutor(size)
        for _ in range(size):
            self.start(bool, None)

    def start(self, function: Callable[[Item], Outcome], item: Item) -> Future[Outcome]:
        """Leave ``function(item)`` to the next free worker. If the future can be cancelled, none has begun it."""
        return self._couriers.submit(lambda: self._workers.submit(partial(work, os.getpid(), function), item).result())

    def map(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        """Yield ``function(item)`` for each item, in order. The first is always done here."""
        futures = [Future(), *(self.start(function, item) for item in items[1:])][: len(items)]
        waiting, own = iter(enumerate(futures)), {}
        try:
            for number, future in enumerate(futures):
                while not future.done() and (taken := next((at for at, job in waiting if job.cancel()), -1)) >= 0:
                    own[taken] = function(items[taken])
                yield own.pop(number) if number in own else future.result()
        finally:
            for future in futures:
                future.cancel()

    def dismiss(self) -> None:
        self._couriers.shutdown(wait=False, cancel_futures=True)
        self._workers.shutdown(wait=True, kill_workers=True)


@contextmanager
def crew(size: int, modules: Sequence[str]) -> Iterator[None]:
    """Keep a crew `on_call`, unless one is already."""
    if size < 1 or on_call.get() or in_worker.get():
        yield
        return
    token = on_call.set(workers := Crew(size, modules))
    try:
        yield
    finally:
        on_call.reset(token)
        workers.dismiss()


def meanwhile(function: Callable[[Item], Outcome], item: Item) -> Callable[[], Outcome]:
    """Offer a job to the crew, if there is one. Return what waits for its outcome, or does it if no worker has."""
    future = workers.start(function, item) if (workers := on_call.get()) else None
    return lambda: future.result() if future and not future.cancel() else function(item)


def work(command: int, function: Callable[[Item], Outcome], item: Item) -> Outcome:
    """Do a job for the process ``command``."""
    if os.getpid() != command:  # joblib stays in the calling process where it may not start others.
        in_worker.set(True)
        _end_with(command)
    return function(item)


def _get_ready(command: int, modules: Sequence[str]) -> None:
    from joblib.externals.loky import process_executor

    # loky would take a first network's memory for a leak, and replace the worker with one that must import again.
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the command too, which then ends its workers.
    _end_with(command)
    for name in modules:
        importlib.import_module(name)


@cache
def _end_with(command: int) -> None:
    """Exit this worker when its parent is killed. Otherwise it would still be working when the command is rerun."""

    def watch() -> None:
        while os.getppid() == command:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # Elsewhere a launcher may stand between the two, and an orphan keeps its parent's id.
        threading.Thread(target=watch, daemon=True).start()
