"""Changing a signal's rate without moving it in time."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.signal import firwin, resample_poly

_LOBES = 24
_WINDOW = ("kaiser", 10.0)  # 100 dB down in the stop band.


def resample(signal: NDArray[np.float64], rate: float, sfreq: float, onset: float) -> NDArray[np.float64]:
    """Take (n_channels, n_times) from ``rate`` to ``sfreq`` Hz, with the first new sample at ``onset`` seconds.

    MNE's resampling cannot start between two samples, and its default rounds its padding, which shifts the signal by
    up to half a sample. Pieces of one recording would then not line up.
    """
    up, down = Fraction(sfreq / rate).limit_denominator(20_000).as_integer_ratio()
    if up == down:
        return signal[:, round(onset * rate) :]
    first, shift = divmod(round(onset * rate * up), down)
    taps = firwin(2 * _LOBES * max(up, down) + 1, 1 / max(up, down), window=_WINDOW)
    taps = np.pad(taps, (0, 2 * shift))  # Moves the filter's centre, and so every new sample, later by `shift`.
    offset = signal.mean(axis=1, keepdims=True)
    return resample_poly(signal - offset, up, down, axis=1, window=taps, padtype="edge")[:, first:] + offset
