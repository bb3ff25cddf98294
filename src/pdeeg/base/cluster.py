"""`Compute` on a Dask cluster: one that is running, or one started on this machine.

The final fit, the report and tracking stay in the command's process. Workers need one Dask thread each, and a restart
after code changes. The jobs of a worker that dies go to the others. The command gives up after ``compute.wait`` seconds
without a worker. It has not been run on a network file system.
"""

import atexit
import logging
import os
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from threading import Event
from typing import Any

import joblib

from pdeeg import __version__
from pdeeg.base.bounds import Count, Positive
from pdeeg.base.console import duration_text, say
from pdeeg.base.crew import Item, Outcome, in_worker
from pdeeg.base.errors import InputError, import_extra
from pdeeg.base.parallel import Compute, thread_share
from pdeeg.base.remote import SharedJob
from pdeeg.base.workspace import workspace

LOOPBACK = "127.0.0.1"
# Dask serves status pages even with no dashboard, and by default to the whole network.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
_SECONDS_TO_CONNECT = 30
CARRY_ON = "The same command carries on from here."

# Kept out of the settings, so that those can be copied and pickled.
_clients: dict["Dask", Any] = {}
_started = ExitStack()


@dataclass(frozen=True)
class Dask(Compute):
    """Run jobs on a Dask cluster, which the first job starts or joins. ``conf/compute/dask.yaml`` has the settings."""

    address: str | None = None
    threads: Count | None = None
    wait: Positive = 60

    def map(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], *, threaded: bool = False
    ) -> Iterator[Outcome]:
        """Yield ``function(item)`` for each item, in order. The jobs of a worker that dies go to the others."""
        if in_worker.get() or not len(items):
            yield from map(function, items)
            return
        client = self._client()
        from cloudpickle import dumps

        threads, at_once = self._plan(len(items), threaded)
        futures: deque[Any] = deque()
        with _shared_job(dumps(function)) as shared_job, self._explained():
            crowd = self._crowd(client)
            shared = client.submit(SharedJob.delivered, shared_job, pure=False)
            for first in range(0, len(items), at_once):
                try:
                    for number, item in enumerate(items[first : first + at_once]):
                        job = shared, dumps(item), threads, crowd
                        futures.append(client.submit(SharedJob.run, *job, pure=False, priority=-number))
                    while futures:
                        yield self._outcome(client, futures[0])
                        futures.popleft()
                finally:
                    for future in futures:  # After an error, the jobs that have not begun are dropped.
                        future.release()

    def early(self, at_once: int, modules: Sequence[str]) -> AbstractContextManager[None]:
        """A cluster's workers outlast their jobs anyway."""
        return nullcontext()

    def _plan(self, n_items: int, threaded: bool) -> tuple[int | None, int]:
        """Return the threads of a job, None if its worker decides, and how many jobs to hand over at once."""
        if self.threads or self.address:
            return self.threads, n_items
        # A network's result depends on its threads, so on this machine it gets them all, as under `Compute`.
        return (thread_share(), 1) if threaded else (thread_share(self._n_workers), n_items)

    @property
    def _n_workers(self) -> int:
        return max(1, joblib.effective_n_jobs(self.n_jobs or 1) // (self.threads or 1 if self.n_jobs < 0 else 1))

    def _client(self) -> Any:
        if self not in _clients:
            distributed = import_extra("distributed", "cluster", f"compute={type(self).__name__.lower()}")
            with ExitStack() as stack:
                place, patience = self._start(stack), min(self.wait, _SECONDS_TO_CONNECT)
                try:
                    client = distributed.Client(place, timeout=patience, set_as_default=False)
                except (OSError, ValueError) as error:
                    raise InputError(
                        f"No Dask scheduler answers at {self.address or place} ({error}). Start one with `dask "
                        "scheduler`, and give compute.address=tcp://HOST:PORT. Without it, pdeeg starts a cluster here."
                    ) from error
                stack.callback(client.close)
                _started.push(stack.pop_all())
            _clients[self] = client
            atexit.unregister(close)
            atexit.register(close)  # After Dask's own, so that it runs before them.
        return _clients[self]

    def _start(self, stack: ExitStack) -> Any:
        """Return a cluster or its address, and leave on ``stack`` whatever must be closed."""
        if self.address:
            return self.address
        import dask
        from distributed import LocalCluster

        say(f"Starting {self._n_workers} Dask workers on this machine.")
        # Dask would put OMP_NUM_THREADS=1 in this process too, and change the result of the final fit.
        stack.enter_context(dask.config.set({"distributed.nanny.pre-spawn-environ": {}}))
        cluster = LocalCluster(
            host=LOOPBACK,
            n_workers=self._n_workers,
            threads_per_worker=1,
            processes=True,
            memory_limit=0,  # Dask would count the mapped feature files, and pause workers that are well.
            dashboard_address=None,
            scheduler_kwargs=NO_DASHBOARD,
            silence_logs=logging.CRITICAL,
        )
        return stack.enter_context(cluster)

    def _crowd(self, client: Any) -> dict[str, int]:
        """Count the workers on each host, once there is one."""
        from distributed.comm import get_address_host

        started, told = time.monotonic(), False
        while not (workers := client.nthreads()):
            if time.monotonic() - started > self.wait:
                raise InputError(f"No worker came in {duration_text(self.wait)} (compute.wait). {self._worker_fix}")
            if not told:
                say(f"Waiting up to {duration_text(self.wait)} for a worker.")
                told = True
            time.sleep(0.2)
        return dict(Counter(map(get_address_host, workers)))

    @property
    def _worker_fix(self) -> str:
        if not self.address:
            return "Try compute=local."
        return f"Start some with: dask worker {self.address} --nthreads 1 --nworkers N"

    def _outcome(self, client: Any, future: Any) -> Any:
        done = Event()
        future.add_done_callback(lambda _: done.set())
        while not done.wait(1):
            self._crowd(client)
        if isinstance(outcome := future.result(), InputError):
            raise outcome
        return outcome

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        client = _clients[self]
        try:
            yield
        except KilledWorker as error:
            raise InputError(
                f"One job ended every worker that tried it, most likely for lack of memory. Give them more. {CARRY_ON}"
            ) from error
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            del _clients[self]
            raise InputError(f"The Dask scheduler went away. Start it again. {CARRY_ON}") from error


def close() -> None:
    """Leave every cluster, and stop those that were started here. This happens by itself when the program ends."""
    _clients.clear()
    _started.close()


@contextmanager
def _shared_job(function: bytes) -> Iterator[SharedJob]:
    home, here = workspace(), Path.cwd()
    paths = [Path(entry).resolve() for entry in sys.path]
    own = [path for path in paths if path.is_relative_to(home) or path.is_relative_to(here)]
    (home / "cache").mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile(prefix=".shared-", dir=home / "cache") as mark:
        yield SharedJob(function, __version__, home, Path(mark.name), here, tuple(map(os.fspath, own)))
