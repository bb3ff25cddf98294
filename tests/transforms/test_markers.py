import tracemalloc
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import logm
from scipy.signal import hilbert

from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Windows
from pdeeg.signal.bands import BandSums, analytic_bands
from pdeeg.transforms.markers import Markers
from pdeeg.transforms.markers.spectral import view_of

SFREQ = 128
CLEANING = Cleaning(("C3", "C4", "O1"), (), SFREQ, 0.5, 45.0, None, 4.0, 0.0, None, 0.0)
TIMES = np.arange(120 * SFREQ) / SFREQ


@dataclass
class Planted:
    """A recording of these signals, each with its span."""

    parts: object
    cleaning: Cleaning = CLEANING

    def windows(self):
        for signal, span in self.parts:
            data = signal.reshape(len(signal), -1, 4 * SFREQ).swapaxes(0, 1)
            yield Windows(data, span.onset + 4.0 * np.arange(len(data)), span)


def pink(seed, exponent=1.5, n=TIMES.size):
    freqs = np.fft.rfftfreq(n, 1 / SFREQ).clip(min=0.5)
    return np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).normal(size=(3, n))) * 20 * freqs ** (-exponent / 2))


def row(signal, transform):
    (block,) = transform.apply(Planted([(signal, Span(0, signal.shape[1] / SFREQ))]))
    return pd.Series(block.values[0], transform.axes(CLEANING)[0].values)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.sampled_from([2.0, 5.66, 11.3, 38.0]), st.integers(0, 100))
def test_a_band_equals_a_gaussian_filter_and_scipys_hilbert(freq, seed):
    x = pink(seed, n=40 * SFREQ)
    gain = np.exp(-0.5 * ((np.fft.rfftfreq(x.shape[1], 1 / SFREQ) - freq) / (0.15 * freq)) ** 2)
    signal, rate = next(analytic_bands([x], SFREQ, [freq]))
    expected = hilbert(np.fft.irfft(np.fft.rfft(x) * gain))[:, :: round(SFREQ / rate)]
    inner = slice(int(3 * rate), -int(3 * rate))
    assert np.abs(signal - expected)[:, inner].max() < 2e-3 * np.abs(expected).max()


def test_steady_noise_has_the_textbook_values_and_scipys_logarithm():
    x = pink(0, n=600 * SFREQ)
    x[1] += x[0]
    sums = BandSums(3, SFREQ, [20.0])
    sums.add([x])
    np.testing.assert_allclose(sums.envelope_sd, np.pi / np.sqrt(24), atol=0.02)
    np.testing.assert_allclose(sums.burstiness, np.euler_gamma, atol=0.03)
    signal = next(analytic_bands([x], SFREQ, [20.0]))[0]
    cross = signal @ signal.conj().T
    expected = logm(0.99 * cross / cross.diagonal().real.mean() + 0.01 * np.eye(3))
    np.testing.assert_allclose(sums.log_cross_spectrum[0], expected, atol=0.01)


def test_planted_markers_are_found_where_they_were_put():
    x = pink(1)
    x[2] += 12 * np.sin(2 * np.pi * 8.5 * TIMES)
    x[0] += 10 * np.sin(2 * np.pi * 20 * TIMES) * (TIMES % 2 < 0.5)
    theta = next(analytic_bands([pink(2)[:1]], SFREQ * 5, [30.0]))[0][0]
    theta = np.interp(TIMES, np.linspace(0, 120, len(theta), endpoint=False), np.unwrap(np.angle(theta)))
    x[:2] += 6 * np.cos([theta, theta + np.pi / 2])
    found = row(x, Markers())
    assert found["O1_alpha_peak"] == pytest.approx(8.5, abs=0.2)
    assert found["O1_aperiodic_exponent"] == pytest.approx(1.5, abs=0.15)
    assert found["O1_aperiodic_offset"] == pytest.approx(np.log10(400 * 2 / SFREQ), abs=0.15)
    assert found["C3_beta_burst_rate"] == pytest.approx(0.5, abs=0.05)
    assert found["C3_beta_burst_duration"] == pytest.approx(0.5, abs=0.06)
    assert found["C3_envelope_sd_19Hz"] > found["C4_envelope_sd_19Hz"] + 0.05
    assert found["O1_envelope_sd_8Hz"] < 0.3
    assert found["O1_theta_alpha_ratio"] < -0.5 < found["C4_theta_alpha_ratio"]
    assert found["C3_wpli_theta"] > 0.2 > 0.05 > found["O1_wpli_theta"]
    assert found["O1_spectral_entropy"] < found["C4_spectral_entropy"]


def test_a_tones_power_is_in_square_microvolts_and_a_spike_changes_little():
    x = pink(3) / 100 + 10 * np.sin(2 * np.pi * 8 * TIMES)
    x[:, 5000] += 3000
    assert row(x, Markers(clinical=False))["C3_power_8Hz"] == pytest.approx(np.log10(50), abs=0.03)


def test_spindles_and_slow_waves_are_counted_in_sleep_alone():
    pytest.importorskip("yasa")
    x = pink(4) / 2
    x[0] += 30 * np.sin(2 * np.pi * 13 * TIMES) * np.exp(-0.5 * ((TIMES % 15 - 7) / 0.3) ** 2)
    x[1] -= 80 * np.sin(2 * np.pi * TIMES) * (TIMES % 20 // 1 == 10)
    found = row(x, Markers(stages=["N2"]))
    assert found[["C3_spindle_density", "O1_spindle_density"]].tolist() == [4, 0]
    assert found[["C4_slow_wave_density", "O1_slow_wave_density"]].tolist() == [3, 0]
    assert not any("spindle" in name for name in Markers(stages=["REM"]).axes(CLEANING)[0].values)


def test_each_condition_gets_one_row_from_all_its_spans():
    parts = [(pink(n, n=8 * SFREQ) * (1 + 9 * (n % 2)), Span(10.0 * n, 8, "ab"[n % 2])) for n in range(4)]
    a, b = Markers(clinical=False).apply(Planted(parts))
    assert [(one.span.condition, one.onsets[0], one.duration) for one in (a, b)] == [("a", 0, 28), ("b", 10, 28)]
    assert (b.values - a.values)[0, :54].mean() == pytest.approx(2, abs=0.1)


def test_memory_does_not_grow_with_a_recordings_length():
    def peak(n_pieces):
        tracemalloc.start()
        list(Markers(clinical=False).apply(Planted((pink(n), Span(120.0 * n, 120)) for n in range(n_pieces))))
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(20) < 1.1 * peak(5)


def test_every_column_has_one_name_a_unit_and_a_view():
    (axis,) = Markers().axes(CLEANING)
    assert len(set(axis.values)) == len(axis) == len(axis.units) and all(axis.units)
    names = ["C3_relative_power_2Hz", "relative_power_2Hz", "EEG_1_power_sd_9.51Hz", "C3-C4_cross_real_4Hz", "C3_delta"]
    assert [view_of(name) for name in names] == [
        "relative_power",
        "head_relative_power",
        "power_sd",
        "cross_real",
        "other",
    ]
