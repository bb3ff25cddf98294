from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
import torch

from pdeeg.base.errors import InputError
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.explain.dream import Dreams, explain
from pdeeg.explain.dream_ascent import dream, measured
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks.recurrent import Recurrent
from pdeeg.models.networks.shallow import Shallow
from pdeeg.models.networks.spectnet import SpectNet
from pdeeg.report.page import Page
from pdeeg.studies.rbd_conversion.scan import scan_channels, scan_dreams
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

FREQS, TIMES = np.arange(4.0, 45, 2), np.arange(20.0)
AXES = (Axis("channel", ("P4", "Fz")), Axis("frequency", tuple(FREQS), "Hz"), Axis("time", tuple(TIMES), "s"))
QUICK = {"epochs": 4, "validation": 0.0, "shuffle_channels": 0.0}


def bursts(seed, n=384):
    """Noise with three Gaussian bursts on P4 at random times: near 10 Hz in controls, and near 6 Hz in patients."""
    rng, y = np.random.default_rng(seed), np.arange(n) % 2
    size = (n, 3, 1, 1)
    centres = np.array([10, 6])[y, None, None, None] + rng.normal(0, 0.5, size)
    distance = ((FREQS[:, None] - centres) / 1.5) ** 2 + (TIMES - rng.uniform(0, 19, size)) ** 2
    values = rng.normal(0, 0.3, (n, 2, 21, 20))
    values[:, 0] += (rng.uniform(1, 2, size) * np.exp(-distance / (2 * rng.uniform(0.8, 1.2, size)))).sum(axis=1)
    table = pd.DataFrame({"subject": np.arange(n) % 16, "label": np.array(["hc", "pd"])[y]})
    return Features.from_array(values, table, ["hc", "pd"], AXES)


@pytest.fixture(scope="module", params=[SpectNet, Recurrent])
def model(request):
    X = bursts(0)
    return request.param(**QUICK).fit(X, X.y)


def points_to_the_bursts(model):
    controls, patients = dream(model).mean(axis=-1)
    difference = patients - controls
    return (difference.argmax(), difference.argmin()) == (1, 3)  # 6 Hz and 10 Hz on the first channel


def test_bursts_are_told_apart_by_frequency_whenever_they_come(model):
    X = bursts(1)
    assert (model.predict(X) == X.y).mean() >= 0.95


def test_dreams_point_to_the_planted_frequencies_unless_the_weights_are_random(model):
    assert points_to_the_bursts(model)
    blank = deepcopy(model)
    for seed in range(2):
        with torch.random.fork_rng([]):
            torch.manual_seed(seed)
            blank.network_.body = model.body(*model.shape_, 2)
        assert not points_to_the_bursts(blank)


def test_measured_means_show_the_bursts_and_leave_an_absent_class_blank(model):
    X = bursts(1)
    controls, patients = measured(HeldOut(model, X, X))[:, 0].mean(axis=-1)
    assert (FREQS[controls.argmax()], FREQS[patients.argmax()]) == (10, 6)
    assert np.isnan(measured(HeldOut(model, X[X.y == 0], X))[1]).all()


def test_dreams_keep_the_channels_apart(model):
    fold = HeldOut(model, bursts(1), bursts(0))
    dreams = Dreams.of([fold])
    for spectra in (dreams.differences[0].mean(axis=-1), dreams.real):
        assert np.abs(spectra[0]).max() > 2 * np.abs(spectra[1]).max()


@pytest.mark.slow
def test_an_explanation_starts_at_the_channel_that_has_the_bursts():
    X, page = bursts(0), Page("")
    explain([HeldOut(SpectNet(**QUICK).fit(X, X.y), bursts(1), X)], page, [])
    assert "The dreams differ most at P4" in page.html()
    assert page.html().count("<img") == 4


def test_the_scan_finds_the_channel_that_has_the_bursts_and_its_network_dreams_of_them(tmp_path):
    given = SpectNet(**QUICK), bursts(0), SubjectKFold(n_splits=2), 0
    scan = scan_channels(*given, store=tmp_path).set_index("channel")
    assert scan.loc["P4", "accuracy"] == 1
    assert scan.loc["Fz", "accuracy"] < 0.8
    dreams = scan_dreams(*given, tmp_path)
    assert dreams.axes == AXES
    for spectra in (dreams.differences.mean(axis=(0, -1)), dreams.real):
        assert (FREQS[spectra[0].argmax()], FREQS[spectra[0].argmin()]) == (6, 10)


def test_layers_have_the_published_sizes():
    def weights(model):
        network = model.build((14, 21, 20), 2)
        return [tuple(weight.shape) for name, weight in network.named_parameters() if "weight" in name]

    assert weights(SpectNet()) == [(12, 14, 3, 3), (16, 12, 21, 4), (128, 5 * 16), (64, 128), (2, 64)]
    assert weights(Shallow()) == [(1024, 14 * 21 * 20), (2, 1024)]
    for cell, gates in (("lstm", 4), ("gru", 3)):
        assert weights(Recurrent(cell=cell)) == [(gates * 32, 14 * 21), *[(gates * 32, 32)] * 5, (2, 32)]


@pytest.mark.parametrize("n_times", range(1, 10))
def test_spectnet_takes_frames_of_any_length(n_times):
    assert SpectNet().build((1, 3, n_times), 3)(torch.zeros(2, 1, 3, n_times)).shape == (2, 3)


def test_items_without_time_are_refused():
    with pytest.raises(InputError, match="transform=spectrogram"):
        SpectNet().check(AXES[:2])
