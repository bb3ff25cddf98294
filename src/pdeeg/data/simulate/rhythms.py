"""The ingredients of simulated EEG."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pdeeg.data.channels import montage

Array = NDArray[np.float64]


def background(rng: np.random.Generator, n_channels: int, n_times: int, sfreq: float, exponent: float) -> Array:
    """Noise whose power falls as 1 / f**exponent above 1 Hz, with unit variance."""
    freqs = np.fft.rfftfreq(n_times, 1 / sfreq)
    return _shaped_noise(rng, n_channels, n_times, (1 + freqs**2) ** (-exponent / 4))


def rhythm(rng: np.random.Generator, n_channels: int, n_times: int, sfreq: float, peak: float, width: float) -> Array:
    """A waxing and waning oscillation around ``peak`` Hz, with unit variance."""
    freqs = np.fft.rfftfreq(n_times, 1 / sfreq)
    return _shaped_noise(rng, n_channels, n_times, np.exp(-0.5 * ((freqs - peak) / width) ** 2) + 1e-9)


def spread(channels: Sequence[str], centre: str, radius: float = 0.07) -> Array:
    """How strongly each channel sees a source under the electrode ``centre``; ``radius`` is in metres."""
    positions = montage().get_positions()["ch_pos"]
    distances = np.array([np.linalg.norm(positions[name] - positions[centre]) for name in channels])
    return np.exp(-0.5 * (distances / radius) ** 2)


def _shaped_noise(rng: np.random.Generator, n_channels: int, n_times: int, gain: Array) -> Array:
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((n_channels, n_times))) * gain, n_times)
    return noise / noise.std(axis=1, keepdims=True)
