from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import torch
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.models.networks.conv import ColumnConv
from pdeeg.models.networks.cwt_cnn import CwtCnn
from pdeeg.models.networks.scaling import Standardise
from pdeeg.models.networks.vmd_cnn import VmdCnn
from pdeeg.transforms import features
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

each_kind = pytest.mark.parametrize("kind", [VmdCnn, CwtCnn])


def images(shape=(2, 16, 4), n_people=12, n_items=16, seed=0, last_axis="time"):
    """Noise, with a brighter lower half of the rows in every second person."""
    people = np.arange(n_people).repeat(n_items)
    values = np.random.default_rng(seed).normal(size=(len(people), *shape))
    values[people % 2 == 1, ..., : shape[-2] // 2, :] += 1.5
    table = pd.DataFrame({"subject": people.astype(str), "label": np.array(["control", "case"])[people % 2]})
    names = ("channel", "row", last_axis)[-len(shape) :]
    axes = [Axis(name, tuple(range(size))) for name, size in zip(names, shape, strict=True)]
    return Features.from_array(values, table, ["control", "case"], axes)


def configured(*words):
    return build.model(compose(words))


@pytest.fixture(scope="module")
def fitted():
    X = images()
    return CwtCnn(epochs=1, width=0.1, device="cpu").fit(X, X.y)


@each_kind
@pytest.mark.parametrize("shape", [(2, 16, 4), (8, 8)], ids=["planes", "squares"])
def test_a_planted_band_is_learned_for_new_people(kind, shape):
    X, new = images(shape), images(shape, seed=1)
    model = kind(epochs=4, width=0.125, batch_size=32).fit(X, X.y)
    assert roc_auc_score(new.y, model.predict_proba(new.unlabelled())[:, 1]) > 0.9


@pytest.mark.parametrize(("name", "kind"), [("vmd_cnn", VmdCnn), ("cwt_cnn", CwtCnn)])
def test_the_class_has_the_compact_defaults_and_stops_early(name, kind):
    model = configured(f"model={name}")
    assert asdict(model) == asdict(kind())
    assert model.validation > 0
    assert model.min_epochs + model.patience < model.epochs


@pytest.mark.parametrize(
    ("name", "side", "count"), [("cwt_cnn", 146, 3_883_170), ("cwt_cnn", 176, 5_193_890), ("vmd_cnn", 256, 18_615_314)]
)
def test_paper_size_has_the_published_parameter_count(name, side, count):
    model = configured(f"model={name}", "size=paper")
    with torch.device("meta"):
        network = model.build((side, side), 2)
    assert sum(weight.numel() for weight in network.parameters()) == count


@pytest.mark.slow
@pytest.mark.parametrize(("name", "side"), [("cwt_cnn", 146), ("vmd_cnn", 256)])
def test_paper_size_takes_training_steps(name, side):
    X = images((side, side), n_people=2, n_items=1)
    model = configured(f"model={name}", "size=paper", "model.epochs=2")
    before = {}
    model.adapt = lambda network, _: before.update({k: v.clone() for k, v in network.named_parameters()})
    model.fit(X, X.y)
    assert [key for key, weight in model.network_.named_parameters() if torch.equal(weight, before[key])] == []
    assert model.history_[-1]["train_loss"] < model.history_[0]["train_loss"]


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 5, 1), (19, 33, 7), (5, 5)])
def test_any_image_size_gives_one_logit_a_class(shape):
    assert VmdCnn(width=0.05).build(shape, 3)(torch.zeros(2, *shape)).shape == (2, 3)


def test_a_saved_network_predicts_the_same(fitted, tmp_path):
    X = images(seed=1)
    fitted.save(tmp_path)
    loaded = CwtCnn.load(tmp_path).set_params(device="cpu")
    np.testing.assert_array_equal(loaded.predict_proba(X), fitted.predict_proba(X))
    assert (asdict(loaded), loaded.history_) == (asdict(fitted), fitted.history_)
    with pytest.raises(InputError, match="does not hold a VmdCnn"):
        VmdCnn.load(tmp_path)


def test_a_prediction_does_not_depend_on_the_other_items(fitted):
    X = images(seed=1)
    np.testing.assert_allclose(fitted.predict_proba(X[:1]), fitted.predict_proba(X)[:1], atol=1e-5)
    assert fitted.predict_proba(X[:0]).shape == (0, 2)


def test_scaling_comes_from_the_people_trained_on(fitted):
    X = images()
    values = X[~X.table["subject"].isin(fitted.validation_subjects_)].load()
    assert len(values) < len(X)
    np.testing.assert_allclose(fitted.network_.scale.mean[..., 0], values.mean(axis=(0, -1)), atol=1e-5)


def test_standardising_survives_batches_offsets_and_a_flat_row(monkeypatch):
    monkeypatch.setattr(features, "_BATCH_VALUES", 1000)
    noise = images((3, 4))
    values = noise.load() * np.float32([[1], [50], [0]]) + np.float32([[1000], [0], [-4]])
    scale = Standardise((3, 4))
    scale.fit(Features.from_array(values, noise.table, noise.classes))
    scaled = scale(torch.from_numpy(values)).numpy()
    assert scaled.mean(axis=(0, 2)) == pytest.approx([0, 0, 0], abs=1e-3)
    assert scaled.std(axis=(0, 2)) == pytest.approx([1, 1, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("roll", "last_axis", "expected"), [(True, "time", {0, 1, 2, 3}), (False, "time", {0}), (True, "channel", {0})]
)
def test_images_are_rolled_whole_and_only_along_time(roll, last_axis, expected):
    X = images(last_axis=last_axis)
    rolled = (
        VmdCnn(roll=roll, shuffle_channels=0).augment(torch.from_numpy(X.load()), X, np.random.default_rng(0)).numpy()
    )
    matches = np.array([(np.roll(X.load(), step, -1) == rolled).all(axis=(1, 2, 3)) for step in range(4)])
    assert matches.any(axis=0).all()
    assert set(matches.argmax(axis=0)) == expected


@pytest.mark.parametrize("share", [0, 0.3, 0.8])
def test_a_share_of_the_items_have_their_channels_shuffled_whole(share):
    X = images((8, 2, 2), n_items=50)
    before = X.load()
    model = VmdCnn(roll=False, shuffle_channels=share)
    after = model.augment(torch.tensor(before), X, np.random.default_rng(0)).numpy()
    same_plane = (after[:, :, None] == before[:, None]).all(axis=(3, 4))
    assert (same_plane.sum(axis=1) == 1).all()
    assert (after != before).any(axis=(1, 2, 3)).mean() == pytest.approx(share, abs=0.06)


def test_a_difference_in_place_alone_is_learned_despite_shuffled_channels():
    def lateralised(seed):
        X = images((4, 4, 2), n_items=64, seed=seed)
        values = np.random.default_rng(seed).normal(size=X.shape)
        values[np.arange(len(X)), X.y] += 1.5
        return Features.from_array(values, X.table, X.classes, X.axes)

    X, new = lateralised(0), lateralised(1)
    assert roc_auc_score(new.y, CwtCnn().fit(X, X.y).predict_proba(new)[:, 1]) > 0.9


def test_items_of_another_shape_are_refused(fitted):
    with pytest.raises(InputError, match=r"trained on items of shape \(2, 16, 4\), and these have \(3, 16, 4\)"):
        fitted.predict_proba(images((3, 16, 4)))


@pytest.mark.parametrize(
    ("settings", "shape", "message"),
    [({}, (95,), "takes images.*transform=vmd"), ({"batch_size": 1}, (8, 8), "model.batch_size to 2 or more")],
)
def test_an_impossible_network_names_the_setting(settings, shape, message):
    with pytest.raises(InputError, match=message):
        VmdCnn(**settings).build(shape, 2)


@pytest.mark.parametrize("rows", [1, 2, 7])
def test_a_column_convolution_equals_torchs(rows):
    kernel = 3 if rows > 1 else 1
    layer, batch = ColumnConv(4, 6, (kernel, 1), padding=(kernel // 2, 0)), torch.randn(5, 4, rows, 1)
    torch.testing.assert_close(layer(batch), torch.nn.Conv2d.forward(layer, batch))
