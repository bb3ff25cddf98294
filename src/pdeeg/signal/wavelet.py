"""The continuous wavelet transform with a complex Morlet wavelet, as a bank of Gaussian filters on the spectrum."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_freqs, as_positive, as_signals

# A Gaussian counts as zero beyond this many standard deviations, where it is 1.5e-8 of its peak.
_REACH = 6.0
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
    for where, block in _blocks(rows, cycles, omega0, dtype):
        out[where] = block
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
        In the unit of `x`. The complex transform is never held whole.
    """
    signals, cycles, omega0 = _check(x, sfreq, freqs, omega0)
    rows = signals.reshape(-1, signals.shape[-1])
    out = np.empty((len(rows), len(cycles), rows.shape[1]), np.float32)
    for where, block in _blocks(rows, cycles, omega0, np.complex64):
        np.abs(block, out=out[where])
    return out.reshape(*signals.shape[:-1], *out.shape[1:])


def _check(x: ArrayLike, sfreq: float, freqs: ArrayLike, omega0: float) -> tuple[NDArray, NDArray, float]:
    """Return the signals, the frequencies in cycles/sample, and omega0."""
    signals = as_signals(x)
    sfreq, omega0 = as_positive("sfreq", sfreq), as_positive("omega0", omega0)
    hertz = as_freqs(freqs, sfreq)
    if _REACH * omega0 * sfreq > 2 * np.pi * hertz.min() * max(_LONGEST_WAVELET, signals.shape[-1]):
        raise InputError(
            f"The wavelet for {hertz.min():g} Hz is far longer than the signal ({signals.shape[-1] / sfreq:g} s). "
            "Raise the lowest frequency, and check that freqs and sfreq are both in Hz."
        )
    return signals, hertz / sfreq, omega0


def _blocks(
    rows: NDArray, cycles: NDArray, omega0: float, dtype: type[np.complexfloating]
) -> Iterator[tuple[tuple[slice, slice], NDArray]]:
    """Yield the transform in pieces, each with the signals and frequencies that it covers."""
    n_times = rows.shape[1]
    for n_fft, group in groupby(range(len(cycles)), lambda index: _fft_length(cycles[index], omega0, n_times)):
        indices = list(group)
        block_rows = max(_BLOCK_ROWS, _BLOCK_VALUES // n_fft // _BLOCK_ROWS * _BLOCK_ROWS)
        for first in range(0, len(rows), block_rows):
            chunk = slice(first, first + block_rows)
            # In double precision, so that rounding in a strong band does not drown a weak one.
            spectra = fft.fft(rows[chunk].astype(np.float64), n_fft).astype(dtype, copy=False)
            step = block_rows // len(spectra)
            for start in range(0, len(indices), step):
                part = indices[start : start + step]
                block = np.zeros((len(spectra), len(part), n_fft), dtype)
                for column, index in enumerate(part):
                    _filter_band(spectra, cycles[index], omega0, n_times, out=block[:, column])
                block = fft.ifft(block, overwrite_x=True)
                yield (chunk, slice(part[0], part[-1] + 1)), block[..., :n_times]


def _roll_off(centre: float, omega0: float, n_times: int) -> float:
    """Return the width in cycles/sample of the roll-off at Nyquist, or 0 for a band that ends before it."""
    if centre * (1 + _REACH / omega0) <= 0.5:
        return 0.0
    # The floor bounds the padding: a signal cannot resolve anything much finer than 1 / n_times.
    return max((0.5 - centre) / _REACH, 1 / (2 * np.pi * n_times))


def _fft_length(centre: float, omega0: float, n_times: int) -> int:
    """Return a fast FFT length that leaves room for the wavelet to die away after the signal's end."""
    spread = omega0 / (2 * np.pi * centre)
    if width := _roll_off(centre, omega0, n_times):
        spread += 1 / (2 * np.pi * width)
    # Padding in powers of two lets neighbouring frequencies share one forward FFT.
    padding = 2 ** int(np.ceil(np.log2(max(_REACH * spread, n_times / 32, 16))))
    return fft.next_fast_len(n_times + padding, real=True)


def _filter_band(spectra: NDArray, centre: float, omega0: float, n_times: int, out: NDArray) -> None:
    """Write `spectra` times the wavelet's response into `out`, which holds zeros. Bins outside the band are skipped."""
    n_fft = spectra.shape[1]
    deviation = centre / omega0
    width = _roll_off(centre, omega0, n_times)
    low = max(centre - _REACH * deviation, -0.5)
    high = min(centre + _REACH * deviation, 0.5 + _REACH * width)
    first, stop = int(np.ceil(low * n_fft)), min(int(high * n_fft) + 1, n_fft)
    offsets = (np.arange(first, stop, dtype=np.float64) - centre * n_fft).astype(out.real.dtype, copy=False)
    # A real sine has half its amplitude at the negative frequency, hence the 2.
    response = 2 * np.exp(offsets**2 * float(-0.5 / (deviation * n_fft) ** 2))
    if width:
        edge = max(first, int((0.5 - _REACH * width) * n_fft))
        response[edge - first :] *= special.ndtr((0.5 - np.arange(edge, stop) / n_fft) / width)
    n_negative = max(0, -first)
    positive, negative = slice(first + n_negative, stop), slice(n_fft - n_negative, n_fft)
    np.multiply(spectra[:, positive], response[n_negative:], out=out[:, positive])
    if n_negative:
        out[:, negative] += spectra[:, negative] * response[:n_negative]
