"""The continuous wavelet transform with a complex Morlet wavelet, as a bank of Gaussian filters on the spectrum."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_freqs, as_positive, as_signals
from pdeeg.signal.envelopes import LONGEST_KEPT, MOST_DECIMATION, REACH, decimation, write_envelopes

# Complex values per inverse FFT call, and the fewest rows that let SciPy fill its vector registers.
_BLOCK_VALUES = 2**17
_BLOCK_ROWS = 4
_LONGEST_WAVELET = 2**24


def cwt(x: ArrayLike, sfreq: float, freqs: ArrayLike, *, omega0: float = 2 * np.pi) -> NDArray[np.complexfloating]:
    """Compute the continuous wavelet transform with a complex Morlet wavelet.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit.
    sfreq : float
        Sampling rate in Hz.
    freqs : array, shape (n_freqs,)
        Frequencies in Hz, above 0 and below ``sfreq / 2``, in any order.
    omega0 : float
        Radians of oscillation per standard deviation of the envelope, which lasts ``omega0 / (2 * pi * f)`` seconds
        (the scale). More is sharper in frequency and blurrier in time. Below about 5 an offset in `x` leaks through.

    Returns
    -------
    coefficients : array, shape (..., n_freqs, n_times)
        In the unit of `x`: ``a * cos(phase)`` gives ``a * exp(1j * phase)`` at its own frequency.
        complex64 for float32 input, otherwise complex128.

    Notes
    -----
    The signal is taken as zero outside its span, so one end never reaches the other. Within about three scales of an
    end, magnitudes sag and an offset acts as a step: remove the mean first.

    Above ``sfreq / 4`` a Morlet wavelet's band crosses the Nyquist frequency. It is rolled off smoothly there, so a
    sine does not beat with its own alias.
    """
    signals, cycles, omega0 = _check(x, sfreq, freqs, omega0)
    dtype = np.complex64 if signals.dtype == np.float32 else np.complex128
    rows = signals.reshape(-1, signals.shape[-1])
    out = np.empty((len(rows), len(cycles), rows.shape[1]), dtype)
    for chunk, spectra, runs in _pieces(rows, cycles, omega0, narrow=False):
        spectra = spectra.astype(dtype, copy=False)
        for part, _ in runs:
            out[chunk, part] = _filtered(spectra, cycles[part], omega0, rows.shape[1])
    return out.reshape(*signals.shape[:-1], *out.shape[1:])


def cwt_magnitude(x: ArrayLike, sfreq: float, freqs: ArrayLike, *, omega0: float = 2 * np.pi) -> NDArray[np.float32]:
    """Compute ``abs(cwt(...))`` in single precision, a few frequencies at a time.

    Parameters
    ----------
    x, sfreq, freqs, omega0
        As for `cwt`.

    Returns
    -------
    magnitude : float32 array, shape (..., n_freqs, n_times)
        In the unit of `x`. The complex transform is never held whole, and narrow bands are interpolated from a
        lower rate, to about a millionth.
    """
    signals, cycles, omega0 = _check(x, sfreq, freqs, omega0)
    rows = signals.reshape(-1, signals.shape[-1])
    out = np.empty((len(rows), len(cycles), rows.shape[1]), np.float32)
    for chunk, spectra, runs in _pieces(rows, cycles, omega0, narrow=True):
        peaks = np.abs(rows[chunk], dtype=np.float64).max(axis=1).clip(np.finfo(np.float32).tiny)
        spectra = (spectra * (1 / peaks[:, None])).astype(np.complex64)
        for part, factor in runs:
            piece = out[chunk, part]
            if factor > 1:
                write_envelopes(spectra, cycles[part], cycles[part] / omega0, factor, peaks, piece)
            else:
                np.abs(_filtered(spectra, cycles[part], omega0, rows.shape[1]), out=piece)
                piece *= peaks[:, None, None].astype(np.float32)
    return out.reshape(*signals.shape[:-1], *out.shape[1:])


def _check(x: ArrayLike, sfreq: float, freqs: ArrayLike, omega0: float) -> tuple[NDArray, NDArray, float]:
    """Return the signals, the frequencies in cycles/sample, and omega0."""
    signals = as_signals(x)
    sfreq, omega0 = as_positive("sfreq", sfreq), as_positive("omega0", omega0)
    hertz = as_freqs(freqs, sfreq)
    if REACH * omega0 * sfreq > 2 * np.pi * hertz.min() * max(_LONGEST_WAVELET, signals.shape[-1]):
        raise InputError(
            f"The wavelet for {hertz.min():g} Hz is far longer than the signal ({signals.shape[-1] / sfreq:g} s). "
            "Raise the lowest frequency, and check that freqs and sfreq are both in Hz."
        )
    return signals, hertz / sfreq, omega0


def _pieces(
    rows: NDArray, cycles: NDArray, omega0: float, *, narrow: bool
) -> Iterator[tuple[slice, NDArray, list[tuple[slice, int]]]]:
    """Yield a few signals, their spectra, and short runs of the frequencies that those are padded for.

    Each run comes with the factor by which it can be decimated, which is 1 unless `narrow` bands are asked for.
    """
    n_times, first = rows.shape[1], 0
    for n_fft, factors in _plan(tuple(cycles.tolist()), omega0, n_times, narrow):
        block_rows = max(_BLOCK_ROWS, _BLOCK_VALUES // n_fft // _BLOCK_ROWS * _BLOCK_ROWS)
        n_signals, runs = max(1, min(block_rows, len(rows))), []
        for factor, group in groupby(factors):
            stop, step = first + len(list(group)), max(1, factor // 2) * (block_rows // n_signals)
            runs += [(slice(start, min(start + step, stop)), factor) for start in range(first, stop, step)]
            first = stop
        for start in range(0, len(rows), n_signals):
            chunk = slice(start, start + n_signals)
            # In double precision, so that rounding in a strong band does not drown a weak one.
            yield chunk, fft.fft(rows[chunk].astype(np.float64), n_fft), runs


@lru_cache(maxsize=16)
def _plan(cycles: tuple[float, ...], omega0: float, n_times: int, narrow: bool) -> list[tuple[int, list[int]]]:
    """Return each FFT length, with the decimation of the neighbouring frequencies that share it."""
    multiple = 2 * MOST_DECIMATION if narrow else 1
    return [
        (n_fft, [decimation(f / omega0) if narrow and not _roll_off(f, omega0, n_times) else 1 for f in group])
        for n_fft, group in groupby(cycles, lambda centre: _fft_length(centre, omega0, n_times, multiple))
    ]


def _filtered(spectra: NDArray, cycles: NDArray, omega0: float, n_times: int) -> NDArray:
    """Return the transform (n_signals, n_freqs, n_times) at the full rate."""
    n_fft = spectra.shape[1]
    describe = _responses if n_fft <= LONGEST_KEPT else _responses.__wrapped__
    responses = describe(tuple(cycles.tolist()), omega0, n_times, n_fft, spectra.real.dtype)
    return fft.ifft(spectra[:, None] * responses, overwrite_x=True)[..., :n_times]


def _roll_off(centre: float, omega0: float, n_times: int) -> float:
    """Return the width in cycles/sample of the roll-off at Nyquist, or 0 for a band that ends before it."""
    if centre * (1 + REACH / omega0) <= 0.5:
        return 0.0
    # The floor bounds the padding: a signal cannot resolve anything much finer than 1 / n_times.
    return max((0.5 - centre) / REACH, 1 / (2 * np.pi * n_times))


def _fft_length(centre: float, omega0: float, n_times: int, multiple: int) -> int:
    """Return a fast FFT length, in steps of `multiple`, with room for the wavelet to die away after the signal."""
    spread = omega0 / (2 * np.pi * centre)
    if width := _roll_off(centre, omega0, n_times):
        spread += 1 / (2 * np.pi * width)
    # Padding in powers of two lets neighbouring frequencies share one forward FFT.
    padding = 2 ** int(np.ceil(np.log2(max(REACH * spread, n_times / 32, 16))))
    return multiple * fft.next_fast_len(-(-(n_times + padding) // multiple), real=True)


@lru_cache(maxsize=8)
def _responses(cycles: tuple[float, ...], omega0: float, n_times: int, n_fft: int, dtype: np.dtype) -> NDArray:
    """Return the gain of each wavelet in each bin of the FFT."""
    responses = np.zeros((len(cycles), n_fft), dtype)
    for centre, response in zip(cycles, responses, strict=True):
        deviation, width = centre / omega0, _roll_off(centre, omega0, n_times)
        low = max(centre - REACH * deviation, -0.5)
        high = min(centre + REACH * deviation, 0.5 + REACH * width)
        first, stop = int(np.ceil(low * n_fft)), min(int(high * n_fft) + 1, n_fft)
        offsets = (np.arange(first, stop, dtype=np.float64) - centre * n_fft).astype(dtype, copy=False)
        # A real sine has half its amplitude at the negative frequency, hence the 2.
        gains = 2 * np.exp(offsets**2 * float(-0.5 / (deviation * n_fft) ** 2))
        if width:
            edge = max(first, int((0.5 - REACH * width) * n_fft))
            gains[edge - first :] *= special.ndtr((0.5 - np.arange(edge, stop) / n_fft) / width)
        n_negative = max(0, -first)
        response[first + n_negative : stop] = gains[n_negative:]
        response[n_fft - n_negative :] += gains[:n_negative]
    return responses
