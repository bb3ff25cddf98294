"""Oscillatory patterns: the ridges of a Morlet wavelet transform, followed through a signal of any length."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import fft
from scipy.signal import firwin, resample_poly

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_count, as_positive, as_real_array, as_signals
from pdeeg.signal.ridges import RIDGE, follow
from pdeeg.signal.wavelet import cwt_magnitude

COLUMNS = ("start", "duration", "frequency")
# The highest frequency of a pattern, as a share of the sampling rate. A maximum needs scales on both of its sides.
HIGHEST = 0.45

_PER_OCTAVE = 12
_OVERHANG = 2**0.25  # The grid goes this far past fmin and fmax, so that a ridge may wander across them.
# Single-precision rounding has ridges of its own, near 1e-7 of the signal's swing.
_ROUNDING = 2e-6
_BLOCK = 2**14
_LOBES = 32  # Of the filter that fills in steps between samples. It is flat to 90% of the Nyquist frequency.

Norm = Literal["amplitude", "energy"]


def wavelet_patterns(
    x: ArrayLike,
    sfreq: float,
    *,
    fmin: float = 1.0,
    fmax: float = 40.0,
    n_maxima: int = 7,
    tolerance: float = 0.0008,
    min_amplitude: float = 0.0,
    rate: float | None = None,
    norm: Norm = "amplitude",
) -> pd.DataFrame:
    """Find the oscillatory patterns of one channel (Runnova et al. 2024).

    A pattern is a chain of local maxima over scale of the Morlet transform (``omega0 = 2 * pi``, scale = 1 / f), one
    at each sample, that lasts at least one period.

    Parameters
    ----------
    x : array, shape (n_times,)
        One channel's signal.
    sfreq : float
        Sampling rate in Hz.
    fmin, fmax : float
        The range of the patterns' frequencies in Hz. `fmax` is at most 0.45 of `sfreq`.
    n_maxima : int
        How many of the largest maxima are kept at each sample.
    tolerance : float
        The most that a pattern's scale moves from one sample to the next, in seconds.
    min_amplitude : float
        Ignore maxima below this, in the unit of `x`. The paper has no such limit, so noise has patterns too.
    rate : float or None
        Give the patterns that a recording at this rate would have, in Hz. Ridges are followed at the multiple of
        `sfreq` that is nearest to it, with `tolerance` in proportion. With None, `tolerance` is stricter at a lower
        `sfreq`, so compare only signals of one rate.
    norm : {"amplitude", "energy"}
        With "amplitude", sines of one amplitude have one magnitude, and a ridge lies at its sine's frequency. With
        "energy", as in the paper, magnitudes grow with the root of the scale, and a ridge lies 1.2% lower.

    Returns
    -------
    patterns : DataFrame
        In order of ``start`` (s), with ``duration`` (s) and ``frequency`` (Hz, the mean of 1 / scale).

    Notes
    -----
    Duration is the life of the ridge. The wavelet smears a burst's edges, so a ridge outlives it by up to about one
    period at each end, and in noise it may run on into a ridge of the background. An abrupt edge also has faint ridges
    of its own, up to two periods long. With `min_amplitude` at half a burst's amplitude, there is one pattern, of the
    burst's own length.
    """
    signal = _one_channel(x)
    as_signals(signal)
    stream = PatternStream(
        sfreq,
        fmin=fmin,
        fmax=fmax,
        n_maxima=n_maxima,
        tolerance=tolerance,
        min_amplitude=min_amplitude,
        rate=rate,
        norm=norm,
    )
    found = bytearray()  # It grows and is sorted in place, so the output is never held twice.
    for first in range(0, len(signal), _BLOCK):
        found += stream.feed(signal[first : first + _BLOCK]).tobytes()
    found += stream.finish().tobytes()
    np.frombuffer(found, [(name, np.float64) for name in COLUMNS]).sort(kind="stable")
    return pd.DataFrame(np.frombuffer(found).reshape(-1, len(COLUMNS)), columns=list(COLUMNS), copy=False)


class PatternStream:
    """`wavelet_patterns` for a signal that comes in pieces. Where they are cut changes no bit of the result.

    `feed` and `finish` return the patterns that have ended, as rows of start, duration and frequency.
    """

    _waiting: NDArray[np.float64]  # The samples still to do, after a margin of earlier ones.

    def __init__(
        self,
        sfreq: float,
        *,
        fmin: float = 1.0,
        fmax: float = 40.0,
        n_maxima: int = 7,
        tolerance: float = 0.0008,
        min_amplitude: float = 0.0,
        rate: float | None = None,
        norm: Norm = "amplitude",
    ) -> None:
        self._sfreq = as_positive("sfreq", sfreq)
        self._fmin, self._fmax = as_positive("fmin", fmin), as_positive("fmax", fmax)
        self._freqs = _grid(self._sfreq, self._fmin, self._fmax)
        self._n_maxima = min(as_count("n_maxima", n_maxima), len(self._freqs))
        rate = self._sfreq if rate is None else as_positive("rate", rate)
        if rate > 2**16 * self._fmin:
            raise InputError(f"rate={rate:g} Hz is too high for fmin={fmin:g} Hz. Lower it, or raise fmin.")
        self._steps = max(1, round(rate / self._sfreq))  # In each sample
        self._rate = self._steps * self._sfreq
        self._tolerance = as_positive("tolerance", tolerance) * (rate / self._rate)
        if norm not in ("amplitude", "energy"):
            raise InputError(f"norm must be amplitude or energy, got {norm!r}.")
        self._gains = self._freqs ** (-0.5 if norm == "energy" else 0.0)
        self._min_amplitude = as_positive("min_amplitude", min_amplitude, or_zero=True)
        # Six scales of the longest wavelet, or the ringing of one that is rolled off at the Nyquist frequency.
        self._margin = max(int(6 * self._sfreq / self._freqs[0]), 600)
        self._block = fft.next_fast_len(max(_BLOCK // self._steps, 8 * self._margin)) - 2 * self._margin
        self._restart()

    def feed(self, x: ArrayLike) -> NDArray[np.float64]:
        """Take the next samples, of any number."""
        piece = _one_channel(x)
        if not np.isfinite(piece).all():
            raise InputError("x contains NaN or infinite values. Call finish() before a gap, and feed what follows it.")
        if len(piece) and not len(self._waiting):
            self._waiting = np.full(self._margin, piece[0], np.float64)  # Zeros would turn an offset into a step.
        self._waiting = np.concatenate([self._waiting, piece])
        # Blocks are counted from the signal's start, not the piece's, so even rounding is the same for every cut.
        ended = [np.empty(0, RIDGE)]
        while len(self._waiting) >= self._block + 2 * self._margin:
            ended.append(self._advance(self._block))
        return self._patterns(np.concatenate(ended))

    def finish(self) -> NDArray[np.float64]:
        """End the signal. What is fed next is a new one, whose time starts at 0."""
        ended = []
        if len(self._waiting):
            self._waiting = np.pad(self._waiting, (0, self._margin), mode="edge")
            ended.append(self._advance(len(self._waiting) - 2 * self._margin))
        patterns = self._patterns(np.concatenate([*ended, self._alive]))
        self._restart()
        return patterns

    def _restart(self) -> None:
        self._waiting = np.empty(0)
        self._alive = np.empty(0, RIDGE)
        self._done = 0

    def _advance(self, n_times: int) -> NDArray[np.void]:
        """Follow the ridges through the next samples, and return those that ended."""
        signal = self._waiting[: n_times + 2 * self._margin]
        swing = np.ptp(signal) or 1.0
        signal, margin = _oversampled((signal - signal[0]) / swing, self._steps), self._steps * self._margin
        magnitude = cwt_magnitude(signal, self._rate, self._freqs)[:, margin:-margin]
        ended, self._alive = follow(
            np.multiply(magnitude.T, self._gains.astype(np.float32), order="C"),
            1 / self._freqs,
            self._alive,
            self._steps * self._done,
            self._n_maxima,
            self._tolerance,
            max(_ROUNDING, self._min_amplitude / swing) * self._gains,
        )
        self._waiting = self._waiting[n_times:]
        self._done += n_times
        return ended

    def _patterns(self, ridges: NDArray[np.void]) -> NDArray[np.float64]:
        duration, frequency = ridges["length"] / self._rate, ridges["freq_sum"] / ridges["length"]
        keep = (duration * frequency >= 1) & (frequency >= self._fmin) & (frequency <= self._fmax)
        return np.column_stack([ridges["start"] / self._rate, duration, frequency])[keep]


def _one_channel(x: ArrayLike) -> NDArray:
    signal = as_real_array("x", x)
    if signal.ndim != 1:
        raise InputError(f"x must be one channel, of shape (n_times,), got {signal.shape}. Pass each channel alone.")
    return signal


def _oversampled(signal: NDArray[np.float64], steps: int) -> NDArray[np.float64]:
    if steps == 1:
        return signal
    return resample_poly(signal, steps, 1, window=firwin(2 * _LOBES * steps + 1, 1 / steps, window=("kaiser", 10.0)))


def _grid(sfreq: float, fmin: float, fmax: float) -> NDArray[np.float64]:
    if fmin >= fmax:
        raise InputError(f"fmin must be below fmax, got {fmin:g} and {fmax:g} Hz.")
    if fmax > HIGHEST * sfreq:
        raise InputError(
            f"fmax={fmax:g} Hz is above or too near the Nyquist frequency, {sfreq / 2:g} Hz at sfreq={sfreq:g}. "
            f"Set fmax to {HIGHEST * sfreq:g} or less, or check sfreq."
        )
    if sfreq > 2**16 * fmin:
        raise InputError(f"fmin={fmin:g} Hz is too low for sfreq={sfreq:g}. Raise it, or resample to a lower rate.")
    low, high = fmin / _OVERHANG, min(fmax * _OVERHANG, 0.49 * sfreq)
    return np.geomspace(low, high, 1 + int(np.ceil(_PER_OCTAVE * np.log2(high / low))))
