"""The sifting step of empirical mode decomposition, for many signals at once.

A spline through a signal's extrema is a serial recurrence with branches that no processor predicts. So 32 signals
walk through time side by side, one in each vector lane. Every lane does the arithmetic of a knot at every sample,
and keeps the result only if the sample is an extremum. No lane reads another: a signal's result is its own.

Maxima and minima alternate, so one recurrence serves both envelopes. ``due`` is the envelope that gets the next knot,
``other`` the one that got the last, and they swap at each knot.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from pdeeg.signal.threads import for_each_chunk

Singles = NDArray[np.float32]

MIN_EXTREMA = 3  # With fewer, a signal is a trend.
MAX_TIMES = 2**24  # Single precision counts samples exactly up to here.
_LANES = 32
_CHUNK_VALUES = 2**18
_ZERO, _HALF, _ONE, _TWO, _THREE = np.array([0, 0.5, 1, 2, 3], np.float32)
# A pivot this large pins the curvature at the first knot to zero: a natural spline.
_PINNED = np.float32(1e12)


def _lanes(*fields: str) -> np.dtype:
    # A record's fields lie at fixed offsets, which shows the compiler that they do not overlap.
    return np.dtype([(field, np.float32, (_LANES,)) for field in fields], align=True)


# A sample, and the spline piece that ends at it (width 0: none). Its left curvature is offset - gain * its right one.
_SAMPLE = _lanes("x", "width", "slope", "gain", "offset")
# An envelope on the way forward: its last knot, and what elimination carries into that knot's equation.
_SWEEP = _lanes("time", "y", "pivot", "carry")
# Whether the signal last rose or fell.
_HEADING = _lanes("sign")
# An envelope on the way back: a cubic about the knot to the right, and a sixth of the curvature at the one to the left.
_CUBIC = _lanes("time", "c0", "c1", "c2", "c3", "left")


def first_modes(signals: Singles, n_sifts: int, n_jobs: int | None = None) -> Singles:
    """Return the fastest oscillation of each row, or zeros for a trend. Rows should be near mean 0 and SD 1."""
    modes = np.empty_like(signals)
    chunk_rows = _LANES * max(1, _CHUNK_VALUES // (_LANES * signals.shape[1]))
    for_each_chunk(lambda chunk: _sift(signals[chunk], n_sifts, modes[chunk]), len(signals), chunk_rows, n_jobs)
    return modes


@njit(cache=True, nogil=True)
def oscillates(x: NDArray) -> bool:
    """Say whether a signal has enough extrema to sift. A plateau counts once."""
    count, direction = 0, 0.0
    for t in range(1, len(x)):
        step = np.sign(x[t] - x[t - 1])
        count += step * direction < 0
        if count == MIN_EXTREMA:
            return True
        direction = step or direction
    return False


@njit(cache=True, nogil=True)
def _aligned_zeros(count: int, dtype: np.dtype) -> NDArray:
    """Allocate records that start on a 64-byte cache line, so that no vector load straddles two."""
    size = count * np.empty(0, dtype).itemsize
    buffer = np.zeros(size + 64, np.uint8)
    start = -np.int64(buffer.ctypes.data) % 64
    return buffer[start : start + size].view(dtype)


@njit(cache=True, nogil=True)
def _sift(signals: Singles, n_sifts: int, out: Singles) -> None:
    n_rows, n_times = signals.shape
    # Two more samples hold each envelope's knot at the right edge.
    samples = _aligned_zeros(n_times + 2, _SAMPLE)
    for first in range(0, n_rows, _LANES):
        n_lanes = min(_LANES, n_rows - first)
        for t in range(n_times):
            for lane in range(n_lanes):
                samples[t].x[lane] = signals[first + lane, t]
        for _ in range(n_sifts):
            _eliminate(samples)
            _subtract_mean(samples)
        for t in range(n_times):
            for lane in range(n_lanes):
                out[first + lane, t] = samples[t].x[lane]
    for row in range(n_rows):
        if not oscillates(signals[row]):
            out[row] = 0


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def _eliminate(samples: NDArray) -> None:
    """Find the knots, and run the forward half of the tridiagonal solve for both envelopes.

    At each edge an envelope has a knot as high as its nearest extremum, or at the edge sample if that lies outside.
    """
    last = len(samples) - 3
    sweeps, directions = _aligned_zeros(2, _SWEEP), _aligned_zeros(1, _HEADING)[0].sign
    due, other = sweeps[0], sweeps[1]
    for lane in range(_LANES):
        due.y[lane] = other.y[lane] = samples[0].x[lane]
        due.pivot[lane] = other.pivot[lane] = _PINNED
        directions[lane] = np.sign(samples[1].x[lane] - samples[0].x[lane])
    for t in range(1, last):
        here, ahead = samples[t], samples[t + 1]
        for lane in range(_LANES):
            direction, step = directions[lane], ahead.x[lane] - here.x[lane]
            _offer_knot(here, due, other, lane, np.float32(t), direction, direction * step < 0)
            directions[lane] = direction if step == 0 else np.copysign(_ONE, step)
    for extra in range(2):
        edge = samples[last + 1 + extra]
        for lane in range(_LANES):
            direction = -directions[lane] if extra else directions[lane]
            edge.x[lane] = _outer(due.y[lane], samples[last].x[lane], direction)
            _offer_knot(edge, due, other, lane, np.float32(last), direction, True)


@njit(forceinline=True)
def _outer(a: float, b: float, direction: float) -> float:
    return a if (a - b) * direction > 0 else b


@njit(forceinline=True, error_model="numpy", fastmath={"contract"})
def _offer_knot(
    here: np.record, due: np.record, other: np.record, lane: int, time: np.float32, direction: float, is_knot: bool
) -> None:
    y = here.x[lane]
    old = due.time[lane], due.y[lane], due.pivot[lane], due.carry[lane]
    kept = other.time[lane], other.y[lane], other.pivot[lane], other.carry[lane]
    last_time, last_y, pivot, carry = old
    width = time - last_time
    rise = y - (_outer(last_y, y, direction) if last_time == 0 else last_y)
    diagonal = pivot + _TWO * width
    # Division is the slowest step, so two share one: 1 / a = b / (a b).
    shared = _ONE / (width * diagonal)
    slope, inverse = rise * diagonal * shared, width * shared
    gain, offset = width * inverse, (slope - carry) * inverse
    here.width[lane] = width if is_knot else _ZERO
    here.slope[lane], here.gain[lane], here.offset[lane] = slope, gain, offset
    new = time, y, width * (_TWO - gain), slope + width * offset
    due.time[lane], due.y[lane], due.pivot[lane], due.carry[lane] = kept if is_knot else old
    other.time[lane], other.y[lane], other.pivot[lane], other.carry[lane] = new if is_knot else kept


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def _subtract_mean(samples: NDArray) -> None:
    """Substitute back from the right edge, and take the mean of the two envelopes off each sample on the way."""
    last = len(samples) - 3
    cubics = _aligned_zeros(2, _CUBIC)
    for t in range(len(samples) - 1, -1, -1):
        _step_back(samples[t], cubics[0], cubics[1], np.float32(min(t, last)))


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def _step_back(here: np.record, due: np.record, other: np.record, time: np.float32) -> None:
    """Do one sample. As a function of its own this loop is vectorised; written inside the loop over time, it is not."""
    for i in range(_LANES):
        old = due.time[i], due.c0[i], due.c1[i], due.c2[i], due.c3[i], due.left[i]
        kept = other.time[i], other.c0[i], other.c1[i], other.c2[i], other.c3[i], other.left[i]
        y, width, right = here.x[i], here.width[i], due.left[i]
        left = here.offset[i] - here.gain[i] * right
        new = time, y, here.slope[i] + width * (_TWO * right + left), _THREE * right, (right - left) / width, left
        one, two = (kept, new) if width > 0 else (old, kept)
        due.time[i], due.c0[i], due.c1[i], due.c2[i], due.c3[i], due.left[i] = one
        other.time[i], other.c0[i], other.c1[i], other.c2[i], other.c3[i], other.left[i] = two
        here.x[i] = y - _HALF * (_value(one, time) + _value(two, time))


@njit(forceinline=True, fastmath={"contract"})
def _value(cubic: tuple, time: np.float32) -> float:
    knot, c0, c1, c2, c3, _ = cubic
    u = time - knot
    return c0 + u * (c1 + u * (c2 + u * c3))
