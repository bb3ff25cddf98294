"""Other projects' implementations behind pdeeg's own signatures, to check a result against."""

from collections.abc import Callable
from types import FunctionType

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdeeg.base.errors import InputError, import_extra
from pdeeg.signal.checks import as_signals
from pdeeg.signal.empirical import check_ensemble
from pdeeg.signal.sifting import oscillates
from pdeeg.signal.threads import thread_count
from pdeeg.signal.variational import Floats, Modes, check_settings

_VMDPY_LIMIT = 500


def vmd_with_vmdpy(
    x: ArrayLike,
    n_modes: int,
    *,
    alpha: float = 2000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
    n_jobs: int | None = None,
) -> tuple[Floats, Floats]:
    """Do the work of `pdeeg.signal.vmd` with vmdpy, hundreds of times more slowly.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit. vmdpy drops an odd last sample, so an odd length gets that sample twice and the modes
        are trimmed back.
    n_modes, alpha, tau
        As for `vmd`.
    tol : float
        As for `vmd`: it is converted to vmdpy's absolute tolerance. vmdpy returns its last iterate but one.
    max_iter : int
        As for `vmd`. vmdpy's own limit equals ``max_iter=498``.
    n_jobs : int, optional
        **Not honoured.** Signals are decomposed one after another.

    Returns
    -------
    modes : float64 array, shape (..., n_modes, n_times)
        In the unit of `x`, from low frequency to high.
    centres : float64 array, shape (..., n_modes)
        In cycles/sample, ascending.

    Notes
    -----
    vmdpy keeps every iterate, which takes up to ``32 * max_iter * (n_modes + 1) * n_times`` bytes.
    """
    return solve_with_vmdpy(x, n_modes, alpha=alpha, tau=tau, tol=tol, max_iter=max_iter, n_jobs=n_jobs)[:2]


def solve_with_vmdpy(
    x: ArrayLike, n_modes: int, *, alpha: float, tau: float, tol: float, max_iter: int, n_jobs: int | None = None
) -> Modes:
    """Do the work of `vmd_with_vmdpy`, and also say which signals converged."""
    signals = as_signals(x)
    n_modes, alpha, tau, tol, max_iter = check_settings(n_modes, alpha, tau, tol, max_iter)
    thread_count(n_jobs)
    split = limited_vmdpy(max_iter)
    *batch, n_times = signals.shape
    modes = np.zeros((*batch, n_modes, n_times))
    centres, converged = np.empty((*batch, n_modes)), np.ones(batch, np.bool_)

    for index in np.ndindex(*batch):
        row = np.pad(signals[index].astype(np.float64), (0, n_times % 2), mode="edge")
        if (row == row[0]).all():
            # vmdpy would divide zero by zero.
            modes[index][0] = row[0]
            centres[index] = np.arange(n_modes) / (2 * n_modes)
            continue
        peak = np.abs(row).max()
        scale = peak * (row / peak).std()
        try:
            # vmdpy measures change as an energy, and a signal of unit variance has an energy of its length.
            found, _, history = split(row / scale, alpha, tau, n_modes, DC=False, init=1, tol=tol * len(row))
        except MemoryError as error:
            raise InputError(
                f"vmdpy needs {32e-9 * max_iter * (n_modes + 1) * n_times:.0f} GB for {n_modes} modes of {n_times} "
                "samples. Use fewer modes or iterations, shorter signals or pdeeg's own vmd."
            ) from error
        order = np.argsort(history[-1], kind="stable")
        modes[index] = scale * found[order, :n_times]
        centres[index] = history[-1, order]
        converged[index] = len(history) <= max_iter
    return Modes(modes, centres, converged)


def limited_vmdpy(max_iter: int) -> Callable:
    """Return vmdpy's function with another limit of iterations. That is a constant in its code, and not a setting."""
    original = import_extra("vmdpy", extra="reference", purpose="The vmdpy back end").VMD
    # It counts its start as an iterate, and returns the last but one.
    if max_iter + 2 == _VMDPY_LIMIT:
        return original
    code = original.__code__
    if _VMDPY_LIMIT not in code.co_consts:
        raise InputError("This vmdpy's limit of iterations cannot be set. Install vmdpy==0.2, or set max_iter to 498.")
    constants = tuple(max_iter + 2 if value == _VMDPY_LIMIT else value for value in code.co_consts)
    return FunctionType(code.replace(co_consts=constants), original.__globals__)


def ceemdan_with_pyemd(
    rows: NDArray,
    *,
    n_trials: int = 50,
    noise: float = 0.2,
    seed: int = 0,
    n_sifts: int = 10,
    n_jobs: int | None = None,
) -> list[NDArray[np.float64]]:
    """Do the work of `pdeeg.signal.empirical.iceemdan_rows` with PyEMD's CEEMDAN, one signal after another.

    PyEMD draws other noise, mirrors extrema at the edges and has its own rule for the last IMF. The results agree
    in what they separate, not sample by sample. `n_jobs` is **not honoured**.
    """
    n_trials, noise, seed, n_sifts = check_ensemble(n_trials, noise, seed, n_sifts)
    thread_count(n_jobs)
    pyemd = import_extra("PyEMD", extra="reference", purpose="The pyemd back end")
    found = []
    for row in as_signals(rows).astype(np.float64):
        if not oscillates(row):
            found.append(row[None])
            continue
        ceemdan = pyemd.CEEMDAN(trials=n_trials, epsilon=noise, parallel=False, seed=seed, FIXE=n_sifts)
        peak = np.abs(row).max()
        found.append(peak * ceemdan(row / peak, max_imf=int(np.log2(len(row)))))
    return found
