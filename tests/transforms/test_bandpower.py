from dataclasses import replace

import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.transforms.bandpower import BANDS, BandPower

CLEANING = Cleaning(("O1",), (), 128.0, 0.5, 45.0, None, 4.0, 0.0, None, 0.1)


def sines(amplitudes, cleaning=CLEANING):
    times = np.arange(round(cleaning.window * cleaning.sfreq)) / cleaning.sfreq
    return sum(size * np.sin(2 * np.pi * freq * times + 1) for freq, size in amplitudes.items())[None, None]


@pytest.mark.parametrize(("sfreq", "window"), [(128.0, 4.0), (250.0, 2.0), (100.0, 30.0), (173.61, 4.0)])
def test_each_band_holds_the_power_of_its_sine(sfreq, window):
    cleaning = replace(CLEANING, sfreq=sfreq, window=window)
    amplitudes = {2.5: 30.0, 6.2: 20.0, 10.3: 40.0, 21.0: 5.0, 37.7: 2.0}
    power = 10 ** BandPower(relative=False).compute(sines(amplitudes, cleaning), cleaning)
    assert power[0, 0] == pytest.approx([size**2 / 2 for size in amplitudes.values()], rel=0.01)


def test_relative_power_is_a_share_whatever_the_gain():
    signal = sines({6: 10.0, 10: 30.0})
    shares = 10 ** BandPower().compute(np.concatenate([signal, 50 * signal], axis=1), CLEANING)
    assert shares[0] == pytest.approx(np.array([[0, 0.1, 0.9, 0, 0]] * 2), abs=1e-6)


def test_a_bin_on_an_edge_counts_once_in_the_upper_band():
    # A Hann window leaves two thirds of a sine's power in its own bin, and a sixth in each neighbour.
    shares = 10 ** BandPower().compute(sines({8: 10.0}), CLEANING)
    assert shares[0, 0, 1:3] == pytest.approx([1 / 6, 5 / 6])


@pytest.mark.parametrize("relative", [True, False])
def test_a_flat_channel_stays_finite(relative):
    assert np.isfinite(BandPower(relative=relative).compute(np.zeros((1, 1, 512)), CLEANING)).all()


def test_bands_above_the_signal_are_left_out():
    slow = replace(CLEANING, sfreq=50.0, h_freq=None)
    assert [axis.values for axis in BandPower().axes(slow)] == [("O1",), tuple(BANDS)[:4]]
    assert BandPower().compute(sines({10: 1.0}, slow), slow).shape == (1, 1, 4)


@pytest.mark.parametrize(
    ("bands", "message"),
    [
        ({"odd": (8, 4)}, r"bands\.odd is \[8, 4\]"),
        ({"high": (60, 80)}, "lies above 45 Hz"),
        ({"thin": (10.1, 10.3)}, "thin falls between the spectrum's bins"),
        ({"alpha": (8, 13), "high": (60, 80)}, r"only band is alpha.*transform\.relative=false"),
    ],
)
def test_bands_that_say_nothing_are_refused(bands, message):
    with pytest.raises(InputError, match=message):
        BandPower(bands=bands).axes(CLEANING)
