"""The Morlet magnitude beside ssqueezepy, and PyWavelets' FFT method."""

import os
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pywt
from numpy.typing import NDArray

from benchmarks.measure import Row, distance, simulated_eeg, timed
from pdeeg.signal import cwt, cwt_magnitude

SFREQ = 512.0
FREQS = np.geomspace(0.5, 0.4 * SFREQ, 176)
SCALES = SFREQ / FREQS


def run() -> Iterator[Row]:
    for duration in (30, 300):
        yield from beside_peers(duration)

    x = simulated_eeg(int(30 * SFREQ), SFREQ)
    found = cwt_magnitude(x, SFREQ, FREQS)
    # PyWavelets scales by sqrt(scale) / 2, and averages its wavelet over each sample.
    to_amplitude = (2 / np.sqrt(SCALES) / np.sinc(1 / SCALES))[:, None]
    coarse, fine = (to_amplitude * pywavelets_magnitude(x, precision) for precision in (12, 20))
    yield Row("Difference from PyWavelets, 30 s, precision=12", f"{distance(found, coarse):.2%}")
    error = distance(found, fine)
    yield Row("Difference from PyWavelets, 30 s, precision=20", f"{error:.2%}", "at most 1%", error <= 0.01)
    yield Row("  at the worst single frequency", f"{max(map(distance, found, fine)):.2%}")


def beside_peers(duration: float) -> Iterator[Row]:
    # All get float32, which is the peers' faster path.
    x = simulated_eeg(int(duration * SFREQ), SFREQ).astype(np.float32)
    seconds, found = timed(lambda: cwt_magnitude(x, SFREQ, FREQS), repeats=15)
    yield Row(f"{duration} s at 512 Hz, {len(FREQS)} frequencies", f"{1e3 * seconds:.1f} ms")
    yield Row("  difference from double precision at the full rate", f"{distance(found, exact_magnitude(x)):.0e}")
    peer_seconds, _ = timed(lambda: pywavelets_magnitude(x), repeats=5)
    ratio = peer_seconds / seconds
    yield Row("  PyWavelets", f"{1e3 * peer_seconds:.0f} ms, {ratio:.1f} times as long", "at least 5 times", ratio >= 5)

    peer_seconds, expected = timed(partial(ssqueezepy_magnitude(), x), repeats=15)
    ratio = peer_seconds / seconds
    yield Row("  ssqueezepy", f"{1e3 * peer_seconds:.0f} ms, {ratio:.1f} times as long", "at least 4 times", ratio >= 4)
    # Its wavelet has unit energy, where pdeeg's has a gain of 2.
    error = distance(found, expected * np.sqrt(2) / np.pi**0.25)
    yield Row("    difference from it", f"{error:.2%}", "at most 1%", error <= 0.01)


def exact_magnitude(x: NDArray) -> NDArray:
    return np.abs(cwt(x.astype(np.float64), SFREQ, FREQS))


def ssqueezepy_magnitude() -> Callable[[NDArray], NDArray]:
    """Return its transform on one thread, keeping its wavelets between calls as pdeeg does."""
    os.environ["SSQ_PARALLEL"] = "0"
    import ssqueezepy

    wavelet = ssqueezepy.Wavelet(("morlet", {"mu": 2 * np.pi, "dtype": "float32"}))
    settings = {"scales": SCALES[::-1], "padtype": "zero", "cache_wavelet": True, "nan_checks": False}
    return lambda x: np.abs(ssqueezepy.cwt(x, wavelet, **settings)[0])[::-1]


def pywavelets_magnitude(x: NDArray, precision: int = 12) -> NDArray:
    return np.abs(pywt.cwt(x, SCALES, "cmor2.0-1.0", method="fft", precision=precision)[0])
