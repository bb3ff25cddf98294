import mne
import numpy as np
import pytest

from pdeeg.data import filters

# From a single sample, through signals shorter than a filter, to one that is filtered in blocks.
LENGTHS = [1, 2, 100, 500, 900, 40_001]


def drifting(n_times):
    return 300 + np.random.default_rng(n_times).standard_normal((3, n_times)).cumsum(axis=1)


@pytest.mark.parametrize("n_times", LENGTHS)
@pytest.mark.parametrize(("rate", "band"), [(128.0, (0.5, 45.0)), (95.0, (0.5, None)), (512.0, (None, 30.0))])
def test_the_band_pass_is_that_of_mne(n_times, rate, band):
    signal = drifting(n_times)
    expected = mne.filter.filter_data(signal, rate, *band, verbose="error")
    np.testing.assert_allclose(filters.band_pass(signal, rate, *band), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("n_times", LENGTHS)
@pytest.mark.parametrize(("rate", "freqs"), [(128.0, [50.0]), (500.0, [50.0, 60.0, 100.0, 120.0])])
def test_the_notch_is_that_of_mne(n_times, rate, freqs):
    signal = drifting(n_times)
    expected = mne.filter.notch_filter(signal, rate, freqs, verbose="error")
    np.testing.assert_allclose(filters.notch(signal, rate, freqs), expected, rtol=0, atol=1e-10)
