from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import spectrogram

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.features import Features
from pdeeg.transforms.spectrogram import Spectrogram

CLEANING = Cleaning(("O1", "P4"), (), 256.0, 0.5, None, None, 20.0, 0.95, None, 0.0)


def noise(sfreq, seed=0):
    return np.random.default_rng(seed).normal(0, 10, (3, 2, round(20 * sfreq)))


@pytest.mark.parametrize("sfreq", [95, 256])
def test_amplitudes_equal_scipys(sfreq):
    x = noise(sfreq) + np.linspace(0, 900, 20 * sfreq)
    freqs, times, expected = spectrogram(
        x, sfreq, "hann", sfreq, 0, None, "linear", scaling="spectrum", mode="magnitude"
    )
    transform, cleaning = Spectrogram(scale="amplitude"), replace(CLEANING, sfreq=sfreq)
    found = transform.compute(x, cleaning)
    assert found.shape == (3, 2, 21, 20)
    np.testing.assert_allclose(found, 2 * expected[..., 4:45:2, :], atol=1e-9)
    np.testing.assert_allclose(transform.axes(cleaning)[1].values, freqs[4:45:2])
    np.testing.assert_allclose(transform.axes(cleaning)[2].values, times)


def test_relative_power_equals_scipys_summed_about_each_row():
    x = noise(256)
    power = spectrogram(x, 256, "hann", 256, 0, 512, "linear")[2]
    rows = power[..., 7:88:4, :] + power[..., 9:90:4, :]
    expected = rows / rows.mean(axis=(-2, -1), keepdims=True)
    np.testing.assert_allclose(10 ** Spectrogram().compute(x, CLEANING), expected, atol=1e-6)


@given(st.floats(90, 600), st.integers(0, 20))
def test_a_sine_has_its_amplitude_in_its_row_at_any_rate(sfreq, row):
    x = 7 * np.cos(2 * np.pi * (4 + 2 * row) * np.arange(round(20 * sfreq)) / sfreq)
    found = Spectrogram(scale="amplitude").compute(x[None, None], replace(CLEANING, sfreq=sfreq))[0, 0]
    assert (found.argmax(axis=0) == row).all()
    np.testing.assert_allclose(found[row], 7, rtol=0.03)


def test_relative_power_ignores_gain_and_survives_silence():
    x, transform = noise(256), Spectrogram()
    np.testing.assert_allclose(transform.compute(x * [[1e-6], [50]], CLEANING), transform.compute(x, CLEANING))
    assert np.isfinite(transform.compute(0 * x, CLEANING)).all()


@pytest.mark.parametrize(
    ("settings", "sfreq", "says"),
    [({}, 64, "transform.fmax below 32"), ({"block": 30}, 256, "transform.block"), ({"fmin": 50}, 256, "fmin")],
)
def test_impossible_frames_are_refused(settings, sfreq, says):
    with pytest.raises(InputError, match=says):
        Spectrogram(**settings).axes(replace(CLEANING, sfreq=sfreq))


def test_a_view_of_one_channel_equals_transforming_it_alone():
    x, transform = noise(256), Spectrogram()
    table = pd.DataFrame({"subject": list("abc"), "label": list("xyx")})
    X = Features.from_array(transform.compute(x, CLEANING), table, "xy", transform.axes(CLEANING))
    view = X[[2, 0]].only("channel", "P4")
    assert view.axes == transform.axes(replace(CLEANING, channels=("P4",)))
    np.testing.assert_allclose(view.load(), transform.compute(x[[2, 0], 1:], CLEANING), atol=1e-6)
    with pytest.raises(InputError, match="no channel Cz"):
        X.only("channel", "Cz")
