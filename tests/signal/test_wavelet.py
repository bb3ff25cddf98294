import tracemalloc

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import convolve

from pdeeg.base.errors import InputError
from pdeeg.signal import cwt, cwt_magnitude

SFREQ = 100.0


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("freq", [1.0, 10.3, 30.0, 40.0, 49.0])
@pytest.mark.parametrize("omega0", [5.0, 2 * np.pi, 12.0])
def test_unit_sine_gives_unit_magnitude_and_its_phase(freq, omega0):
    phase = 2 * np.pi * freq * np.arange(4000) / SFREQ + 0.7
    found = cwt(np.cos(phase), SFREQ, [freq], omega0=omega0)[0]
    assert_allclose(found[1500:2500], np.exp(1j * phase[1500:2500]), atol=1e-6)


@given(st.integers(2, 300), st.floats(0.3, 15), st.floats(3, 12), st.integers(0, 99))
def test_equals_direct_convolution_up_to_the_edges(n_times, freq, omega0, seed):
    x = noise(n_times, seed=seed)
    scale = omega0 * SFREQ / (2 * np.pi * freq)
    lags = np.arange(1 - n_times, n_times) / scale
    wavelet = np.exp(1j * omega0 * lags - lags**2 / 2) * 2 / (scale * np.sqrt(2 * np.pi))
    assert_allclose(cwt(x, SFREQ, freq, omega0=omega0)[0], convolve(x, wavelet, "same", "direct"), atol=1e-6)


def test_matches_pywavelets():
    x, freqs = noise(2000), np.geomspace(1, 10, 8)
    scales = SFREQ / freqs
    expected = np.abs(pywt.cwt(x, scales, "cmor2.0-1.0", method="fft", precision=16)[0])
    # PyWavelets scales by sqrt(scale) / 2, and averages its wavelet over each sample.
    expected *= (2 / np.sqrt(scales) / np.sinc(1 / scales))[:, None]
    error = np.linalg.norm(cwt_magnitude(x, SFREQ, freqs) - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert error.max() < 0.03


@pytest.mark.parametrize("freq", [1.0, 20.0, 40.0, 48.0])
def test_one_end_does_not_reach_the_other(freq):
    x = np.zeros(1024)
    x[-1] = 1
    found = np.abs(cwt(x, SFREQ, [freq])[0])
    assert found[:100].max() < 1e-6 * found[-1]


@given(
    st.lists(st.integers(0, 3), max_size=2),
    st.integers(2, 200),
    st.lists(st.floats(0.5, 49.99), min_size=1, max_size=6),
)
def test_each_signal_and_frequency_stands_alone(batch, n_times, freqs):
    x = noise(*batch, n_times)
    found = cwt(x, SFREQ, freqs)
    assert found.shape == (*batch, len(freqs), n_times)
    for *row, column in np.ndindex(*batch, len(freqs)):
        assert_allclose(found[(*row, column)], cwt(x[tuple(row)], SFREQ, freqs[column])[0], atol=1e-12)
    assert_allclose(cwt_magnitude(1e-6 * x, SFREQ, freqs), 1e-6 * np.abs(found), atol=2e-12)


@given(st.integers(2, 3000), st.floats(3, 40), st.sampled_from([1e-25, 1.0, 1e25]), st.integers(0, 99))
def test_interpolated_magnitudes_equal_those_at_the_full_rate(n_times, omega0, unit, seed):
    x, freqs = noise(2, n_times, seed=seed), np.geomspace(0.5, 49, 30)
    expected = np.abs(cwt(x, SFREQ, freqs, omega0=omega0))
    assert_allclose(cwt_magnitude(unit * x, SFREQ, freqs, omega0=omega0) / unit, expected, atol=4e-6)


def test_a_strong_rhythm_does_not_leak_into_a_weak_ones_magnitude():
    time = np.arange(6000) / SFREQ
    x = 1e4 * np.sin(2 * np.pi * time) + np.sin(2 * np.pi * 20 * time)
    assert_allclose(cwt_magnitude(x, SFREQ, [20])[0, 500:-500], 1, atol=1e-3)


def test_long_batch_is_pieced_together_in_order():
    x, freqs = noise(5, 30_000), [9, 10, 11, 12, 13, 0.1]
    expected = [[cwt(row, SFREQ, freq)[0] for freq in freqs] for row in x]
    assert np.abs(cwt(x, SFREQ, freqs) - expected).max() < 1e-12


@pytest.mark.parametrize(
    ("dtype", "result"), [(np.float32, np.complex64), (np.float64, np.complex128), (np.int16, np.complex128)]
)
def test_precision_follows_the_input_which_is_left_alone(dtype, result):
    x = (100 * noise(400)).astype(dtype)[::2]
    before = x.copy()
    found = cwt(x, SFREQ, [5, 20])
    assert found.dtype == result
    assert cwt_magnitude(x, SFREQ, [5]).dtype == np.float32
    assert_allclose(found, cwt(before.astype(float), SFREQ, [5, 20]), atol=1e-3)
    assert_array_equal(x, before)


def test_magnitude_never_holds_the_complex_transform():
    x = noise(20_000)
    tracemalloc.start()
    try:
        found = cwt_magnitude(x, SFREQ, np.geomspace(1, 40, 150))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * found.nbytes


@pytest.mark.parametrize("transform", [cwt, cwt_magnitude])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"freqs": [10, 50]}, "Nyquist frequency, 50 Hz"),
        ({"freqs": [np.inf]}, "Nyquist"),
        ({"freqs": [0, 10]}, "positive, got 0 Hz"),
        ({"freqs": [np.nan]}, "positive, got nan"),
        ({"freqs": []}, "one or more"),
        ({"freqs": [[1, 2]]}, "flat list"),
        ({"freqs": [1e-9]}, "far longer than the signal"),
        ({"sfreq": 0}, "sfreq must"),
        ({"omega0": -1}, "omega0 must"),
    ],
)
def test_bad_setting_is_named(transform, change, message):
    with pytest.raises(InputError, match=message):
        transform(noise(100), **{"sfreq": SFREQ, "freqs": [10], **change})
