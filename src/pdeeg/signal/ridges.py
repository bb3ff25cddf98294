"""Following the local maxima of a wavelet transform from one sample to the next."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

# Start and length are in samples; the scale is that of the latest sample, in seconds.
RIDGE = np.dtype([("start", np.int64), ("length", np.int64), ("freq_sum", np.float64), ("scale", np.float64)])


@njit(cache=True, nogil=True)
def follow(
    magnitude: NDArray,
    scales: NDArray,
    before: NDArray,
    first: int,
    n_maxima: int,
    tolerance: float,
    floor: NDArray | float,
) -> tuple[NDArray, NDArray]:
    """Carry the ridges `before` through `magnitude` (n_times, n_scales), which begins at sample `first`.

    Maxima must exceed `floor`, which may differ by scale. Return the ridges that ended, and those still alive.
    """
    floors = floor * np.ones(len(scales))
    ended = np.empty(len(magnitude) * n_maxima, before.dtype)
    alive = np.empty(n_maxima, before.dtype)
    n_ended, n_alive = 0, len(before)
    for ridge in range(n_alive):
        alive[ridge] = before[ridge]
    peaks, found = np.empty(len(scales), np.int64), np.empty(n_maxima)
    for time in range(len(magnitude)):
        row = magnitude[time]
        n_free = _largest_maxima(row, floors, n_maxima, peaks)
        for peak in range(n_free):
            found[peak] = _vertex(row, scales, peaks[peak])

        # Oldest first, each ridge takes the nearest maximum that is still free.
        n_kept = 0
        for ridge in range(n_alive):
            nearest, gap = -1, tolerance
            for peak in range(n_free):
                if abs(found[peak] - alive[ridge]["scale"]) <= gap:
                    nearest, gap = peak, abs(found[peak] - alive[ridge]["scale"])
            if nearest < 0:
                ended[n_ended] = alive[ridge]
                n_ended += 1
                continue
            alive[n_kept] = alive[ridge]
            alive[n_kept]["length"] += 1
            alive[n_kept]["freq_sum"] += 1 / found[nearest]
            alive[n_kept]["scale"] = found[nearest]
            n_kept, n_free = n_kept + 1, n_free - 1
            found[nearest] = found[n_free]
        for peak in range(n_free):
            new = alive[n_kept + peak]
            new["start"], new["length"], new["freq_sum"], new["scale"] = first + time, 1, 1 / found[peak], found[peak]
        n_alive = n_kept + n_free
    return ended[:n_ended].copy(), alive[:n_alive]


@njit(cache=True, nogil=True)
def _largest_maxima(row: NDArray, floors: NDArray, most: int, peaks: NDArray) -> int:
    """Write the places of the largest local maxima into `peaks`, and return their number."""
    count = 0
    for at in range(1, len(row) - 1):
        peaks[count] = at  # Without a branch, which the processor could not predict.
        count += (row[at] > row[at - 1]) & (row[at] >= row[at + 1]) & (row[at] > floors[at])
    while count > most:
        weakest = 0
        for peak in range(1, count):
            if row[peaks[peak]] < row[peaks[weakest]]:
                weakest = peak
        count -= 1
        peaks[weakest] = peaks[count]
    return count


@njit(cache=True, nogil=True)
def _vertex(row: NDArray, scales: NDArray, at: int) -> float:
    """Locate a maximum between grid points. It is exact for a sine, whose log magnitude is a parabola over scale."""
    peak = np.float64(row[at])
    left, right = scales[at - 1] - scales[at], scales[at + 1] - scales[at]
    drop_left, drop_right = math.log(peak / (row[at - 1] + 1e-300)), math.log(peak / (row[at + 1] + 1e-300))
    return scales[at] + 0.5 * (drop_left * right**2 - drop_right * left**2) / (drop_left * right - drop_right * left)
