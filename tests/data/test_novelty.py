"""Telling another clinic's filters from another person's brain."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from pdeeg.data.cohort import Source
from pdeeg.data.novelty import Usual, profile
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile


def test_another_filter_is_noticed_and_another_alpha_rhythm_is_not(write_eeg):
    def person(number, alpha, low_pass=None):
        rng = np.random.default_rng(number)
        signal = rng.normal(0, 10, (8, 64 * 128)) + 3 * np.sin(2 * np.pi * alpha * np.arange(64 * 128) / 128)
        if low_pass:
            signal = sosfiltfilt(butter(8, low_pass, fs=128, output="sos"), signal)
        path = write_eeg(f"{number}_eeg.fif", signal)
        return profile(Source("s", path), Preprocess(reference=None).resolve([EegFile(path)]))

    usual = Usual.of([person(number, 9 + number / 5) for number in range(10)])
    assert not usual.oddities(person(10, 8))
    filtered = person(11, 10, low_pass=42)
    assert usual.oddities(filtered) == ["the ends of its spectrum differ, as with other equipment or filters"]
    released = Usual(usual.centre, {name: limit for name, limit in usual.limits.items() if name != "edges"})
    assert not released.oddities(filtered)
