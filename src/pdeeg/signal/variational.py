"""Variational mode decomposition (Dragomiretskiy and Zosso, 2014), on real DCT coefficients.

VMD mirrors a signal and filters its spectrum. That spectrum is the signal's DCT-II times a fixed phase, and every
filter is real, so the phase never changes: the iteration needs only the n real coefficients, at i / 2n cycles/sample.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_count, as_positive, as_signals
from pdeeg.signal.modes import decompose_spectra
from pdeeg.signal.threads import for_each_chunk

Floats = NDArray[np.float32 | np.float64]

# Output values per task: enough to hide Python's overhead, few enough to stay in the cache for the inverse DCT.
_CHUNK_VALUES = 2**17
# Even for one mode, each step multiplies the dual variable's error by 1 - tau / 2.
_TAU_LIMIT = 4.0


class Modes(NamedTuple):
    """What `vmd` returns, and for each signal whether it came within `tol` before `max_iter`."""

    modes: Floats
    centres: Floats
    converged: NDArray[np.bool_]


def vmd(
    x: ArrayLike,
    n_modes: int,
    *,
    alpha: float = 2000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
    accelerate: bool = False,
    n_jobs: int | None = None,
) -> tuple[Floats, Floats]:
    """Split signals into narrow-band modes by variational mode decomposition.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit. Each is decomposed on its own.
    n_modes : int
        Number of modes. Their centres start evenly spaced, at ``k / (2 * n_modes)`` cycles/sample.
    alpha : float
        Bandwidth penalty: a mode's gain is ``1 / (1 + alpha * (f - centre)**2)``, with f in cycles/sample.
    tau : float
        Step of the dual ascent, below 4. At 0 the modes may leave noise out; above 0 their sum is driven towards `x`.
        With too few modes to cover a broadband signal, that iteration may never settle.
    tol : float
        Stop once an iteration changes the modes by less than this share of the signal's energy about its mean.
        0 always runs `max_iter` iterations.
    max_iter : int
        Most iterations to run. Plain ones often reach it with many modes; `solve_vmd` says when.
    accelerate : bool
        After 20 plain iterations, iterate only the centres, all in single precision. That needs about a tenth of the
        iterations, and for a few signals in a hundred ends in another local minimum. It has no effect above ``tau=0``.
    n_jobs : int, optional
        Threads that share the batch. The default is ``NUMBA_NUM_THREADS``: every core, or a joblib worker's share.
        It never changes the result.

    Returns
    -------
    modes : float64 array, shape (..., n_modes, n_times)
        In the unit of `x`, from low frequency to high. A flat signal goes wholly into the first mode.
        Accelerated modes of float32 signals are float32.
    centres : float64 array, shape (..., n_modes)
        Centre frequencies in cycles/sample, ascending. Multiply by the sampling rate for Hz.

    Examples
    --------
    >>> t = np.arange(1000) / 250
    >>> modes, centres = vmd(np.cos(2 * np.pi * 10 * t) + np.cos(2 * np.pi * 60 * t), 2)
    >>> (centres * 250).round()
    array([10., 60.])
    """
    return solve_vmd(
        x, n_modes, alpha=alpha, tau=tau, tol=tol, max_iter=max_iter, accelerate=accelerate, n_jobs=n_jobs
    )[:2]


def solve_vmd(
    x: ArrayLike,
    n_modes: int,
    *,
    alpha: float = 2000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
    accelerate: bool = False,
    n_jobs: int | None = None,
) -> Modes:
    """Do the work of `vmd`, and also say which signals converged.

    Parameters
    ----------
    x, n_modes, alpha, tau, tol, max_iter, accelerate, n_jobs
        As for `vmd`.

    Returns
    -------
    modes, centres
        As for `vmd`.
    converged : bool array, shape (...)
        False where `max_iter` ended the iterations.
    """
    signals = as_signals(x)
    n_modes, alpha, tau, tol, max_iter = check_settings(n_modes, alpha, tau, tol, max_iter)
    accelerate = bool(accelerate) and tau == 0
    *batch, n_times = signals.shape
    rows = signals.reshape(-1, n_times)
    # Over hundreds of plain iterations, single precision would drift.
    precision = np.float32 if accelerate else np.float64
    modes = np.empty((len(rows), n_modes, n_times), precision if rows.dtype == np.float32 else np.float64)
    centres, converged = np.empty((len(rows), n_modes)), np.empty(len(rows), np.bool_)

    def decompose(chunk: slice) -> None:
        block = np.array(rows[chunk], dtype=np.float64, order="C")
        flat = (block == block[:, :1]).all(axis=1)
        peaks = np.where(flat, 1.0, np.abs(block).max(axis=1))
        spectra = fft.dct(np.where(flat[:, None], 0.0, block) / peaks[:, None], workers=1)
        found: NDArray = modes[chunk] if modes.dtype == precision else np.empty_like(modes[chunk], precision)
        converged[chunk] = decompose_spectra(spectra, alpha, tau, tol, max_iter, accelerate, found, centres[chunk])
        if not np.isfinite(centres[chunk]).all():
            raise InputError(f"VMD diverged with tau={tau:g} and alpha={alpha:g}. Lower tau.")
        scales = peaks[:, None, None].astype(modes.dtype)
        np.multiply(fft.idct(found, overwrite_x=True, workers=1), scales, out=modes[chunk])
        modes[chunk][flat, 0] = block[flat]

    for_each_chunk(decompose, len(rows), max(1, _CHUNK_VALUES // (n_modes * n_times)), n_jobs)
    return Modes(modes.reshape(*batch, n_modes, n_times), centres.reshape(*batch, n_modes), converged.reshape(batch))


def check_settings(
    n_modes: int, alpha: float, tau: float, tol: float, max_iter: int
) -> tuple[int, float, float, float, int]:
    """Check the settings of `vmd`, and return them as plain numbers."""
    tau = as_positive("tau", tau, or_zero=True)
    if tau >= _TAU_LIMIT:
        raise InputError(f"tau must be below {_TAU_LIMIT:g}, or VMD diverges; got {tau:g}. Try a value from 0 to 1.")
    return (
        as_count("n_modes", n_modes),
        as_positive("alpha", alpha),
        tau,
        as_positive("tol", tol, or_zero=True),
        as_count("max_iter", max_iter),
    )
