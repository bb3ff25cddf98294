"""Two views of time and frequency that rest on the Fourier transform: Gabor's, and Margenau and Hill's."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft
from scipy.signal import fftconvolve, hilbert

from pdeeg.base.errors import InputError
from pdeeg.signal.checks import as_freqs, as_positive, as_real_array, as_signals

# The Gaussian window is cut at this many standard deviations, where it is 4e-6 of its peak.
_REACH = 5


def gabor(x: ArrayLike, sfreq: float, freqs: ArrayLike, *, sigma: float = 0.125) -> NDArray[np.complex128]:
    """Compute the Gabor transform: a short-time Fourier transform with a Gaussian window, at every sample.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit. They are mirrored at both ends, where a step to zero would light up every row.
    sfreq : float
        Sampling rate in Hz.
    freqs : array, shape (n_freqs,)
        Frequencies in Hz, above 0 and below ``sfreq / 2``.
    sigma : float
        The window's standard deviation in seconds. In frequency it is ``1 / (2 * pi * sigma)`` Hz, at every frequency.

    Returns
    -------
    coefficients : array, shape (..., n_freqs, n_times)
        In the unit of `x`: ``a * cos(phase)`` gives ``a * exp(1j * phase)`` at its own frequency.
    """
    signals, sfreq, sigma = as_signals(x), as_positive("sfreq", sfreq), as_positive("sigma", sigma)
    reach = int(np.ceil(_REACH * sigma * sfreq))
    lags = np.arange(-reach, reach + 1) / sfreq
    window = np.exp(-0.5 * (lags / sigma) ** 2)
    atoms = 2 * window / window.sum() * np.exp(2j * np.pi * np.outer(as_freqs(freqs, sfreq), lags))
    padded = np.pad(signals, [(0, 0)] * (signals.ndim - 1) + [(reach, reach)], "reflect")
    return fftconvolve(padded[..., None, :], np.array(atoms, ndmin=signals.ndim + 1), "valid", axes=-1)


def margenau_hill(x: ArrayLike, sfreq: float, edges: ArrayLike) -> NDArray[np.float64]:
    """Compute the Margenau-Hill distribution of the analytic signal, summed over the frequencies of each band.

    With z the analytic signal and Z its spectrum, the distribution is the real part of ``z(t) conj(Z(f)) exp(-2 pi i f
    t)``. Its sum over a band is thus the real part of ``z(t)`` times the conjugate of that band's part of ``z(t)``.

    Parameters
    ----------
    x : array, shape (..., n_times)
        Real signals in any unit, taken as one period.
    sfreq : float
        Sampling rate in Hz.
    edges : array, shape (n_bands + 1,)
        The borders of the bands in Hz, rising. A Fourier bin that lies across one is shared in proportion.

    Returns
    -------
    distribution : array, shape (..., n_bands, n_times)
        In the square of the unit of `x`. Its sum over all bands is ``abs(z) ** 2``, and its mean over time is the power
        of z in each band. Between these it swings below zero, wherever two rhythms interfere.
    """
    signals, sfreq, borders = as_signals(x), as_positive("sfreq", sfreq), as_real_array("edges", edges)
    if borders.ndim != 1 or len(borders) < 2 or not (np.diff(borders) > 0).all():
        raise InputError(f"edges must be two or more rising frequencies in Hz, got {borders}.")
    n_times, analytic = signals.shape[-1], hilbert(signals)[..., None, :]
    bins = np.arange(n_times // 2 + 1)
    # The first bin and the last reach only as far as 0 Hz and the Nyquist frequency.
    low, high = np.maximum(bins - 0.5, 0), np.minimum(bins + 0.5, n_times / 2)
    below = np.clip((borders[:, None] * n_times / sfreq - low) / (high - low), 0, 1)
    parts = fft.ifft(fft.fft(analytic)[..., : len(bins)] * np.diff(below, axis=0), n_times, overwrite_x=True)
    return analytic.real * parts.real + analytic.imag * parts.imag
