"""Wavelet patterns of a night, and of a tenth of one."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Row, simulated_eeg, with_peak_memory
from pdeeg.signal.patterns import wavelet_patterns

SFREQ = 250.0


def run() -> Iterator[Row]:
    short_peak, (short_seconds, short_input, short_output) = with_peak_memory(partial(night, 0.8))
    peak, (seconds, size, output) = with_peak_memory(partial(night, 8.0))
    yield Row("8 hours of one channel at 250 Hz", f"{seconds:.1f} s", "at most 30 s", seconds <= 30)
    yield Row("  peak memory of the process", f"{peak:.0f} MB", "at most 1000 MB", peak <= 1000)
    ratio = seconds / short_seconds
    yield Row("  time, against 48 minutes", f"{ratio:.1f} times", "about 10 times: at most 12", ratio <= 12)
    growth, more = peak - short_peak - (size - short_input), output - short_output
    # A growing buffer keeps an eighth in reserve, and the allocator a few megabytes.
    met = growth <= 1.125 * more + 5
    yield Row("  more memory, beside the input", f"{growth:.0f} MB", f"about that of the output, {more:.0f} MB", met)


def night(hours: float) -> tuple[float, float, float]:
    """Return the CPU seconds, and the megabytes of the input and the output."""
    # One stretch is repeated, since simulating a night at once would itself set the peak.
    x = np.tile(simulated_eeg(int(360 * SFREQ), SFREQ), round(10 * hours))
    wavelet_patterns(x[:5000], SFREQ)
    start = time.process_time()
    patterns = wavelet_patterns(x, SFREQ)
    return time.process_time() - start, x.nbytes / 1e6, patterns.memory_usage().sum() / 1e6
