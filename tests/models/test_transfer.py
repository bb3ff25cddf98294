import shutil
from pathlib import Path
from urllib.error import URLError

import numpy as np
import pandas as pd
import pytest
import timm
import torch
from safetensors.torch import save_file
from sklearn.metrics import roc_auc_score
from torchvision.models import VGG16_Weights, vgg16

from pdeeg.base.errors import InputError
from pdeeg.explain.connections import contributions
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks import backbones
from pdeeg.models.networks.backbones import Encoder, starting_weights
from pdeeg.models.networks.checkpoint import read_tensors, write_tensors
from pdeeg.models.networks.transfer import FineTuned, Frozen
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

AXES = [Axis(name, ("F3", "F4", "O1", "O2")) for name in ("target", "source")]
PLAIN = {"mixup": 0.0, "validation": 0.0, "batch_size": 8, "min_batches": 1, "precision": "float32"}
SMALL = PLAIN | {"backbone": "test_resnet", "weights": "random", "resize": 32, "epochs": 2}


def features(values, axes=None):
    table = pd.DataFrame({"subject": range(len(values)), "label": np.resize(["a", "b"], len(values))})
    return Features.from_array(values, table, ["a", "b"], axes)


def planted(n, seed):
    """Class b has a strong flow from O1 to F4. One from F3 to O2 is in everyone, and sets the scale."""
    values = np.random.default_rng(seed).uniform(0, 0.3, (n, 4, 4)) * (1 - np.eye(4))
    values[1::2, 1, 2] += 0.6
    values[:, 3, 0] = 1
    return features(values, AXES)


@pytest.fixture(autouse=True)
def no_download_of_vgg(monkeypatch, tmp_path):
    def unreachable(*_, **__):
        raise URLError("no route")

    monkeypatch.setenv("TORCH_HOME", str(tmp_path))
    monkeypatch.setattr(torch.hub, "download_url_to_file", unreachable)
    monkeypatch.setattr(timm.models, "load_state_dict_from_hf", unreachable)
    backbones._weights.cache_clear()


@pytest.mark.parametrize(("kind", "trained"), [(FineTuned, 14_747_650), (Frozen, 32_962)])
def test_parameter_counts_are_the_papers(kind, trained):
    with torch.device("meta"):
        assert sum(weight.numel() for weight in kind().build((27, 27), 2).parameters()) == trained


def test_the_learning_rate_decays_as_in_the_paper():
    assert FineTuned(lr=0.01, schedule="constant").learning_rate(1000, 5000) == pytest.approx(0.005)


def test_missing_weights_name_the_alternatives():
    with pytest.raises(InputError, match=r"no route.*model.weights=PATH.*model.backbone=.*model.weights=random"):
        FineTuned().check(AXES)


def test_torchvisions_file_gives_torchvisions_features(tmp_path):
    with torch.device("meta"):
        reference = vgg16()
    reference.features.to_empty(device="cpu")
    for weight in reference.features.parameters():
        torch.nn.init.normal_(weight, std=0.02, generator=torch.Generator().manual_seed(weight.numel()))
    path = tmp_path / "hub" / "checkpoints" / Path(VGG16_Weights.IMAGENET1K_V1.url).name
    path.parent.mkdir(parents=True)
    torch.save({k: torch.zeros(1) if v.is_meta else v for k, v in reference.state_dict().items()}, path)
    X = planted(4, 0)
    model = Frozen(**PLAIN, resize=32, epochs=1).fit(X, X.y)
    batch, encoder = torch.tensor(X.load()), model.network_.encoder
    torch.testing.assert_close(encoder(batch), reference.features(encoder.module.images(batch)).amax((2, 3)))
    assert not model.notices_


def test_timms_vgg16_gives_timms_features_by_name_and_from_a_file(tmp_path, monkeypatch):
    with torch.device("meta"):
        reference = timm.create_model("vgg16.tv_in1k")
    reference.features.to_empty(device="cpu")
    for weight in reference.features.parameters():
        torch.nn.init.normal_(weight, std=0.02, generator=torch.Generator().manual_seed(weight.numel()))
    state = {k: torch.zeros(1) if v.is_meta else v for k, v in reference.state_dict().items()}
    published = {reference.pretrained_cfg["hf_hub_id"]: state}
    monkeypatch.setattr(timm.models, "load_state_dict_from_hf", lambda name, **_: published[name])
    save_file(state, tmp_path / "model.safetensors")
    encoder, batch = Encoder("vgg16", 32, "viridis"), torch.tensor(planted(2, 0).load())
    found, digest = starting_weights("vgg16", "imagenet")
    encoder.body.load_state_dict(found)
    torch.testing.assert_close(encoder(batch), reference.forward_features(encoder.images(batch)).amax((2, 3)))
    assert starting_weights("vgg16", str(tmp_path / "model.safetensors"))[1] == digest


@pytest.mark.parametrize("suffix", [".pth", ".safetensors"])
def test_training_starts_from_a_named_file(tmp_path, suffix):
    state, path = timm.create_model("test_resnet").state_dict(), tmp_path / f"own{suffix}"
    (torch.save if suffix == ".pth" else save_file)(state, path)
    X = planted(8, 0)
    model = FineTuned(**SMALL | {"weights": str(path), "lr": 1e-7}).fit(X, X.y)
    torch.testing.assert_close(model.network_.encoder.body.conv1[0].weight.data, state["conv1.0.weight"])
    with pytest.raises(InputError, match=r"does not fit model.backbone=test_vit"):
        starting_weights("test_vit", str(path))


def test_a_file_with_objects_is_refused(tmp_path):
    torch.save(torch.nn.Linear(1, 1), tmp_path / "whole.pth")
    with pytest.raises(InputError, match="more than tensors"):
        starting_weights("test_resnet", str(tmp_path / "whole.pth"))


@pytest.mark.parametrize("setting", [{"backbone": "nothing"}, {"weights": "nothing"}, {"colormap": "nothing"}])
def test_unknown_names_are_refused(setting):
    with pytest.raises(InputError, match="=nothing"):
        FineTuned(**SMALL | setting).check(AXES)


def test_an_image_is_the_min_max_scaled_heat_map():
    image = Encoder("test_resnet", 32, "gray").images(torch.tensor([[[2.0, 4.0], [6.0, 3.0]]]))[0, 0]
    scaled = (image - image.min()) / (image.max() - image.min())
    np.testing.assert_allclose(scaled, np.kron([[0, 0.5], [1, 0.25]], np.ones((16, 16))), atol=0.005)


def test_a_frozen_backbone_sees_each_item_once_in_all_fits(monkeypatch):
    seen, forward = [], Encoder.forward
    monkeypatch.setattr(Encoder, "forward", lambda self, batch: seen.append(len(batch)) or forward(self, batch))
    X = planted(16, 7)
    for rows in (slice(0, 12), slice(4, 16)):
        Frozen(**SMALL).fit(X[rows], X.y[rows]).predict_proba(X)
    assert sum(seen) == 16


@pytest.mark.parametrize(("kind", "backbone"), [(FineTuned, "test_resnet"), (Frozen, "test_vit")])
def test_a_saved_model_needs_nothing_else(kind, backbone, tmp_path, monkeypatch, own_workspace):
    X = planted(8, 0)
    model = kind(**SMALL | {"backbone": backbone}).fit(X, X.y)
    assert [notice.code for notice in model.notices_] == ["not_pretrained"]
    assert model.latent(X).shape == (8, 64)
    model.save(tmp_path)
    shutil.rmtree(own_workspace)
    monkeypatch.setattr("pdeeg.models.networks.transfer._shared", {})
    monkeypatch.setattr(backbones, "_weights", None)
    np.testing.assert_allclose(kind.load(tmp_path).predict_proba(X), model.predict_proba(X), atol=1e-6)


def test_frozen_folds_share_one_backbone_on_disk(tmp_path):
    X = planted(8, 0)
    for seed in range(2):
        (tmp_path / str(seed)).mkdir()
        Frozen(**SMALL, random_state=seed).fit(X, X.y).save(tmp_path / str(seed))
    assert (tmp_path / "0/backbone.safetensors").samefile(tmp_path / "1/backbone.safetensors")


def test_a_backbone_that_names_a_path_for_its_digest_is_refused(tmp_path):
    X = planted(8, 0)
    Frozen(**SMALL).fit(X, X.y).save(tmp_path)
    groups, _ = read_tensors(tmp_path / "backbone.safetensors")
    write_tensors(tmp_path / "backbone.safetensors", groups, {"weights": "../../elsewhere"})
    with pytest.raises(InputError, match="by their digest"):
        Frozen.load(tmp_path)


def test_the_explanation_points_to_a_planted_connection():
    train, test = planted(48, 0), planted(8, 1)
    model = Frozen(**SMALL | {"epochs": 10}, standardise=True).fit(train, train.y)
    found = contributions([HeldOut(model, test, train)])
    assert found["Contribution"].idxmax() == ("", "F4", "O1")
    assert found.loc[("", "F4", "O1"), "Strongest in"] == "b"


@pytest.mark.slow
def test_pretrained_weights_beat_random_ones():
    """A disc or a square of the same area, anywhere and of any size, from few examples."""
    rng, (rows, columns) = np.random.default_rng(0), np.mgrid[:64, :64]
    images = rng.normal(0, 0.05, (160, 64, 64))
    for number, image in enumerate(images):
        down, across = abs(rows - rng.uniform(20, 44)), abs(columns - rng.uniform(20, 44))
        distance = np.hypot(down, across) if number % 2 else np.maximum(down, across) * 2 / np.sqrt(np.pi)
        image += distance < rng.uniform(9, 18)
    X, auc = features(images), {}
    for weights in ("imagenet", "random"):
        model = Frozen(**PLAIN, backbone="resnet18.a1_in1k", weights=weights, resize=64, standardise=True)
        auc[weights] = roc_auc_score(X.y[32:], model.fit(X[:32], X.y[:32]).predict_proba(X[32:])[:, 1])
    assert auc["imagenet"] > max(0.95, auc["random"] + 0.1), auc
