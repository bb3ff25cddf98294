"""Envelopes of narrow Gaussian bands, each computed at a lower rate and interpolated.

Moving a band down to 0 Hz leaves its envelope as it is. It then fits a short inverse FFT, and a B-spline brings it back
to the full rate. The spline's own droop is undone in the spectrum, so only its images remain: about a millionth.
"""

from functools import cache, lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import fft
from scipy.interpolate import BSpline

# A Gaussian counts as zero beyond this many standard deviations, where it is 1.5e-8 of its peak.
REACH = 6.0
# Beyond this, the interpolation is nearly all of the time. An FFT's length must be a multiple of twice this.
MOST_DECIMATION = 16
_TAPS = 8
# The lowest rate for a band, in its standard deviations.
_RATE = 13.0
# Windows come by the thousand, and share their filters. Up to this length of FFT they are kept, in at most 130 MB.
LONGEST_KEPT = 2**18


def decimation(deviation: float) -> int:
    """Return the power of two by which a band can be decimated, given its standard deviation in cycles/sample."""
    return int(np.clip(2 ** np.floor(-np.log2(_RATE * deviation)), 1, MOST_DECIMATION))


def write_envelopes(
    spectra: NDArray, centres: NDArray, deviations: NDArray, factor: int, scales: NDArray, out: NDArray[np.float32]
) -> None:
    """Fill `out` (n_signals, n_bands, n_times) with the amplitude in each band, times each signal's scale.

    Parameters
    ----------
    spectra : complex64 array, shape (n_signals, n_fft)
        Of signals that peak near 1, so that their squares stay within single precision.
    centres, deviations : arrays, shape (n_bands,)
        In cycles/sample. No band may reach the Nyquist frequency.
    factor
        A `decimation` above 1 that all the bands allow.
    """
    n_fft = spectra.shape[1]
    describe = _responses if n_fft <= LONGEST_KEPT else _responses.__wrapped__
    firsts, responses = describe(tuple(centres.tolist()), tuple(deviations.tolist()), n_fft, factor)
    bands = _select(spectra, firsts, responses)
    _interpolate(fft.ifft(bands, overwrite_x=True), _weights(factor), scales, out)


@lru_cache(maxsize=32)
def _responses(
    centres: tuple[float, ...], deviations: tuple[float, ...], n_fft: int, factor: int
) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Return each band's first bin, which may be negative, and its gains from there on. It peaks in their middle."""
    n_bins, peaks = n_fft // factor, n_fft * np.array(centres)
    firsts, bins = np.rint(peaks).astype(np.intp) - n_bins // 2, np.arange(n_bins, dtype=np.float32)
    away = bins + (firsts - peaks).astype(np.float32)[:, None]
    squares = np.square(away / (n_fft * np.array(deviations, np.float32))[:, None])
    responses = np.exp(-0.5 * squares, where=squares <= REACH**2, out=np.zeros_like(squares))
    # A real sine has half its amplitude at the negative frequency, hence the 2.
    return firsts, responses * (2 / factor / np.sinc(bins / n_bins - 0.5) ** _TAPS)


@njit(cache=True, nogil=True)
def _select(spectra: NDArray, firsts: NDArray, responses: NDArray) -> NDArray:
    """Return the filtered bins (n_signals, n_bands, n_bins)."""
    n_bands, n_bins = responses.shape
    bands = np.empty((len(spectra), n_bands, n_bins), np.complex64)
    for signal in range(len(spectra)):
        for band in range(n_bands):
            for at in range(n_bins):
                value, gain = spectra[signal, firsts[band] + at], responses[band, at]
                bands[signal, band, at] = complex(value.real * gain, value.imag * gain)
    return bands


@cache
def _weights(factor: int) -> NDArray[np.float32]:
    """Return the weights (factor, _TAPS) of the slow samples round each fast one.

    Their signs alternate, because a band lies in the middle of its bins, which flips every other slow sample.
    """
    spline, taps = BSpline.basis_element(np.arange(_TAPS + 1)), np.arange(_TAPS)
    return (spline(np.arange(factor)[:, None] / factor + _TAPS - 1 - taps) * (-1.0) ** taps).astype(np.float32)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=True)
def _interpolate(slow: NDArray, weights: NDArray, scales: NDArray, out: NDArray) -> None:
    n_signals, n_bands, n_times = out.shape
    factor, n_bins = len(weights), slow.shape[2]
    n_slow = -(-n_times // factor)
    real, imaginary = np.empty((2, n_slow + _TAPS), np.float32)
    envelope = np.empty(n_slow, np.float32)
    for signal in range(n_signals):
        scale = np.float32(scales[signal])
        for band in range(n_bands):
            # The transform is circular: the first taps come from its end.
            for at in range(n_slow + _TAPS):
                place = at - (_TAPS // 2 - 1)
                value = slow[signal, band, place - n_bins if place >= n_bins else place]
                real[at], imaginary[at] = value.real, value.imag
            for phase in range(factor):
                for at in range(n_slow):
                    along = across = np.float32(0)
                    for tap in range(_TAPS):
                        along += weights[phase, tap] * real[at + tap]
                        across += weights[phase, tap] * imaginary[at + tap]
                    envelope[at] = scale * np.sqrt(along * along + across * across)
                samples = out[signal, band, phase::factor]
                for at in range(len(samples)):
                    samples[at] = envelope[at]
