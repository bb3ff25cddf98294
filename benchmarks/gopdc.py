"""gOPDC on a recording of the paper's size, beside a plain least-squares fit of one order."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Row, simulated_eeg, timed
from pdeeg.signal import gopdc

SFREQ, ORDER = 250.0, 20
FREQS = np.arange(4.25, 45, 0.5)


def run() -> Iterator[Row]:
    x = np.array([simulated_eeg(int(60 * SFREQ), SFREQ, seed) for seed in range(27)])
    x -= x.mean(axis=0)
    seconds, _ = timed(lambda: gopdc(x, SFREQ, FREQS, max_order=ORDER))
    yield Row(f"27 channels, 60 s at 250 Hz, BIC up to {ORDER}", f"{1e3 * seconds:.0f} ms", "at most 1 s", seconds <= 1)
    past = np.vstack([x[:, ORDER - lag : -lag] for lag in range(1, ORDER + 1)]).T
    peer, _ = timed(lambda: np.linalg.lstsq(past, x[:, ORDER:].T), repeats=1)
    yield Row(f"  NumPy's lstsq, order {ORDER} alone", f"{1e3 * peer:.0f} ms, {peer / seconds:.0f} times as long")
