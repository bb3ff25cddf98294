"""Instantaneous amplitude and frequency by direct quadrature (Huang et al., 2009)."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from pdeeg.signal.checks import as_positive, as_signals

Floats = NDArray[np.float64]

# Near Nyquist three samples say little about a peak's height. Without this limit the fit has no bound.
_LOWEST_COSINE = -0.6


def direct_quadrature(imfs: ArrayLike, sfreq: float) -> tuple[Floats, Floats]:
    """Return the instantaneous amplitude and frequency of intrinsic mode functions.

    The amplitude is a cubic spline through the heights of the peaks and troughs, and never below ``abs(imf)``.
    The IMF over its amplitude is the cosine of the phase, and the frequency is the slope of that phase.

    Parameters
    ----------
    imfs : array, shape (..., n_times)
        Oscillations about zero, such as the rows of `iceemdan` without the trend.
    sfreq : float
        Sampling rate in Hz.

    Returns
    -------
    amplitude : float64 array, shape (..., n_times)
    frequency : float64 array, shape (..., n_times)
        In Hz, over half of the IMF's mean period, because an arccosine is ill-conditioned at each peak.
        It is 0 for a signal that has no peak.
    """
    signals, sfreq = as_signals(imfs), as_positive("sfreq", sfreq)
    rows = np.ascontiguousarray(signals, dtype=np.float64).reshape(-1, signals.shape[-1])
    amplitude, cosine = np.empty_like(rows), np.empty_like(rows)
    n_peaks = _normalise(rows, amplitude, cosine)
    frequency = _phase_slope(cosine, np.arccos(cosine), n_peaks, sfreq / (2 * np.pi))
    return amplitude.reshape(signals.shape), frequency.reshape(signals.shape)


@njit(cache=True, nogil=True, error_model="numpy")
def _normalise(rows: Floats, amplitude: Floats, cosine: Floats) -> NDArray[np.int64]:
    """Fill `amplitude` and `cosine`, and return each row's number of peaks and troughs."""
    n_rows, n_times = rows.shape
    times, heights, n_peaks = np.zeros(n_times), np.empty(n_times), np.zeros(n_rows, np.int64)
    for row in range(n_rows):
        x, envelope, count = rows[row], amplitude[row], 0
        for t in range(1, n_times - 1):
            before, y, after = x[t - 1], x[t], x[t + 1]
            if (before < y and y >= after and y > 0) or (before > y and y <= after and y < 0):
                count += 1
                # No sinusoid has a ratio below -3, but a peak that barely clears zero could overflow.
                shift, factor = _peak(max(before / y, -3.0), max(after / y, -3.0))
                times[count], heights[count] = t + shift, abs(y) * factor
        if count:
            times[count + 1] = n_times - 1
            heights[0], heights[count + 1] = max(heights[1], abs(x[0])), max(heights[count], abs(x[-1]))
            _spline(times[: count + 2], heights[: count + 2], envelope)
        else:
            envelope[:] = 0.0
        for t in range(n_times):
            envelope[t] = max(envelope[t], abs(x[t]))
            cosine[row, t] = x[t] / envelope[t] if envelope[t] > 0 else 0.0
        n_peaks[row] = count
    return n_peaks


@njit(cache=True, nogil=True, error_model="numpy")
def _peak(before: float, after: float) -> tuple[float, float]:
    """Return the time and height of a peak whose samples at -1, 0 and 1 are `before`, 1 and `after`.

    The highest sample alone would beat with the sampling rate, and show as a modulation that is not there.
    """
    cosine, skew = (before + after) / 2, (after - before) / 2
    if cosine >= 1:
        return 0.0, 1.0
    # Knots stay apart: two peaks can be one sample from each other.
    shift = min(max(skew / (2 * (1 - cosine)), -0.45), 0.45)
    # The height is that of the sinusoid through the three samples.
    cosine = max(cosine, _LOWEST_COSINE)
    return shift, np.sqrt(1 + min(abs(skew), 1 - cosine) ** 2 / (1 - cosine**2))


@njit(cache=True, nogil=True, error_model="numpy")
def _spline(times: Floats, heights: Floats, out: Floats) -> None:
    """Evaluate the natural cubic spline through the knots at every sample. The outer knots lie on the edges."""
    n_knots = len(times)
    widths = times[1:] - times[:-1]
    slopes = (heights[1:] - heights[:-1]) / widths
    gains, curves = np.zeros(n_knots), np.zeros(n_knots)  # curves: a sixth of the second derivative
    for k in range(1, n_knots - 1):
        inverse = 1 / (2 * widths[k] + widths[k - 1] * (2 - gains[k - 1]))
        gains[k] = widths[k] * inverse
        curves[k] = (slopes[k] - slopes[k - 1] - widths[k - 1] * curves[k - 1]) * inverse
    t = len(out) - 1
    for k in range(n_knots - 2, -1, -1):
        curves[k] -= gains[k] * curves[k + 1]
        c1, c3 = slopes[k] - widths[k] * (2 * curves[k] + curves[k + 1]), (curves[k + 1] - curves[k]) / widths[k]
        while t >= times[k]:
            u = t - times[k]
            out[t] = heights[k] + u * (c1 + u * (3 * curves[k] + u * c3))
            t -= 1


@njit(cache=True, nogil=True, error_model="numpy")
def _phase_slope(cosine: Floats, angle: Floats, n_peaks: NDArray[np.int64], scale: float) -> Floats:
    n_rows, n_times = cosine.shape
    slope, phase = np.zeros((n_rows, n_times)), np.empty(n_times)
    for row in np.flatnonzero(n_peaks):
        previous = turns = 0.0
        for t in range(n_times):
            # The sine is positive where the cosine falls.
            falling = cosine[row, min(t + 1, n_times - 1)] <= cosine[row, max(t - 1, 0)]
            wrapped = angle[row, t] if falling else -angle[row, t]
            # Phase runs forwards, so only a small step back is taken at face value.
            turns += 2 * np.pi * ((wrapped - previous < -np.pi / 2) - (wrapped - previous > 3 * np.pi / 2))
            phase[t], previous = wrapped + turns, wrapped
        reach = max(1, round(n_times / (2 * n_peaks[row])))
        for t in range(n_times):
            start, stop = max(t - reach, 0), min(t + reach, n_times - 1)
            slope[row, t] = scale * max(phase[stop] - phase[start], 0.0) / (stop - start)
    return slope
