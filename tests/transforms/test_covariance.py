from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm, fractional_matrix_power, logm

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.models.classical.tangent import TangentSpace
from pdeeg.transforms.covariance import Covariance

CLEANING = Cleaning(("C3", "C4", "Cz"), (), 128.0, 0.5, 45.0, None, 4.0, 0.0, None, 0.1)


def test_a_planted_rhythm_has_its_covariance_in_its_band_alone():
    pattern = np.array([2.0, -1.0, 0.5])
    windows = (pattern[:, None] * np.sin(2 * np.pi * 10.3 * np.arange(512) / 128))[None]
    expected = np.zeros((5, 3, 3))
    expected[2] = np.outer(pattern, pattern) / 2
    np.testing.assert_allclose(Covariance(relative=False).matrices(windows, CLEANING), expected, atol=1e-3)
    np.testing.assert_allclose(Covariance().matrices(50 * windows, CLEANING), Covariance().matrices(windows, CLEANING))


def test_low_rates_lose_bands_and_impossible_settings_are_refused():
    assert Covariance().axes(replace(CLEANING, sfreq=20.0, h_freq=None))[0].values == ("delta", "theta", "alpha")
    with pytest.raises(InputError, match="no frequency in thin"):
        Covariance(bands={"thin": (8.05, 8.1)}).axes(CLEANING)
    with pytest.raises(InputError, match="always 1"):
        Covariance(bands={"alpha": (8, 13)}).axes(replace(CLEANING, channels=("C3",)))
    with pytest.raises(InputError, match="transform=covariance"):
        TangentSpace().fit(np.ones((2, 4)))


@pytest.mark.slow
@pytest.mark.parametrize("n_channels", [1, 3])
def test_tangent_vectors_match_scipy_even_under_an_average_reference(n_channels):
    cleaning = replace(CLEANING, channels=CLEANING.channels[:n_channels])
    signals = np.random.default_rng(0).normal(size=(6, 2, n_channels, 512))
    if n_channels > 1:
        signals -= signals.mean(axis=2, keepdims=True)
    items = np.stack([Covariance().matrices(windows, cleaning) for windows in signals]).astype(np.float32)
    rows, weights = items.reshape(6, -1), np.arange(1.0, 6)
    reducer = TangentSpace().fit(rows[:5], sample_weight=weights, axes=Covariance().axes(cleaning))
    found = reducer.transform(rows[5:]).reshape(5, -1)[2]

    alpha = [0.99 * c + 0.01 * np.trace(c) / n_channels * np.eye(n_channels) for c in items[:, 2].astype(float)]
    whiten = fractional_matrix_power(expm(np.average([logm(c) for c in alpha[:5]], axis=0, weights=weights)), -0.5)
    expected = logm(whiten @ alpha[5] @ whiten) * np.where(np.eye(n_channels), 1, np.sqrt(2))
    np.testing.assert_allclose(found, expected[np.triu_indices(n_channels)], atol=1e-6)
