import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.signal.discrete import octave_paths, packet_paths, wavelet_bands

each_tree = pytest.mark.parametrize("paths", [octave_paths, packet_paths])
wavelets = st.sampled_from(["haar", "db4", "sym8", "coif2"])


def burst(seed, n_times=1024):
    """Noise that no wavelet of three levels carries to the signal's ends."""
    return np.pad(np.random.default_rng(seed).normal(size=(2, n_times - 600)), [(0, 0), (300, 300)])


@each_tree
@given(wavelet=wavelets, depth=st.integers(1, 3), n_times=st.integers(700, 1100))
def test_the_bands_hold_the_signals_energy(paths, wavelet, depth, n_times):
    x = burst(n_times, n_times)
    rows = wavelet_bands(x, paths(depth), wavelet)
    assert (rows**2).sum(axis=(1, 2)) == pytest.approx((x**2).sum(axis=1), rel=1e-9)


def test_the_octaves_are_the_coefficients_of_wavedec():
    x = burst(0)[0]
    rows = wavelet_bands(x, octave_paths(3), "db4")
    for row, expected in zip(rows, pywt.wavedec(x, "db4", "periodization", 3), strict=True):
        step = len(x) // len(expected)
        np.testing.assert_allclose(np.trim_zeros(row[::step]) * np.sqrt(step), np.trim_zeros(expected), atol=1e-12)


def test_packets_are_in_the_order_of_frequency():
    tree = pywt.WaveletPacket(np.zeros(64), "haar")
    assert packet_paths(4) == [node.path for node in tree.get_level(4, order="freq")]
    tones = np.sin(np.pi * np.outer(np.arange(16) + 0.5, np.arange(2048)) / 16)
    assert (wavelet_bands(tones, packet_paths(4), "sym8") ** 2).sum(axis=-1).argmax(axis=-1).tolist() == [*range(16)]


@each_tree
@pytest.mark.parametrize("wavelet", ["haar", "db10", "sym8"])
def test_every_band_shows_a_click_when_it_happens(paths, wavelet):
    times = np.arange(1024)
    clicks = np.eye(1024)[504:520]  # Every position within a step of the deepest level
    power = (wavelet_bands(clicks, paths(4), wavelet) ** 2).sum(axis=0)
    assert power @ times / power.sum(axis=1) == pytest.approx(511.5, abs=1.5)


def test_one_end_does_not_reach_the_other():
    assert not wavelet_bands(np.eye(1024)[0], octave_paths(4), "sym8")[:, 512:].any()


@pytest.mark.parametrize("name", ["morl", "bior2.2", "db99"])
def test_a_wavelet_that_would_not_keep_energy_is_refused(name):
    with pytest.raises(InputError, match=f"wavelet={name} is not an orthogonal"):
        wavelet_bands(np.ones(8), ["a"], name)
