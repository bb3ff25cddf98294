import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.signal.patterns import PatternStream, wavelet_patterns

SFREQ = 250
ONSETS = np.array([10, 35, 55.5, 85])  # The third crosses the border of two blocks, at 58.4 s.
LENGTH = 5


def bursts(freq, noise=0.0):
    time = np.arange(100 * SFREQ) / SFREQ
    x = sum(np.sin(2 * np.pi * freq * (time - at)) * (time >= at) * (time < at + LENGTH) for at in ONSETS)
    return x + noise * np.random.default_rng(0).standard_normal(len(time))


@pytest.mark.parametrize("freq", [2, 13, 38])
@pytest.mark.parametrize("noise", [0, 0.2])
def test_at_half_their_amplitude_bursts_come_back_and_nothing_else(freq, noise):
    found = wavelet_patterns(bursts(freq, noise), SFREQ, min_amplitude=0.5)
    np.testing.assert_allclose(found["start"], ONSETS, atol=0.5 / freq)
    np.testing.assert_allclose(found["duration"], LENGTH, atol=1 / freq)
    np.testing.assert_allclose(found["frequency"], freq, rtol=0.005)


@pytest.mark.parametrize("freq", [2, 13, 38])
def test_in_silence_a_ridge_outlives_its_burst_by_a_period_at_each_end(freq):
    found = wavelet_patterns(bursts(freq), SFREQ).query("duration * frequency > 2.5")
    np.testing.assert_allclose(found["start"], ONSETS - 1 / freq, atol=0.3 / freq)
    np.testing.assert_allclose(found["duration"], LENGTH + 2 / freq, atol=0.5 / freq)
    np.testing.assert_allclose(found["frequency"], freq, rtol=0.015)


@pytest.mark.parametrize("freq", [2, 13, 38])
def test_in_noise_each_burst_is_one_long_pattern(freq):
    found = wavelet_patterns(bursts(freq, 0.2), SFREQ)
    found = found[(found["duration"] > 0.9 * LENGTH) & np.isclose(found["frequency"], freq, rtol=0.05)]
    assert len(found) == len(ONSETS)
    assert (found["start"] <= ONSETS + 1 / freq).all()
    assert (found["start"] + found["duration"] >= ONSETS + LENGTH - 1 / freq).all()
    # A ridge runs on into the background's, so the excess is held to what noise gives by itself.
    background = wavelet_patterns(bursts(freq, 0.2) - bursts(freq), SFREQ).eval("duration * frequency")
    assert ((found["duration"] - LENGTH) * freq).mean() <= 2 + 2 * background.quantile(0.9)


@pytest.mark.parametrize("freq", [2, 38])
def test_wavelets_of_equal_energy_and_steps_between_samples_keep_times_and_amplitudes(freq):
    found = wavelet_patterns(bursts(freq), SFREQ, min_amplitude=0.5, rate=512, norm="energy")
    np.testing.assert_allclose(found["start"], ONSETS, atol=0.5 / freq)
    np.testing.assert_allclose(found["duration"], LENGTH, atol=1 / freq)
    fourier_factor = 4 * np.pi / (2 * np.pi + np.sqrt(2 + 4 * np.pi**2))  # Torrence and Compo (1998), table 1
    np.testing.assert_allclose(found["frequency"], freq * fourier_factor, rtol=0.004)


def test_a_glide_is_one_pattern_across_the_grid():
    time = np.arange(60 * SFREQ) / SFREQ
    found = wavelet_patterns(np.sin(2 * np.pi * (2 * time + time**2 / 60)), SFREQ).query("duration > 3")
    np.testing.assert_allclose(found[["duration", "frequency"]], [[60, 3]], rtol=0.03)


def test_only_the_largest_maxima_are_kept():
    time = np.arange(20 * SFREQ) / SFREQ
    x = sum(size * np.sin(2 * np.pi * freq * time) for size, freq in [(3, 3), (1, 10), (2, 30)])
    for n_maxima, expected in [(7, [3, 10, 30]), (2, [3, 30])]:
        found = wavelet_patterns(x, SFREQ, n_maxima=n_maxima).query("duration > 15")
        np.testing.assert_allclose(sorted(found["frequency"]), expected, rtol=0.005)


@pytest.mark.parametrize("level", [0.0, 1e4])
def test_a_flat_line_has_no_patterns(level):
    found = wavelet_patterns(np.full(3000, level), SFREQ)
    assert found.empty
    assert list(found) == ["start", "duration", "frequency"]


def test_unit_and_offset_do_not_matter():
    x = bursts(13, 0.2)[:5000]
    np.testing.assert_allclose(wavelet_patterns(1e-6 * x + 0.01, SFREQ), wavelet_patterns(x, SFREQ), atol=0.01)


@given(st.lists(st.integers(0, 40_000), max_size=8))
def test_cuts_change_nothing(cuts):
    x = np.random.default_rng(1).standard_normal(40_000)
    stream = PatternStream(SFREQ, fmin=8)
    found = np.concatenate([*map(stream.feed, np.split(x, sorted(cuts))), stream.finish()])
    np.testing.assert_array_equal(sorted(found.tolist()), wavelet_patterns(x, SFREQ, fmin=8))


def test_the_borders_of_blocks_leave_no_trace(monkeypatch):
    x = bursts(2, 0.2)
    expected = wavelet_patterns(x, SFREQ)
    monkeypatch.setattr("pdeeg.signal.patterns._BLOCK", 2**16)
    found = wavelet_patterns(x, SFREQ)
    assert len(found.merge(expected, on=["start", "duration"])) >= 0.99 * max(len(found), len(expected))


@pytest.mark.parametrize(
    ("x", "settings", "says"),
    [
        (np.zeros((2, 99)), {}, "one channel"),
        ([0, np.nan, 0], {}, "NaN"),
        (np.zeros(99), {"sfreq": 64}, "Nyquist.*28.8"),
        (np.zeros(99), {"fmin": 50}, "below fmax"),
        (np.zeros(99), {"fmin": 1e-6}, "too low"),
        (np.zeros(99), {"tolerance": 0}, "tolerance"),
        (np.zeros(99), {"rate": 1e9}, "too high"),
        (np.zeros(99), {"norm": "l2"}, "amplitude or energy"),
    ],
)
def test_bad_input(x, settings, says):
    with pytest.raises(InputError, match=says):
        wavelet_patterns(x, **{"sfreq": SFREQ} | settings)


def test_real_n2_has_more_long_spindle_patterns_than_rem(real_data):
    raw = mne.io.read_raw_edf(real_data / "sleep" / "night.edf", verbose="error")
    changes = pd.read_csv(real_data / "sleep" / "night_stages.csv")
    found = wavelet_patterns(raw.get_data()[0], raw.info["sfreq"]).query("12 <= frequency < 14 and duration >= 0.5")
    stages = changes["Stage"].to_numpy()[np.searchsorted(changes["Time"], found["start"], "right") - 1]
    seconds = changes["Time"].diff().shift(-1).groupby(changes["Stage"]).sum()
    n2, rem = ((stages == code).sum() / seconds[code] for code in (2, 4))
    assert n2 > 3 * rem > 0
