from dataclasses import replace

import numpy as np
import pytest
from mne.time_frequency import psd_array_multitaper
from scipy.signal import detrend

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.spectrogram import Multitaper, Spectrogram

CLEANING = Cleaning(("O1", "P4"), (), 128.0, 0.5, None, None, 20.0, 0.95, None, 0.0)
NOISE = np.random.default_rng(0).normal(0, 10, (3, 2, 20 * 128))


@pytest.mark.parametrize("bandwidth", [2, 4, 7])
def test_power_is_mnes_up_to_its_unit(bandwidth):
    blocks = detrend(NOISE.reshape(3, 2, 20, 128))
    expected = psd_array_multitaper(blocks, 128, 4, 44, bandwidth, verbose=False)[0][..., ::2].swapaxes(-1, -2)
    ratio = Multitaper(scale="amplitude", bandwidth=bandwidth).compute(NOISE, CLEANING) ** 2 / expected
    np.testing.assert_allclose(ratio, ratio.mean(), rtol=1e-6)


@pytest.mark.parametrize("sfreq", [95, 250.5])
def test_a_sine_has_its_amplitude_in_its_row(sfreq):
    x = 7 * np.cos(2 * np.pi * 20 * np.arange(round(20 * sfreq)) / sfreq)
    found = Multitaper(scale="amplitude").compute(x[None, None], replace(CLEANING, sfreq=sfreq))[0, 0]
    np.testing.assert_allclose(found[8], 7, rtol=0.03)
    assert found[:6].max() < 0.7


def test_three_tapers_give_a_third_of_the_variance_of_one():
    one, three = (kind(scale="amplitude").compute(NOISE, CLEANING) ** 2 for kind in (Spectrogram, Multitaper))
    assert one.var() / one.mean() ** 2 == pytest.approx(1, rel=0.15)
    assert three.var() / three.mean() ** 2 == pytest.approx(1 / 3, rel=0.15)


@pytest.mark.parametrize("bandwidth", [1.5, 200])
def test_a_band_without_a_taper_is_refused(bandwidth):
    with pytest.raises(InputError, match="between 2 and 64 Hz"):
        Multitaper(bandwidth=bandwidth).axes(CLEANING)
