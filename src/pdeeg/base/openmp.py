"""Making idle OpenMP and BLAS threads sleep. By default they spin, and so take cores from other programs.

Importing pdeeg sets ``OMP_WAIT_POLICY=PASSIVE`` and shortens ``OPENBLAS_THREAD_TIMEOUT``, unless the user has chosen
otherwise. OpenBLAS is reached only if pdeeg is imported before NumPy. An OpenMP runtime that was loaded earlier is
reached too: this is tested for GNU's, and not for Intel's or LLVM's.
"""

import ctypes
import os
import sys
import threading

_USERS_CHOICE = ("OMP_WAIT_POLICY", "GOMP_SPINCOUNT", "KMP_BLOCKTIME", "KMP_LIBRARY")
_LOAD_OPENMP = ("torch", "sklearn", "xgboost", "numba")


def let_idle_threads_sleep() -> None:
    """Set the wait policy's environment variables, unless the user has. Libraries read them once, as they load."""
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # It spins for 2**16 cycles, and not 2**26 or more.
    if any(name in os.environ for name in _USERS_CHOICE):
        return
    os.environ["OMP_WAIT_POLICY"] = "PASSIVE"
    if any(name in sys.modules for name in _LOAD_OPENMP):
        _calm_loaded_runtimes()


def _calm_loaded_runtimes() -> None:
    """Stop the spinning in OpenMP runtimes that were loaded before pdeeg, and so have read the environment already."""
    from threadpoolctl import ThreadpoolController

    for runtime in ThreadpoolController().select(user_api="openmp").lib_controllers:
        if hasattr(runtime.dynlib, "kmp_set_blocktime"):  # Intel's and LLVM's
            runtime.dynlib.kmp_set_blocktime(0)
        elif hasattr(runtime.dynlib, "GOMP_parallel") and runtime.num_threads > 1:
            parked = threading.Event()
            threading.Thread(target=_park_a_team, args=(runtime.dynlib, parked), daemon=True).start()
            parked.wait(5)


def _park_a_team(gomp: ctypes.CDLL, parked: threading.Event) -> None:
    """GNU's runtime has no call for this, but it all but stops spinning while it has more threads than there are cores.

    See GOMP_SPINCOUNT in its manual. So start such a team on a trivial task. It then sleeps for as long as this thread.
    """
    gomp.GOMP_parallel(gomp.omp_get_thread_num, None, gomp.omp_get_num_procs() + 1, 0)
    parked.set()
    threading.Event().wait()
