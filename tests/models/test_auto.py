from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment, model
from pdeeg.config.compose import compose
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording, Windows
from pdeeg.evaluate.fold import fit
from pdeeg.models.auto import Auto, Member
from pdeeg.models.blend import fit_blend
from pdeeg.transforms.bandpower import BandPower
from pdeeg.transforms.covariance import Covariance
from pdeeg.transforms.features import Features
from pdeeg.transforms.markers import Markers
from pdeeg.transforms.views import under

CLEANING = Cleaning(("C3", "C4", "Cz"), (), 64.0, 0.5, None, None, 2.0, 0.0, None, 0.1)
LINEAR = LogisticRegression()
LIGHT = Auto(
    members={
        "own": Member(estimator=LINEAR),
        "absolute": Member(estimator=LINEAR, transform=BandPower(relative=False)),
        "gamma": Member(estimator=LINEAR, transform=BandPower(bands={"gamma": (60, 90)})),
        "off": None,
    },
    n_splits=3,
)


def cohort(signals, labels, classes="ab", subjects=None, cleaning=CLEANING):
    """Features that can be transformed anew, from signals shaped (recording, window, channel, time)."""
    count, n_windows = signals.shape[:2]
    who = {"subject": subjects or range(count), "recording": range(count), "label": list(labels)}
    table = pd.DataFrame(who).astype(str).loc[np.arange(count).repeat(n_windows)]
    table = table.assign(onset=np.tile(np.arange(n_windows) * 2.0, count), duration=2.0)
    windows = signals.reshape(-1, *signals.shape[2:])

    def origin(transform):
        axes = transform.axes(cleaning)
        if isinstance(transform, Markers):
            pieces = (Windows(one, 2.0 * np.arange(n_windows), Span(0, 2.0 * n_windows)) for one in signals)
            recordings = (SimpleNamespace(cleaning=cleaning, windows=[piece].copy) for piece in pieces)
            values = np.concatenate([block.values for one in recordings for block in transform.apply(one)])
            rows = table.drop_duplicates("recording").assign(duration=2.0 * n_windows)
            return replace(Features.from_array(values, rows, classes, axes), origin=origin)
        if isinstance(transform, Covariance):
            values = np.stack([transform.matrices(window[None], cleaning) for window in windows])
        else:
            values = transform.compute(windows, cleaning)
        return replace(Features.from_array(values, table, classes, axes), origin=origin)

    return origin(BandPower())


def noise(count, n_channels=3, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 6, n_channels, 128))


def predictions(effects, n_people, seed):
    rng, y = np.random.default_rng(seed), np.arange(n_people) % 2
    scores = np.multiply.outer(effects, y - 0.5) + rng.normal(size=(len(effects), n_people))
    return softmax(np.stack([-scores, scores], axis=-1) / 2, axis=-1), np.arange(n_people), y


def test_a_lone_good_member_dominates_and_noise_does_not():
    def weights(effects):
        return np.array([fit_blend(*predictions(effects, 30, seed), LIGHT.sharpness)[0].weights for seed in range(10)])

    assert weights([3, 0, 0, 0, 0, 0])[:, 0].min() > 0.6
    assert weights([0] * 6).max(axis=1).mean() < 0.35


def test_probabilities_are_calibrated_for_new_people():
    blend = fit_blend(*predictions([1.0, 1.0], 2000, 0), 0.0)[0]
    found = predictions([1.0, 1.0], 500, 1)[0]
    np.testing.assert_allclose(blend(found), softmax(np.log(found).sum(axis=0), axis=1), atol=0.05)  # Bayes' rule


@given(st.integers(0, 1000), st.floats(-3, 3))
def test_a_blend_never_reverses_a_member(seed, effect):
    found, people, y = predictions([effect], 10, seed)
    blended = fit_blend(found, people, y, 0.3)[0](found)
    np.testing.assert_array_equal(blended[:, 1].argsort(), found[0, :, 1].argsort())


@pytest.mark.parametrize(
    ("labels", "classes", "subjects", "n_channels"),
    [
        ("ab" * 5, "ab", None, 1),
        ("abc" * 5, "abc", None, 3),
        ("ab" * 5, "ab", [0, 0, 1, 1, 2, 2, 3, 3, 4, 4], 3),
        ("ac" * 3, "abc", None, 3),
        ("ab", "ab", None, 3),
    ],
    ids=["one channel", "three classes", "paired", "a class absent", "nobody to hold out"],
)
def test_every_design_is_learned_and_stored(labels, classes, subjects, n_channels, tmp_path):
    gains = np.array([2.0 ** classes.index(label) for label in labels])[:, None, None, None]
    cleaning = replace(CLEANING, channels=CLEANING.channels[:n_channels])
    X, new = (cohort(noise(len(labels), n_channels, s) * gains, labels, classes, subjects, cleaning) for s in (0, 1))
    fitted = fit(LIGHT, X, seed=0)
    found = fitted.predict_proba(new.unlabelled())
    assert (found.argmax(axis=1) == new.y).mean() > 0.8
    assert list(fitted.details_["skipped"]) == ["gamma"]
    fitted.save(tmp_path)
    np.testing.assert_array_equal(Auto.load(tmp_path).predict_proba(new), found)


def test_no_usable_member_and_a_damaged_file_are_explained(tmp_path):
    with pytest.raises(InputError, match="gamma: Every band"):
        fit(Auto(members={"gamma": LIGHT.members["gamma"]}), cohort(noise(4), "abab"), seed=0)
    (tmp_path / "auto.json").write_text('{"format": 1}')
    with pytest.raises(InputError, match="damaged"):
        Auto.load(tmp_path)


@pytest.mark.slow
def test_test_people_change_no_fitted_value():
    signals, auto = (
        noise(14),
        model(compose(["model=auto", "model.n_splits=2", "model.members.covariance.enabled=true"])),
    )
    changed = np.concatenate([signals[:10], 9 * noise(4, seed=1).cumsum(axis=-1)])
    first, second = cohort(signals, "ab" * 7), cohort(changed, "ab" * 5 + "baba")
    one, other = (fit(auto, X[:60], seed=0) for X in (first, second))
    assert (one.blend_, one.details_) == (other.blend_, other.details_)
    assert not one.details_["skipped"]
    np.testing.assert_array_equal(*(fitted.models_["covariance"][1].reducer_.means_ for fitted in (one, other)))
    np.testing.assert_array_equal(one.predict_proba(second), other.predict_proba(second))
    assert fit(auto, second[:66], seed=0).blend_ != one.blend_


@pytest.mark.slow
@pytest.mark.parametrize(("name", "members"), [("auto", ["coupling", "envelopes"]), ("auto_windows", ["covariance"])])
def test_an_effect_in_covariance_alone_is_found(name, members):
    signals = noise(40)
    signals[1::2, :, 1] = 0.6 * signals[1::2, :, 0] + 0.8 * signals[1::2, :, 1]  # Every spectrum stays the same.
    X = cohort(signals, "ab" * 20)
    fitted = fit(model(compose([f"model={name}"])), X[:144], seed=0)
    assert max(fitted.details_["members"], key=lambda row: row["weight"])["name"] in members
    assert roc_auc_score(X[144:].y, fitted.predict_proba(X[144:].unlabelled())[:, 1]) > 0.95


def test_a_recording_is_cleaned_once_for_all_members_with_the_same_features(tiny, tmp_path, monkeypatch):
    def markers(model, home):
        monkeypatch.setenv("PDEEG_HOME", str(tmp_path / home))
        X = experiment(compose([f"model={model}", *tiny, "compute.n_jobs=1"])).features
        return X, under(X, Markers(clinical=False)).load()

    cleaned, windows = [], Recording.windows
    monkeypatch.setattr(Recording, "windows", lambda self: cleaned.append(self.source.subject) or windows(self))
    X, together = markers("auto", "one")
    assert sorted(cleaned) == sorted(X.table["subject"].unique())
    np.testing.assert_array_equal(together, markers("logistic", "other")[1])
