from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import torch
from torch import nn

from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Windows
from pdeeg.explain.gradcam import explain
from pdeeg.explain.gradcam_maps import Layer, evidence, grad_cam
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks.cwt_cnn import CwtCnn
from pdeeg.models.networks.device import Device
from pdeeg.models.networks.vmd_cnn import VmdCnn
from pdeeg.report.page import Page
from pdeeg.transforms.base import Axis
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.features import Features
from pdeeg.transforms.vmd import Vmd

CLEANING = Cleaning(("C3",), (), 128, 0.5, 45.0, None, 4.0, 0.0, None, 0.0)
TIMES = np.arange(512) / 128
CLASSES = ("control", "case")
FOCUSED = 0.3  # An even map has 0.19 of its weight in six rows.
CPU = Device(torch.device("cpu"), False)


def cohort(transform, hertz, seed, during=(0, 4)):
    """White noise and a stronger rhythm at 40 Hz in everyone, and one at ``hertz`` in the cases."""
    rng, people = np.random.default_rng(seed), np.arange(12).repeat(16)

    def rhythm(freq):
        return np.sin(2 * np.pi * (freq * TIMES + rng.random((len(people), 1))))

    planted = (people % 2)[:, None] * rhythm(hertz) * ((during[0] <= TIMES) & (during[1] > TIMES))
    # Power is relative, so controls get as much of it at random frequencies. Else every other row would tell too.
    elsewhere = (1 - people % 2)[:, None] * rhythm(rng.uniform(2, 45, (len(people), 1)))
    data = rng.normal(size=planted.shape) + rng.uniform(1, 3, (len(people), 1)) * rhythm(40) + planted + elsewhere
    windows = Windows(data[:, None], 4.0 * np.arange(len(data)), Span(0, 4.0 * len(data)))
    (block,) = transform.apply(SimpleNamespace(cleaning=CLEANING, windows=lambda: [windows]))
    table = pd.DataFrame({"subject": people + 100 * seed, "label": np.array(CLASSES)[people % 2]})
    X = Features.from_array(block.values, table, CLASSES, transform.axes(CLEANING))
    return replace(X, stores=[SimpleNamespace(array={"values": block.values, "row_freqs": block.row_freqs}.get)])


@pytest.fixture(scope="module", params=[(CwtCnn, Cwt, 6), (VmdCnn, Vmd, 21)], ids=["cwt", "vmd"])
def planted(request):
    kind, transform, hertz = request.param
    transform = transform(n_columns=8)
    cohorts = [cohort(transform, hertz, seed) for seed in range(5)]
    folds = [
        HeldOut(kind(epochs=6, min_batches=8, device="cpu", random_state=seed).fit(train, train.y), test, train)
        for seed, (train, test) in enumerate(pairwise(cohorts))
    ]
    return SimpleNamespace(fold=folds[0], folds=folds, hertz=hertz, transform=transform)


def focus(folds, hertz):
    """The peak of the cases' mean map, and the share of that map in the six of 32 rows that are nearest to `hertz`."""
    mean = evidence(folds).means["case"]
    weight = mean.values.mean(axis=1)
    return mean.freqs[weight.argmax()], weight[np.argsort(abs(mean.freqs - hertz))[:6]].sum() / weight.sum()


def test_the_map_points_to_a_planted_frequency(planted):
    """As in a report, it is the mean of four networks. One alone misses about one time in five."""
    peak, share = focus(planted.folds, planted.hertz)
    assert peak == pytest.approx(planted.hertz, rel=0.2)
    assert share > FOCUSED


def test_randomised_weights_lose_the_frequency(planted):
    shares = []
    for seed in range(5):
        model, generator = deepcopy(planted.fold.model), torch.Generator().manual_seed(seed)
        for layer in model.network_.modules():
            if isinstance(layer, nn.Conv2d | nn.Linear):
                nn.init.kaiming_normal_(layer.weight, generator=generator)
        shares.append(focus([replace(planted.fold, model=model)], planted.hertz)[1])
    assert np.mean(shares) < FOCUSED


def test_the_map_follows_a_burst_in_time(planted):
    for during in ((0, 2), (2, 4)):
        fold = replace(planted.fold, X=cohort(planted.transform, planted.hertz, 2, during))
        mean = evidence([fold]).means["case"]
        assert during[0] < mean.times[mean.values[abs(mean.freqs - planted.hertz).argmin()].argmax()] < during[1]


def untrained(model, shape, last="time"):
    axes = [Axis("frequency", tuple(range(1, shape[0] + 1)), "Hz"), Axis(last, tuple(range(shape[1])), "s")]
    table = pd.DataFrame({"subject": ["a", "b"], "label": CLASSES})
    X = Features.from_array(np.random.default_rng(0).random((2, *shape)), table, CLASSES, axes)
    model.network_, model.shape_, model.classes_ = model._new_network(shape, 2, CPU), shape, np.arange(2)
    return HeldOut(model, X, X)


@pytest.mark.parametrize(
    ("name", "size", "shape", "layer"),
    [
        ("vmd_cnn", "compact", (32, 2), Layer(6, 15, 16, 1)),
        ("cwt_cnn", "compact", (8, 8), Layer(3, 10, 8, 8)),
        ("cwt_cnn", "paper", (146, 146), Layer(10, 10, 18, 18)),
        ("vmd_cnn", "paper", (256, 256), Layer(15, 15, 16, 16)),
    ],
)
def test_the_layer_is_the_last_that_resolves_frequency(name, size, shape, layer):
    fold = untrained(build.model(compose([f"model={name}", f"size={size}", "model.width=0.02"])), shape)
    heat, found = grad_cam(fold.model, fold.X, fold.train)
    assert (found, heat.shape) == (layer, (2, *shape))


@pytest.mark.parametrize("margin", [True, False])
def test_at_the_last_convolution_it_is_the_published_formula(margin):
    fold = untrained(CwtCnn(width=0.05, batch_norm=False), (128, 16))
    heat, _ = grad_cam(fold.model, fold.X, fold.train, margin=margin)
    network = fold.model.network_
    active = network.features[:-1](network.image(torch.from_numpy(fold.X.load())))
    logits = network.head(network.features[-1](active))
    (slope,) = torch.autograd.grad((logits[[0, 1], [0, 1]] - margin * logits.mean(dim=1)).sum(), active)
    coarse = (slope.mean(dim=(2, 3), keepdim=True) * active).sum(dim=1, keepdim=True).detach()
    assert coarse.max() > 0
    fine = nn.functional.interpolate(coarse, (128, 16), mode="bilinear")[:, 0]
    np.testing.assert_allclose(heat, fine.relu(), atol=1e-6)


@pytest.mark.parametrize(("last", "words"), [("time", "Convolution 6 of 10"), ("lag", "Left out")])
def test_the_page_names_the_layer_or_says_why_there_is_no_map(last, words):
    page = Page("Explanation")
    explain([untrained(CwtCnn(width=0.05), (32, 2), last)], page, [])
    assert words in page.html()
    assert "Loss in AUC" in page.html()
