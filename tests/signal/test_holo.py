import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import hilbert

from pdeeg.base.errors import InputError
from pdeeg.signal import direct_quadrature, holo_spectrum


def modulated(sfreq, depth, am=2, carrier=20):
    t = np.arange(8 * sfreq) / sfreq
    return (1 + depth * np.cos(2 * np.pi * am * t)) * np.cos(2 * np.pi * carrier * t)


@pytest.mark.parametrize("sfreq", [95, 250, 1000])
def test_quadrature_follows_a_modulated_chirp(sfreq):
    t = np.arange(8 * sfreq) / sfreq
    x = (2 + np.sin(2 * np.pi * t)) * np.cos(2 * np.pi * (10 * t + t**2))
    amplitude, frequency = direct_quadrature(x, sfreq)
    inner = slice(sfreq, -sfreq)
    np.testing.assert_allclose(amplitude[inner], np.abs(hilbert(x))[inner], rtol=0.03)
    np.testing.assert_allclose(frequency[inner], 10 + 2 * t[inner], rtol=0.15)
    assert frequency[inner].mean() == pytest.approx(18, rel=0.005)


@pytest.mark.parametrize("tone", [1, 20, 33])
def test_coarse_sampling_is_not_taken_for_modulation(tone):
    amplitude, frequency = direct_quadrature(modulated(95, 0, carrier=tone), 95)
    np.testing.assert_allclose(amplitude, 1, rtol=1e-6)
    np.testing.assert_allclose(frequency[50:-50], tone, rtol=1e-3)


@pytest.mark.parametrize("sfreq", [95, 250, 500])
@pytest.mark.parametrize(("am", "carrier"), [(2, 20), (1, 10)])
def test_modulation_peaks_in_its_cell(sfreq, am, carrier):
    power, am_freqs, carriers = holo_spectrum(modulated(sfreq, 0.5, am, carrier), sfreq)
    row, column = np.unravel_index(power[1:].argmax(), power[1:].shape)
    assert (row + 1, column) == (np.abs(am_freqs - am).argmin(), np.abs(carriers - carrier).argmin())
    assert not power[am_freqs[:, None] >= carriers].any()


@pytest.mark.parametrize("sfreq", [95, 250, 500])
def test_an_unmodulated_tone_is_in_the_trend_row(sfreq):
    power, am_freqs, carriers = holo_spectrum(modulated(sfreq, 0), sfreq)
    assert am_freqs[0] == 0
    assert power[0].sum() > 0.95 * power.sum()
    assert power[0].argmax() == np.abs(carriers - 20).argmin()


def test_power_is_squared_amplitude():
    power, am_freqs, carriers = holo_spectrum(3 * modulated(250, 0.5, am=3), 250, edges=[1, 2, 4, 16, 32], noise=0)
    np.testing.assert_allclose(am_freqs, np.sqrt([0, 2, 8, 64]))
    assert carriers[-1] == pytest.approx(512**0.5)
    np.testing.assert_allclose(power[[0, 2], -1], [9, 2.25], rtol=0.05)


def test_signals_are_independent_and_scale_squared():
    x = np.random.default_rng(0).standard_normal((2, 2, 401))
    x[0, 1] = 7
    power = holo_spectrum(x, 100, n_trials=6)[0]
    assert not power[0, 1].any()
    np.testing.assert_array_equal(power[1, 1], holo_spectrum(x[1, 1], 100, n_trials=6, n_jobs=2)[0])
    np.testing.assert_allclose(holo_spectrum(1e-6 * x, 100, n_trials=6)[0] * 1e12, power, atol=1e-5)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(arrays(float, st.integers(2, 99), elements=st.floats(-1e6, 1e6)))
def test_any_signal_has_a_finite_spectrum(x):
    assert np.isfinite(holo_spectrum(x, 50, n_trials=2)[0]).all()
    assert np.isfinite(direct_quadrature(x, 50)).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [0, np.nan, 1]}, "NaN"),
        ({"sfreq": 0}, "sfreq"),
        ({"sfreq": 1}, "no band"),
        ({"edges": [4, 2]}, "ascending"),
        ({"edges": [32, 64, 128]}, "64-128 Hz lies above the Nyquist"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        holo_spectrum(**{"x": np.ones(32), "sfreq": 100, **change})
