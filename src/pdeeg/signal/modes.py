"""The compiled iterations of `pdeeg.signal.vmd`.

Frequencies are stretched by sqrt(alpha) here, so that a mode's gain is 1 / (1 + distance**2). The kernels compute in
the precision of their arrays.

**Plain** iterations refit each mode in turn to what the others leave, and move its centre to its mean frequency.

**Accelerated** ones use that, at ``tau=0``, the best modes for given centres are known: u_k = X g_k / (1 + sum_j g_j),
with g_k = 1 / (f - centre_k)**2. Only the centres are then iterated, in lengthened steps with momentum. VMD has many
local minima, and the first plain iterations decide between them, so those are kept.

No bin is skipped, even above a low-pass edge. Modes that start there follow what little leaks in down to the EEG, and
without the last ten-millionth of a signal's energy they end elsewhere.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.floating]

# Spectra are padded with zeros, which stay zero, so that the vectorised loops have no scalar tail.
_PAD_TO = 64
# Signals are scaled to a peak of 1. A mode with less power than this has no centre to speak of.
_NO_POWER = 1e-200
_PLAIN_FIRST = 20
# From 2 on, a centre would swing ever further about its place.
_LENGTHEN = 1.6
_MOMENTUM = 0.85
# In half-widths of a mode. With more, centres coast past their minimum into the next.
_MOST_MOMENTUM = 0.04
# Keeps g finite where a centre lies on a bin.
_NEAREST = 1e-8

_FAST = {"reassoc", "contract"}


@njit(cache=True, nogil=True)
def decompose_spectra(
    spectra: Floats,
    alpha: float,
    tau: float,
    tol: float,
    max_iter: int,
    accelerate: bool,
    out_modes: Floats,
    out_centres: Floats,
) -> NDArray[np.bool_]:
    """Fill `out_modes` with each spectrum's modes, in the order of their centres. Return which spectra converged."""
    n_rows, n_modes, n_times = out_modes.shape
    width = -(-n_times // _PAD_TO) * _PAD_TO
    work = _aligned_zeros(n_modes + 3, width, out_modes)
    grid, spectrum, residual, modes = work[0], work[1], work[2], work[3:]
    stretch = np.sqrt(alpha)
    for i in range(width):
        grid[i] = stretch * i / (2 * n_times)
    n_plain = min(max_iter, _PLAIN_FIRST) if accelerate else max_iter
    converged = np.ones(n_rows, np.bool_)

    for row in range(n_rows):
        work[1:] = 0.0
        energy = 0.0
        for i in range(n_times):
            spectrum[i] = residual[i] = spectra[row, i]
            # An electrode's offset can dwarf the EEG, and must not loosen the tolerance.
            if i > 0:
                energy += spectra[row, i] ** 2
        centres = (np.arange(n_modes) * (stretch / (2 * n_modes))).astype(work.dtype)
        if energy > 0:
            converged[row] = _iterate(grid, residual, modes, centres, tau, tol * energy, n_plain)
            if not converged[row] and max_iter > n_plain:
                converged[row] = _move_centres(
                    grid, spectrum, residual, modes, centres, energy, tol, max_iter - n_plain
                )
        for rank, k in enumerate(np.argsort(centres, kind="mergesort")):
            out_centres[row, rank] = centres[k] / stretch
            found, wanted = modes[k], out_modes[row, rank]
            for i in range(n_times):
                wanted[i] = found[i]
    return converged


@njit(cache=True, nogil=True)
def _aligned_zeros(n_rows: int, width: int, like: Floats) -> Floats:
    """Allocate an array that starts on a 64-byte cache line, so that no vector load straddles two."""
    line = 64 // like.itemsize
    buffer = np.zeros(n_rows * width + line, like.dtype)
    start = -np.int64(buffer.ctypes.data // like.itemsize) % line
    return buffer[start : start + n_rows * width].reshape(n_rows, width)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=_FAST)
def _iterate(
    grid: Floats, residual: Floats, modes: Floats, centres: Floats, tau: float, threshold: float, max_iter: int
) -> bool:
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
            return True
    return False


@njit(forceinline=True, error_model="numpy", fastmath=_FAST)
def _update_mode(grid: Floats, residual: Floats, modes: Floats, k: int, centre: float) -> tuple[np.floating, ...]:
    """Refit mode `k` to what the others leave. Return its power, its first moment and its squared change.

    It takes all the modes because a view of one row is reference-counted, which doubles the time for short signals.
    Inlining lets the compiler drop the change where the caller ignores it.
    """
    one = grid.dtype.type(1)
    power = moment = change = grid.dtype.type(0)
    # Unsigned indices spare Numba its check for negative ones, which would stop the loop from being vectorised.
    half = np.uint64(grid.size // 2)
    for low in range(half):
        high = low + half
        damp_low = one + (grid[low] - centre) ** 2
        damp_high = one + (grid[high] - centre) ** 2
        # Division is the slowest step, so two bins share one: 1 / a = b / (a b).
        shared = one / (damp_low * damp_high)
        old_low, old_high = modes[k, low], modes[k, high]
        target_low, target_high = residual[low] + old_low, residual[high] + old_high
        new_low, new_high = target_low * damp_high * shared, target_high * damp_low * shared
        modes[k, low], modes[k, high] = new_low, new_high
        residual[low], residual[high] = target_low - new_low, target_high - new_high
        power += new_low**2 + new_high**2
        moment += grid[low] * new_low**2 + grid[high] * new_high**2
        change += (new_low - old_low) ** 2 + (new_high - old_high) ** 2
    return power, moment, change


@njit(cache=True, nogil=True, error_model="numpy", fastmath=_FAST)
def _move_centres(
    grid: Floats,
    spectrum: Floats,
    residual: Floats,
    modes: Floats,
    centres: Floats,
    energy: float,
    tol: float,
    max_iter: int,
) -> bool:
    """Iterate the centres alone, and then write their modes. Until then `modes` holds g: a mode is g * `residual`."""
    n_modes = len(modes)
    pulls, moves = np.zeros(n_modes), np.zeros(n_modes)
    converged = False
    for iteration in range(max_iter):
        _fit_all(grid, spectrum, residual, modes, centres)
        # Moving a centre by d changes its mode by about d**2 of its power. A weak mode counts as an average one.
        change = 0.0
        for k in range(n_modes):
            power, moment = _moments(grid, residual, modes, k, centres[k])
            pulls[k] = moment / power if power > _NO_POWER else 0.0
            change += (power + energy / n_modes) * pulls[k] ** 2
        converged = change < tol * energy
        if converged or iteration == max_iter - 1:
            break
        for k in range(n_modes):
            coast = min(_MOMENTUM * abs(moves[k]), _MOST_MOMENTUM) if moves[k] * pulls[k] > 0 else 0.0
            moves[k] = _LENGTHEN * pulls[k] + np.copysign(coast, pulls[k])
            centres[k] = max(centres[k] + moves[k], 0.0)
    for k in range(n_modes):
        for i in range(grid.size):
            modes[k, i] *= residual[i]
    return converged


@njit(forceinline=True, error_model="numpy", fastmath=_FAST)
def _fit_all(grid: Floats, spectrum: Floats, residual: Floats, gains: Floats, centres: Floats) -> None:
    """Write each mode's g into `gains`, and what the best modes leave of the spectrum into `residual`."""
    one, nearest = grid.dtype.type(1), grid.dtype.type(_NEAREST)
    residual[:] = one
    half = np.uint64(grid.size // 2)
    for k in range(len(gains)):
        centre = centres[k]
        for low in range(half):
            high = low + half
            away_low, away_high = nearest + (grid[low] - centre) ** 2, nearest + (grid[high] - centre) ** 2
            shared = one / (away_low * away_high)
            gain_low, gain_high = away_high * shared, away_low * shared
            gains[k, low], gains[k, high] = gain_low, gain_high
            residual[low] += gain_low
            residual[high] += gain_high
    for i in range(grid.size):
        residual[i] = spectrum[i] / residual[i]


@njit(forceinline=True, error_model="numpy", fastmath=_FAST)
def _moments(grid: Floats, residual: Floats, gains: Floats, k: int, centre: float) -> tuple[np.floating, ...]:
    """Return the power of mode `k`, and its first moment about its centre."""
    power = moment = grid.dtype.type(0)
    for i in range(grid.size):
        square = (gains[k, i] * residual[i]) ** 2
        power += square
        moment += square * (grid[i] - centre)
    return power, moment
