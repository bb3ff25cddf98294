from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Windows
from pdeeg.transforms.fourier import Gabor, MargenauHill
from pdeeg.transforms.wavelet_tree import Dwt, Wpt

each_kind = pytest.mark.parametrize("kind", [Dwt, Wpt, Gabor, MargenauHill])


def cleaned(sfreq):
    return Cleaning(("C3",), (), sfreq, 0.5, 45.0, None, 4.0, 0.0, None, 0.0)


def images(transform, signal):
    """Transform one window of 4 s."""
    cleaning, window = cleaned(len(signal) / 4), Windows(signal[None, None], np.zeros(1), Span(0, 4))
    (block,) = transform.apply(SimpleNamespace(cleaning=cleaning, windows=lambda: [window]))
    assert block.values.shape == (transform.items_per_window(cleaning), *map(len, transform.axes(cleaning)))
    return block.values.astype(float)


def noise(n_times=512):
    return np.random.default_rng(0).normal(size=n_times)


@each_kind
@given(sfreq=st.sampled_from([100, 128, 250]), share=st.floats(0.2, 1))
def test_a_tone_is_brightest_in_its_row(kind, sfreq, share):
    hertz = kind().freqs(cleaned(sfreq))
    row = round(share * (len(hertz) - 1))
    tone = 20 * np.sin(2 * np.pi * hertz[row] * np.arange(4 * sfreq) / sfreq + 1)
    assert (10 ** images(kind(), tone + noise(4 * sfreq))[0, 0]).mean(axis=-1).argmax() == row


@each_kind
def test_a_burst_is_brightest_in_its_column(kind):
    times = np.arange(512) / 128
    plane = images(kind(n_columns=8), noise() + 20 * np.sin(2 * np.pi * 21 * times) * (abs(times - 2.75) < 0.25))[0, 0]
    assert plane.max(axis=0).argmax() == 5


@each_kind
def test_a_plane_is_relative_power(kind):
    """A tone of twice the amplitude has four times the power, also where the rows are squares of the signal already."""
    transform, times = kind(n_columns=1), np.arange(512) / 128
    hertz = transform.freqs(cleaned(128))
    low, high = (abs(hertz - near).argmin() for near in (6, 22))
    first, second = (np.sin(2 * np.pi * round(4 * hertz[row]) / 4 * times) for row in (low, high))
    even, uneven = (images(transform, gain * first + second)[0, 0, :, 0] for gain in (1, 2))
    assert 10 ** (uneven[low] - uneven[high] - even[low] + even[high]) == pytest.approx(4, rel=0.05)
    assert (10**even).mean() == pytest.approx(1, abs=0.01)


@each_kind
@pytest.mark.parametrize("layout", ["planes", "squares"])
def test_unit_offset_and_flatness_do_no_harm(kind, layout):
    transform = kind(layout=layout)
    np.testing.assert_allclose(images(transform, (noise() + 300) * 1e-6), images(transform, noise()), atol=4e-3)
    assert np.isfinite(images(transform, np.zeros(512))).all()


@pytest.mark.parametrize("kind", [Gabor, MargenauHill])
def test_a_square_is_its_rows_between_0_and_1(kind):
    transform, signal = kind(layout="squares"), noise() - noise().mean()
    rows, square = transform.decompose(signal[None], cleaned(128))[0][0, :, 32:64], images(transform, signal)[1]
    lowest = rows.min() if kind is MargenauHill else 0
    np.testing.assert_allclose(square, (rows - lowest) / (rows.max() - lowest), atol=1e-3)


def test_octaves_are_spread_evenly_over_more_rows():
    few, many = images(Dwt(), noise())[0, 0], images(Dwt(n_rows=21), noise())[0, 0]
    np.testing.assert_allclose(many, few.repeat(3, axis=0), atol=2e-3)
    assert Dwt(n_rows=21).freqs(cleaned(128))[1::3] == pytest.approx(2.0 ** np.arange(-0.5, 6))


@pytest.mark.parametrize(
    ("transform", "message"),
    [
        (Dwt(fmin=50), "transform.fmin=50 leaves a single band"),
        (Dwt(n_rows=4), "cannot show 7 bands"),
        (Dwt(wavelet="morl"), "not an orthogonal wavelet"),
        (Wpt(bandwidth=0.1), "lasts 8 s, and a window only 4 s"),
        (Gabor(sigma=125), "is in seconds"),
        (MargenauHill(fmax=65), "transform.fmax=65 is too high"),
    ],
)
def test_an_impossible_image_names_the_setting(transform, message):
    with pytest.raises(InputError, match=message):
        transform.axes(cleaned(128))
