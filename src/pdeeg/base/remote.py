"""A job as a Dask worker runs it: in the command's workspace, and on the worker's share of the cores."""

import os
import pickle
import sys
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from pdeeg import __version__
from pdeeg.base.crew import in_worker
from pdeeg.base.errors import InputError

_THREAD_VARIABLES = [f"{name}_NUM_THREADS" for name in ("OMP", "MKL", "OPENBLAS", "NUMBA")] + ["VECLIB_MAXIMUM_THREADS"]
_SHARE = "Workers need the workspace, the current folder and the recordings at the same paths, on a shared file system."


@dataclass(frozen=True, repr=False)  # Dask logs the arguments of a failed job, and a search may hold a password.
class SharedJob:
    """What the jobs of one map have in common.

    Attributes
    ----------
    function
        Pickled, since it can only be read once the worker is in place.
    mark
        A file just made in the workspace. A worker with a mere copy of the workspace does not see it.
    imports
        The folders from which the command imports the user's own modules.
    """

    function: bytes
    version: str
    home: Path
    mark: Path
    folder: Path
    imports: tuple[str, ...]

    def delivered(self) -> "SharedJob":
        """Return self, as a Dask task: its result is sent to a worker once, and is made again if that worker dies."""
        return self

    def run(self, item: bytes, threads: int | None, crowd: dict[str, int]) -> Any:
        """Return the job's outcome, or its `InputError`, which Dask would log with a traceback if it were raised.

        Without ``threads``, the cores are divided by ``crowd``, the number of workers on each host.
        """
        from dask.system import CPU_COUNT
        from distributed import get_worker

        worker = get_worker()
        try:
            if worker.state.nthreads > 1:  # Jobs in one process would draw from each other's random numbers.
                raise InputError(f"Worker {worker.address} runs several jobs at once. Start it with --nthreads 1.")
            function = self._unpack(worker.address)
            cores = 1 if sys.platform == "darwin" else CPU_COUNT  # For the reason given in pdeeg/__init__.py.
            limit_threads(threads or max(1, cores // crowd.get(worker.ip, 1)))
            context = copy_context()
            context.run(in_worker.set, True)
            return context.run(function, pickle.loads(item))
        except InputError as error:
            return error
        except FileNotFoundError as error:
            return InputError(f"Worker {worker.address} cannot find a file ({error}). {_SHARE}")

    def _unpack(self, worker: str) -> Any:
        if self.version != __version__:
            raise InputError(f"Worker {worker} has pdeeg {__version__}. Install {self.version} there, and restart it.")
        for seen, folder in ((self.mark, self.home), (self.folder, self.folder)):
            if not seen.exists():
                raise InputError(f"Worker {worker} does not share {folder} with this command. {_SHARE}")
        os.environ["PDEEG_HOME"] = str(self.home)
        os.chdir(self.folder)
        sys.path += [folder for folder in self.imports if folder not in sys.path]
        try:
            return pickle.loads(self.function)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"Worker {worker} lacks code that the job needs ({error}). Start it from this command's environment."
            ) from error


def limit_threads(threads: int) -> None:
    """Set the threads of BLAS, OpenMP, Numba and torch, whether they are loaded already or will be later."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    threadpool_limits(threads)
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(threads)
