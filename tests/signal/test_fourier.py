import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import ShortTimeFFT, hilbert, windows

from pdeeg.base.errors import InputError
from pdeeg.signal.fourier import gabor, margenau_hill


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def test_gabor_is_scipys_stft_with_a_gaussian_window():
    x = noise(2, 300)
    stft = ShortTimeFFT(windows.gaussian(161, 10), hop=1, fs=100, mfft=200, scale_to="magnitude")
    expected = 2 * stft.stft(x, p0=0, p1=300, padding="even")[:, 1:-1]
    np.testing.assert_allclose(gabor(x, 100, stft.f[1:-1], sigma=0.1), expected, atol=1e-5)


@given(hertz=st.floats(5, 40), phase=st.floats(0, 6))
def test_gabor_gives_a_tones_amplitude_and_phase(hertz, phase):
    tone = 3 * np.exp(1j * (2 * np.pi * hertz * np.arange(400) / 100 + phase))
    np.testing.assert_allclose(gabor(tone.real, 100, [hertz])[0, 100:300], tone[100:300], atol=1e-4)


def test_margenau_hill_is_the_transform_of_the_lag_product():
    """Cohen's form, in which each sample is multiplied with those a lag before and after it."""
    z = hilbert(x := noise(41))
    product = [z * np.roll(z, lag).conj() + np.roll(z, -lag) * z.conj() for lag in range(41)]
    expected = np.fft.fft(product, axis=0) / (2 * 41)
    np.testing.assert_allclose(margenau_hill(x, 41, np.arange(22) - 0.5), expected[:21], atol=1e-12)


@given(n_times=st.integers(16, 200), n_bands=st.integers(1, 40))
def test_margenau_hill_sums_to_the_power_at_each_time(n_times, n_bands):
    x = noise(2, n_times)
    found = margenau_hill(x, 100, np.linspace(0, 50, n_bands + 1))
    np.testing.assert_allclose(found.sum(axis=1), np.abs(hilbert(x)) ** 2, atol=1e-10)


def test_margenau_hill_averages_to_the_power_in_each_band():
    x = noise(100)
    power = np.abs(2 * np.fft.rfft(x) / 100) ** 2
    expected = [power[1:4].sum() + 0.75 * power[4], 0.25 * power[4] + power[5:31].sum()]
    assert margenau_hill(x, 100, [0.5, 4.25, 30.5]).mean(axis=-1) == pytest.approx(expected)


@pytest.mark.parametrize("edges", [[4], [8, 4], [[1, 2], [3, 4]], [1, np.nan]])
def test_edges_must_rise(edges):
    with pytest.raises(InputError, match="rising frequencies"):
        margenau_hill(noise(16), 100, edges)
