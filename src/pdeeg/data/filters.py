"""MNE's default zero-phase filters, designed once and applied to all channels together.

MNE designs a filter again on every call and loops over channels, which on a minute of EEG costs more than filtering.
"""

from functools import lru_cache

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.signal import oaconvolve

Array = NDArray[np.float64]

_NOTCH_WIDTH, _NOTCH_EDGE = 1 / 200, 0.5  # As a share of the frequency, and in Hz


def band_pass(signal: Array, rate: float, l_freq: float | None, h_freq: float | None) -> Array:
    """Filter (n_channels, n_times) as `mne.filter.filter_data` does."""
    return _convolve(signal, _band_taps(rate, l_freq, h_freq))


def notch(signal: Array, rate: float, freqs: list[float]) -> Array:
    """Filter (n_channels, n_times) as `mne.filter.notch_filter` does."""
    return _convolve(signal, _notch_taps(rate, *freqs))


@lru_cache
def _band_taps(rate: float, l_freq: float | None, h_freq: float | None) -> Array:
    return mne.filter.create_filter(None, rate, l_freq, h_freq, verbose="error")


@lru_cache
def _notch_taps(rate: float, *freqs: float) -> Array:
    centres = np.array(freqs)
    half = centres * _NOTCH_WIDTH / 2
    above, below = centres + half + _NOTCH_EDGE, centres - half - _NOTCH_EDGE
    return mne.filter.create_filter(None, rate, above, below, "auto", _NOTCH_EDGE, _NOTCH_EDGE, verbose="error")


def _convolve(signal: Array, taps: Array) -> Array:
    """Continue each end by its point reflection, as far as the signal reaches, and then by zeros."""
    half = len(taps) // 2
    mirrored = min(half, signal.shape[1] - 1)
    padded = np.pad(signal, ((0, 0), (mirrored, mirrored)), "reflect", reflect_type="odd")
    if mirrored < half:
        padded = np.pad(padded, ((0, 0), (half - mirrored, half - mirrored)))
    return oaconvolve(padded, taps[None], "valid", axes=1)
