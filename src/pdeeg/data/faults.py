"""Which channels of a recording are faulty throughout, and whether its amplitude can be that of EEG.

Channels are judged on up to two minutes from all over the parts in use. Any finding is a `bad_amplitude` warning.

- Flat: the median swing in 2 s is below `preprocess.flat`.
- Too large: that swing, without drift and mains, is above `preprocess.reject`.
- Clipped: at its highest or lowest value for over 2% of the time.
- Odd amplitude: the typical channel swings less than 1 µV or more than 1,000 µV, which points to a wrong unit.

Rebuilding takes 8 good channels, standard names for all, and at most a quarter of them faulty. Otherwise the channel
stays, and windows are rejected one by one. One that is marked bad is never used: if it cannot be rebuilt, the
recording's windows count as missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.signal import detrend

from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE, Cleaning

# Of the swing in 2 s, in microvolts. Deep sleep reaches a few hundred; a wrong unit is off by a thousand or more.
PLAUSIBLE = (1.0, 1000.0)
_BLOCK_SECONDS = 2
_CLIPPED_SHARE = 0.02


@dataclass(frozen=True)
class Survey:
    """``faults`` maps a channel to what is wrong with it. ``swing`` is a typical channel's, in microvolts."""

    faults: dict[str, str] = field(default_factory=dict)
    swing: float | None = None

    @property
    def plausible(self) -> bool:
        return self.swing is None or PLAUSIBLE[0] <= self.swing <= PLAUSIBLE[1]


def survey(pieces: Sequence[NDArray[np.float64]], sfreq: float, cleaning: Cleaning) -> Survey:
    """Judge the channels ``cleaning.inputs`` by pieces (n_channels, n_times) of the signal as it was recorded."""
    length = round(_BLOCK_SECONDS * sfreq)
    cut = [
        piece[:, start : start + length] for piece in pieces for start in range(0, piece.shape[1] - length + 1, length)
    ]
    if not cut:
        return Survey()
    blocks = np.nan_to_num(np.stack(cut, axis=1), posinf=0, neginf=0)
    flat = np.median(np.ptp(blocks, axis=2), axis=1) < cleaning.flat
    # What all channels share comes from the reference electrode, and is no fault of theirs.
    own = blocks - np.median(blocks, axis=0) if len(blocks) >= CHANNELS_FOR_AVERAGE else blocks
    swing = np.median(np.ptp(_without_drift_and_mains(own, sfreq), axis=2), axis=1)
    found = {"too large": swing > (cleaning.reject or np.inf), "clipped": _clipped(blocks), "flat": flat}
    faults = {cleaning.inputs[row]: fault for fault, rows in found.items() for row in np.flatnonzero(rows)}
    return Survey(dict(sorted(faults.items())), float(np.median(swing if flat.all() else swing[~flat])))


def _without_drift_and_mains(blocks: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
    spectrum = np.fft.rfft(detrend(blocks))
    spectrum[..., np.fft.rfftfreq(blocks.shape[-1], 1 / sfreq) > 40] = 0
    return np.fft.irfft(spectrum, blocks.shape[-1])


def _clipped(blocks: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell the channels that often stay at their highest or lowest value for three samples running."""
    signal = blocks.reshape(len(blocks), -1)
    shares = []
    for rail in (signal.max(axis=1, keepdims=True), signal.min(axis=1, keepdims=True)):
        stuck = signal == rail
        shares.append((stuck[:, :-2] & stuck[:, 1:-1] & stuck[:, 2:]).mean(axis=1))
    return np.sum(shares, axis=0) > _CLIPPED_SHARE
