from dataclasses import replace

import edfio
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.patterns import Patterns

CLEANING = Cleaning(("C3", "O1"), (), 128.0, 0.5, 45.0, None, 30.0, 0.0, 500.0, 0.1, repair=False)
TIME = np.arange(120 * 128) / 128


def burst(freq, onset, length):
    return 40 * np.sin(2 * np.pi * freq * TIME) * (onset <= TIME) * (onset + length > TIME)


def items(tmp_path, signals, transform, cleaning=CLEANING):
    noisy = signals + np.random.default_rng(0).standard_normal((2, len(TIME)))
    edfio.Edf(
        [
            edfio.EdfSignal(x, 128, label=c, physical_dimension="uV")
            for x, c in zip(noisy, cleaning.channels, strict=True)
        ]
    ).write(tmp_path / "night.edf")
    blocks = list(transform.apply(Recording(Source(path=tmp_path / "night.edf", subject="a", label="x"), cleaning)))
    return np.concatenate([b.values for b in blocks]), np.concatenate([b.onsets for b in blocks]).tolist()


@pytest.mark.parametrize("piece", [1, 4_000_000])
def test_a_burst_across_windows_counts_once_where_it_starts(tmp_path, monkeypatch, piece):
    monkeypatch.setattr("pdeeg.data.recording._PIECE_SAMPLES", piece)
    signals = [burst(13, 5, 2) + burst(13, 28, 4), burst(37, 50, 45)]
    values, onsets = items(tmp_path, signals, Patterns(min_amplitude=20))
    expected = np.zeros((4, 2, 20, 2))
    expected[0, 0, 6], expected[1, 1, 18] = (2, 3), (1, 45)
    np.testing.assert_allclose(values, expected, atol=0.05)
    assert onsets == [0, 30, 60, 90]


def test_a_rejected_window_ends_a_pattern(tmp_path):
    values, onsets = items(tmp_path, [burst(13, 20, 50), 20 * burst(5, 45, 1)], Patterns(min_amplitude=20))
    assert onsets == [0, 60, 90]
    np.testing.assert_allclose(values[:, 0, 6], [[1, 10], [1, 10], [0, 0]], atol=0.1)


def test_counts_are_per_30_s_whatever_the_window(tmp_path):
    values, _ = items(tmp_path, [burst(13, 5, 2)] * 2, Patterns(min_amplitude=20), replace(CLEANING, window=60.0))
    assert values[:, 0, 6, 0].tolist() == [0.5, 0]


def test_the_bands_are_the_papers():
    assert Patterns().axes(CLEANING)[1].values == ("1-2", *(f"{low}-{low + 2}" for low in range(2, 40, 2)))


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"sfreq": 64.0, "h_freq": None}, "Nyquist.*transform.fmax=28"),
        ({"h_freq": 35.0}, "low-pass.*transform.fmax=34"),
        ({"l_freq": 2.0}, "transform.fmin=2"),
        ({"overlap": 0.5}, "preprocess.overlap=0"),
    ],
)
def test_what_the_signal_cannot_give_is_refused(changes, says):
    with pytest.raises(InputError, match=says):
        Patterns().axes(replace(CLEANING, **changes))
