import numpy as np
import pandas as pd
import pytest
import torch
from scipy.stats import zscore
from torch.nn import functional

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.models.networks.eegnet import Bounded, EegNet, FilterBank
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features
from pdeeg.transforms.raw import Raw

CLEANING = Cleaning(("O1", "P4"), (), 64.0, 0.5, None, None, 1.0, 0.0, None, 0.0)


def rhythms(seed, n=128):
    """Noise, and on one channel a sine of any phase: at 10 Hz in controls, and at 6 Hz in patients."""
    rng, y = np.random.default_rng(seed), np.arange(n) % 2
    windows = rng.normal(0, 1, (n, 2, 64))
    windows[:, 1] += 2 * np.sin(2 * np.pi * (np.array([10, 6])[y, None] * np.arange(64) / 64 + rng.random((n, 1))))
    table = pd.DataFrame({"subject": np.arange(n) % 8, "label": np.array(["hc", "pd"])[y]})
    return Features.from_array(Raw().compute(windows, CLEANING), table, ["hc", "pd"], Raw().axes(CLEANING))


def test_it_learns_a_rhythm_from_the_raw_signal():
    train, test = rhythms(0), rhythms(1)
    model = EegNet(kernel=32, lr=0.01, epochs=5, validation=0.0, mixup=0.0).fit(train, train.y)
    assert (model.predict(test) == test.y).mean() >= 0.9


@pytest.mark.parametrize("kernel", [63, 64])
def test_mixing_channels_first_equals_the_published_order(kernel):
    with torch.random.fork_rng([]):
        torch.manual_seed(0)
        bank, batch = FilterBank(5, 8, kernel).requires_grad_(False), torch.randn(3, 5, 100)
    padded = functional.pad(batch[:, None], ((kernel - 1) // 2, kernel // 2))
    filtered = functional.conv2d(padded, bank.temporal.flip(-1)[:, None, None])
    expected = functional.conv2d(filtered, bank.spatial.weight[:, None, :, None], groups=8)[:, :, 0]
    np.testing.assert_allclose(bank(batch), expected, atol=1e-5)


def test_it_has_the_published_number_of_weights_less_the_first_normalisation():
    weights = sum(weight.numel() for weight in EegNet().build((19, 512), 2).parameters())
    assert weights == 8 * 64 + 16 * 19 + 2 * 16 + 16 * 16 + 16 * 16 + 2 * 16 + 2 * (16 * 16 + 1)


def test_only_weights_above_the_norm_are_shrunk():
    layer = Bounded(2, 2, 1.0, bias=False).requires_grad_(False)
    layer.weight.copy_(torch.tensor([[3, 4], [0.3, 0.4]]))
    np.testing.assert_allclose(layer(torch.eye(2)).T, [[0.6, 0.8], [0.3, 0.4]], atol=1e-6)


def test_raw_windows_are_centred_and_by_default_scaled():
    windows = np.random.default_rng(0).normal(40, 10, (3, 2, 64))
    np.testing.assert_allclose(Raw().compute(windows, CLEANING), zscore(windows, axis=-1))
    np.testing.assert_allclose(Raw(relative=False).compute(windows, CLEANING).std(axis=-1), windows.std(axis=-1))
    assert not Raw().compute(0 * windows, CLEANING).any()


def test_other_items_are_refused():
    channels, times = Raw().axes(CLEANING)
    with pytest.raises(InputError, match="transform=raw"):
        EegNet().check((channels, Axis("band", ("alpha",))))
    with pytest.raises(InputError, match=r"preprocess\.window"):
        EegNet().check((channels, Axis("time", times.values[:31])))
