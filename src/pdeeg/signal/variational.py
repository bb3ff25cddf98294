"""Variational mode decomposition (Dragomiretskiy and Zosso, 2014), on real DCT coefficients.

VMD mirrors a signal and filters its spectrum. That spectrum is the signal's DCT-II times a fixed phase, and every
filter is real, so the phase never changes: the iteration needs only the n real coefficients, at i / 2n cycles/sample.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_count, as_positive, as_signals
from pdeeg.signal.threads import for_each_chunk

Floats = NDArray[np.float64]

# Spectra are padded with zeros, which stay zero, so that the vectorised loop has no scalar tail.
_PAD_TO = 64
# Output values per task: enough to hide Python's overhead, few enough to stay in the cache for the inverse DCT.
_CHUNK_VALUES = 2**17
# Signals are scaled to a peak of 1. A mode with less power than this has no centre to speak of.
_NO_POWER = 1e-200
# Even for one mode, each step multiplies the dual variable's error by 1 - tau / 2.
_TAU_LIMIT = 4.0


def vmd(
    x: ArrayLike,
    n_modes: int,
    *,
    alpha: float = 2000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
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
        Most iterations to run. Reaching it is usual with many modes, and is not reported.
    n_jobs : int, optional
        Threads that share the batch. The default is ``NUMBA_NUM_THREADS``: every core, or a joblib worker's share.
        It never changes the result.

    Returns
    -------
    modes : float64 array, shape (..., n_modes, n_times)
        In the unit of `x`, from low frequency to high. A flat signal goes wholly into the first mode.
    centres : float64 array, shape (..., n_modes)
        Centre frequencies in cycles/sample, ascending. Multiply by the sampling rate for Hz.

    Examples
    --------
    >>> t = np.arange(1000) / 250
    >>> modes, centres = vmd(np.cos(2 * np.pi * 10 * t) + np.cos(2 * np.pi * 60 * t), 2)
    >>> (centres * 250).round()
    array([10., 60.])
    """
    signals = as_signals(x)
    n_modes, alpha, tau, tol, max_iter = check_settings(n_modes, alpha, tau, tol, max_iter)
    *batch, n_times = signals.shape
    rows = signals.reshape(-1, n_times)
    modes = np.empty((len(rows), n_modes, n_times))
    centres = np.empty((len(rows), n_modes))

    def decompose(chunk: slice) -> None:
        block = np.array(rows[chunk], dtype=np.float64, order="C")
        flat = (block == block[:, :1]).all(axis=1)
        peaks = np.where(flat, 1.0, np.abs(block).max(axis=1))
        spectra = fft.dct(np.where(flat[:, None], 0.0, block) / peaks[:, None], workers=1)
        _decompose_batch(spectra, alpha, tau, tol, max_iter, modes[chunk], centres[chunk])
        if not np.isfinite(centres[chunk]).all():
            raise InputError(f"VMD diverged with tau={tau:g} and alpha={alpha:g}. Lower tau.")
        np.multiply(fft.idct(modes[chunk], overwrite_x=True, workers=1), peaks[:, None, None], out=modes[chunk])
        modes[chunk][flat, 0] = block[flat]

    for_each_chunk(decompose, len(rows), max(1, _CHUNK_VALUES // (n_modes * n_times)), n_jobs)
    return modes.reshape(*batch, n_modes, n_times), centres.reshape(*batch, n_modes)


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


@njit(cache=True, nogil=True)
def _decompose_batch(
    spectra: Floats, alpha: float, tau: float, tol: float, max_iter: int, out_modes: Floats, out_centres: Floats
) -> None:
    """Fill `out_modes` with the DCT coefficients of each spectrum's modes, in the order of their centres."""
    n_rows, n_modes, n_times = out_modes.shape
    width = -(-n_times // _PAD_TO) * _PAD_TO
    work = _aligned_empty(n_modes + 2, width)
    grid, residual, modes = work[0], work[1], work[2:]
    # On a frequency axis stretched by sqrt(alpha), a gain is 1 / (1 + distance**2).
    stretch = np.sqrt(alpha)
    for i in range(width):
        grid[i] = stretch * i / (2 * n_times)

    for row in range(n_rows):
        work[1:] = 0.0
        energy = 0.0
        for i in range(n_times):
            residual[i] = spectra[row, i]
            # An electrode's offset can dwarf the EEG, and must not loosen the tolerance.
            if i > 0:
                energy += residual[i] ** 2
        centres = np.arange(n_modes) * (stretch / (2 * n_modes))
        if energy > 0:
            _iterate(grid, residual, modes, centres, tau, tol * energy, max_iter)
        for rank, k in enumerate(np.argsort(centres, kind="mergesort")):
            out_centres[row, rank] = centres[k] / stretch
            for i in range(n_times):
                out_modes[row, rank, i] = modes[k, i]


@njit(cache=True, nogil=True)
def _aligned_empty(n_rows: int, width: int) -> Floats:
    """Allocate an array that starts on a 64-byte cache line, so that no vector load straddles two."""
    buffer = np.empty(n_rows * width + 8)
    start = -np.int64(buffer.ctypes.data // 8) % 8
    return buffer[start : start + n_rows * width].reshape(n_rows, width)


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _iterate(
    grid: Floats, residual: Floats, modes: Floats, centres: Floats, tau: float, threshold: float, max_iter: int
) -> None:
    """Update `modes` and `centres` in place. `residual` is always the spectrum less all modes and `half_dual`."""
    half_dual = np.zeros(residual.size if tau > 0 else 0)
    for _ in range(max_iter):
        change = 0.0
        for k in range(len(modes)):
            # Once the change has passed the threshold, this iteration is not the last and the rest need no measuring.
            if change < threshold:
                power, moment, step = _update_mode(grid, residual, modes, k, centres[k])
                change += step
            else:
                power, moment, _unused = _update_mode(grid, residual, modes, k, centres[k])
            # Written so that the NaN of a diverged run reaches the centre, where the caller looks for it.
            if not power < _NO_POWER:
                centres[k] = moment / power
        for i in range(half_dual.size):
            ascent = tau / 2 * (residual[i] + half_dual[i])
            half_dual[i] -= ascent
            residual[i] += ascent
        if change < threshold:
            break


@njit(forceinline=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _update_mode(grid: Floats, residual: Floats, modes: Floats, k: int, centre: float) -> tuple[float, float, float]:
    """Refit mode `k` to what the others leave. Return its power, its first moment and its squared change.

    It takes all the modes because a view of one row is reference-counted, which doubles the time for short signals.
    Inlining lets the compiler drop the change where the caller ignores it.
    """
    power = moment = change = 0.0
    # Unsigned indices spare Numba its check for negative ones, which would stop the loop from being vectorised.
    half = np.uint64(grid.size // 2)
    for low in range(half):
        high = low + half
        damp_low = 1.0 + (grid[low] - centre) ** 2
        damp_high = 1.0 + (grid[high] - centre) ** 2
        # Division is the slowest step, so two bins share one: 1 / a = b / (a b).
        shared = 1.0 / (damp_low * damp_high)
        old_low, old_high = modes[k, low], modes[k, high]
        target_low, target_high = residual[low] + old_low, residual[high] + old_high
        new_low, new_high = target_low * damp_high * shared, target_high * damp_low * shared
        modes[k, low], modes[k, high] = new_low, new_high
        residual[low], residual[high] = target_low - new_low, target_high - new_high
        power += new_low**2 + new_high**2
        moment += grid[low] * new_low**2 + grid[high] * new_high**2
        change += (new_low - old_low) ** 2 + (new_high - old_high) ** 2
    return power, moment, change
