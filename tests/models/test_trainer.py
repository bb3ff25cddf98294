from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import log_loss
from torch import nn

from pdeeg.base.errors import InputError
from pdeeg.models.base import Monitor
from pdeeg.models.networks import checkpoint
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.models.networks.trainer import Recipe
from pdeeg.models.sampling import draw, hold_out_people
from pdeeg.transforms.features import Features

PLAIN = {"mixup": 0.0, "min_epochs": 1}


@dataclass(repr=False, eq=False, kw_only=True)
class Small(NetworkClassifier):
    """Its convolution, batch statistics and dropout each have state that a checkpoint must keep."""

    def build(self, shape, n_classes):
        layers = [nn.Conv2d(shape[0], 16, shape[1:], bias=False), nn.BatchNorm2d(16), nn.ReLU(), nn.Flatten()]
        return nn.Sequential(*layers, nn.Dropout(0.1), nn.Linear(16, n_classes))


@dataclass(repr=False, eq=False, kw_only=True)
class Spy(Small):
    """Notes whose items it learns from."""

    def adapt(self, network, X):
        self.adapted_, self.trained_ = set(X.table["subject"]), set()

    def augment(self, batch, X, rng):
        owners = dict(zip(X.load()[:, 0, 0, 0].tolist(), X.table["subject"], strict=True))
        self.trained_ |= {owners[value] for value in batch[:, 0, 0, 0].tolist()}
        return batch


def small(kind=Small, **settings):
    return kind(**{"epochs": 4, "batch_size": 32, "lr": 0.03, "device": "cpu", "validation": 0.25} | PLAIN | settings)


def cohort(sizes=(8, 8), effect=2.0, seed=0, n_items=8, fingerprint=0.0):
    """Items of noise, in which class k has row k raised by `effect`."""
    rng = np.random.default_rng(seed)
    people = np.arange(sum(sizes)).repeat(n_items)
    y = np.arange(len(sizes)).repeat(sizes)[people]
    values = rng.normal(size=(len(y), 2, 3, 3)) + fingerprint * rng.normal(size=(sum(sizes), 2, 3, 3))[people]
    values[np.arange(len(y)), :, y] += effect
    classes = np.array(list("abc"))[: len(sizes)]
    table = pd.DataFrame({"subject": [f"s{person:02}" for person in people], "label": classes[y]})
    return Features.from_array(values, table, classes.tolist())


def interrupt_after(last, path):
    def stop(epoch, row):
        if epoch == last:
            raise InterruptedError

    return Monitor(epoch_done=stop, checkpoint=path)


@pytest.mark.parametrize(
    "settings",
    [{}, {"optimizer": "sgd", "lr": 0.5}, {"optimizer": "rmsprop"}, {"mixup": 0.4}, {"precision": "bfloat16"}],
)
def test_a_planted_difference_is_learned_for_new_people(settings):
    X, new = cohort((8, 8, 8)), cohort((8, 8, 8), seed=1)
    assert small(**settings).fit(X, X.y).score(new.unlabelled(), new.y) > 0.95


def test_the_seed_alone_decides_the_predictions():
    X = cohort()
    first = small(mixup=0.4).fit(X, X.y).predict_proba(X)
    torch.rand(1)
    state = torch.get_rng_state()
    np.testing.assert_array_equal(small(mixup=0.4).fit(X, X.y).predict_proba(X), first)
    assert torch.equal(torch.get_rng_state(), state)
    assert not np.allclose(small(mixup=0.4, random_state=1).fit(X, X.y).predict_proba(X), first)


@pytest.mark.parametrize("optimizer", ["adam", "sgd", "rmsprop"])
def test_a_resumed_fit_equals_an_unbroken_one(optimizer, tmp_path):
    X, path, steps = cohort(effect=0.3), tmp_path / "fit", []
    settings = {"optimizer": optimizer, "mixup": 0.4, "items_per_person": 6}
    whole = small(**settings).fit(X, X.y)
    with pytest.raises(InterruptedError):
        small(**settings).fit(X, X.y, interrupt_after(2, path))
    resumed = small(**settings).fit(X, X.y, Monitor(lambda share, words: steps.append(words), checkpoint=path))
    assert steps[0] == "epoch 3/4"
    assert resumed.history_ == whole.history_
    np.testing.assert_array_equal(resumed.predict_proba(X), whole.predict_proba(X))


@pytest.mark.parametrize(("settings", "seed"), [({"lr": 0.01}, 0), ({"random_state": 1}, 0), ({}, 1)])
def test_the_checkpoint_of_another_fit_is_not_used(settings, seed, tmp_path):
    other, X, path = cohort(), cohort(seed=seed), tmp_path / "fit"
    small().fit(other, other.y, Monitor(checkpoint=path))
    found = small(**settings).fit(X, X.y, Monitor(checkpoint=path))
    assert found.history_ == small(**settings).fit(X, X.y).history_


def test_nothing_is_learned_from_the_people_held_out():
    X = cohort()
    model = small(Spy).fit(X, X.y)
    held = X.table[X.table["subject"].isin(model.validation_subjects_)]
    assert held.groupby("label")["subject"].nunique().to_dict() == {"a": 2, "b": 2}
    assert model.trained_ == model.adapted_ == set(X.table["subject"]) - set(held["subject"])


@pytest.mark.parametrize("first", [1, 6])
def test_early_stopping_restores_the_best_epoch(first):
    X = cohort(effect=0, fingerprint=3)  # People can be told apart and classes cannot, so training only overfits.
    model = small(epochs=40, patience=3, min_epochs=first, schedule="constant").fit(X, X.y)
    losses = [row["val_loss"] for row in model.history_[first - 1 :]]
    assert len(losses) == np.argmin(losses) + 1 + 3 < 30
    held = X[X.table["subject"].isin(model.validation_subjects_)]
    assert log_loss(held.y, model.predict_proba(held)) == pytest.approx(min(losses), rel=1e-4)


def test_without_patience_the_last_epoch_is_kept():
    X = cohort(effect=0, fingerprint=3)
    model = small(epochs=8, patience=None, schedule="constant").fit(X, X.y)
    losses = [row["val_loss"] for row in model.history_]
    held = X[X.table["subject"].isin(model.validation_subjects_)]
    assert len(losses) == 8
    assert log_loss(held.y, model.predict_proba(held)) == pytest.approx(losses[-1], rel=1e-4)
    assert losses[-1] > min(losses)


def test_too_few_people_to_hold_out_are_all_trained_on():
    X = cohort((3, 8))
    model = small(Spy).fit(X, X.y)
    assert model.trained_ == set(X.table["subject"])
    assert [notice.code for notice in model.notices_] == ["small_cohort"]


def test_a_rare_class_counts_as_much_as_a_common_one():
    X, new = cohort((36, 4), effect=0, n_items=32), cohort(effect=0, seed=1)
    model = small(validation=0, batch_size=256, epochs=6).fit(X, X.y)
    assert model.predict_proba(new)[:, 1].mean() == pytest.approx(0.5, abs=0.12)  # Unweighted, it would be 0.1.


def test_progress_rises_to_one():
    X, shares = cohort(), []
    small().fit(X, X.y, Monitor(lambda share, words: shares.append(share)))
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1


def test_one_cycle_rises_to_the_rate_and_falls_to_zero():
    rates = np.array([Recipe(lr=0.1).learning_rate(step, 200) for step in range(200)])
    peak = rates.argmax()
    assert rates[[0, peak, -1]] == pytest.approx([0, 0.1, 0], abs=0.002)
    assert (np.diff(rates[: peak + 1]) > 0).all()
    assert (np.diff(rates[peak:]) < 0).all()


@given(sizes=st.lists(st.integers(4, 20), min_size=2, max_size=3), share=st.floats(0.01, 0.99), paired=st.booleans())
def test_whole_people_of_every_class_are_on_both_sides(sizes, share, paired):
    people = np.arange(sum(sizes)).repeat(4)
    y = np.arange(len(people)) % 2 if paired else np.arange(len(sizes)).repeat(sizes)[people]
    held = hold_out_people(people, y, share, np.random.default_rng(0))
    assert not set(people[held]) & set(people[~held])
    assert set(y[held]) == set(y[~held]) == set(y)


@given(counts=st.lists(st.integers(1, 30), min_size=1, max_size=8), most=st.integers(1, 20))
def test_a_draw_caps_each_person(counts, most):
    people = np.arange(len(counts)).repeat(counts)
    rows = draw(np.arange(len(people)), people, np.zeros_like(people), most, np.random.default_rng(0))
    assert len(set(rows)) == len(rows)
    assert np.bincount(people[rows]).tolist() == np.minimum(counts, most).tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"device": "tpu"}, "model.device=tpu is not available.*cpu"), ({"lr": 1e30}, "diverged.*Lower model.lr")],
)
def test_a_bad_setting_is_named(settings, message):
    X = cohort()
    with pytest.raises(InputError, match=message):
        small(**settings).fit(X, X.y)


def test_a_class_without_items_is_named():
    X = cohort()[:64]
    with pytest.raises(InputError, match="No training item is of class b"):
        small().fit(X, X.y)


def test_a_missing_damaged_or_newer_file_is_explained(tmp_path):
    path = tmp_path / "tensors"
    with pytest.raises(InputError, match="missing or damaged"):
        checkpoint.read_tensors(path)
    checkpoint.write_tensors(path, {"group": {"name": torch.ones(9)}}, {"format": checkpoint.FORMAT + 1})
    with pytest.raises(InputError, match="Upgrade pdeeg"):
        checkpoint.read_tensors(path)
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match="missing or damaged"):
        checkpoint.read_tensors(path)


@pytest.mark.parametrize("tensor", [torch.ones(1, 5)[:, 2], torch.tensor(3), torch.ones(2, 3, dtype=torch.bfloat16).T])
def test_one_changed_byte_is_noticed(tmp_path, tensor):
    path = tmp_path / "tensors"
    checkpoint.write_tensors(path, {"group": {"name": tensor}}, {})
    assert torch.equal(checkpoint.read_tensors(path)[0]["group"]["name"], tensor)
    path.write_bytes(path.read_bytes()[:-1] + b"\x55")
    with pytest.raises(InputError, match="checksum"):
        checkpoint.read_tensors(path)
