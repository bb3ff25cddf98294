"""The Morlet magnitude beside PyWavelets' FFT method."""

from collections.abc import Iterator

import numpy as np
import pywt
from numpy.typing import NDArray

from benchmarks.measure import Row, distance, simulated_eeg, timed
from pdeeg.signal import cwt_magnitude

SFREQ = 512.0
FREQS = np.geomspace(0.5, 0.4 * SFREQ, 176)
SCALES = SFREQ / FREQS


def run() -> Iterator[Row]:
    for duration in (30, 300):
        yield from beside_pywavelets(duration)

    x = simulated_eeg(int(30 * SFREQ), SFREQ)
    found = cwt_magnitude(x, SFREQ, FREQS)
    # PyWavelets scales by sqrt(scale) / 2, and averages its wavelet over each sample.
    to_amplitude = (2 / np.sqrt(SCALES) / np.sinc(1 / SCALES))[:, None]
    coarse, fine = (to_amplitude * pywavelets_magnitude(x, precision) for precision in (12, 20))
    yield Row("Difference from PyWavelets, 30 s, precision=12", f"{distance(found, coarse):.2%}")
    error = distance(found, fine)
    yield Row("Difference from PyWavelets, 30 s, precision=20", f"{error:.2%}", "at most 1%", error <= 0.01)
    yield Row("  at the worst single frequency", f"{max(map(distance, found, fine)):.2%}")


def beside_pywavelets(duration: float) -> Iterator[Row]:
    # Both get float32, which is PyWavelets' faster path.
    x = simulated_eeg(int(duration * SFREQ), SFREQ).astype(np.float32)
    seconds, _ = timed(lambda: cwt_magnitude(x, SFREQ, FREQS), repeats=5)
    peer_seconds, _ = timed(lambda: pywavelets_magnitude(x), repeats=5)
    ratio = peer_seconds / seconds
    yield Row(f"{duration} s at 512 Hz, {len(FREQS)} frequencies", f"{1e3 * seconds:.0f} ms")
    yield Row("  PyWavelets", f"{1e3 * peer_seconds:.0f} ms, {ratio:.1f} times as long", "at least 5 times", ratio >= 5)


def pywavelets_magnitude(x: NDArray, precision: int = 12) -> NDArray:
    return np.abs(pywt.cwt(x, SCALES, "cmor2.0-1.0", method="fft", precision=precision)[0])
