import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator
from sklearn.calibration import CalibratedClassifierCV
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingClassifier, HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import LinearSVC

from pdeeg.base.errors import InputError
from pdeeg.data.preprocess import Cleaning
from pdeeg.models.classical.tabular import Tabular, as_rows
from pdeeg.models.stored import Pipeline
from pdeeg.targets.classes import balanced_weights
from pdeeg.transforms.bandpower import BandPower
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

CLEANING = Cleaning(("O1", "O2"), (), 128.0, 0.5, None, "auto", 4.0, 0.0, 500.0, 0.1)


def features(people=(6, 6), windows=5, effect=3.0, seed=0):
    y = np.repeat(np.arange(len(people)), np.multiply(people, windows))
    table = pd.DataFrame({"subject": np.arange(len(y)) // windows, "label": np.array(list("CPQ"))[y]})
    values = np.random.default_rng(seed).normal(size=(len(y), 2, 2)) + effect * y[:, None, None]
    return Features.from_array(values, table, "CPQ"[: len(people)])


def fitted(X, estimator=None, **settings):
    return Tabular(estimator=LogisticRegression() if estimator is None else estimator, **settings).fit(X, X.y)


def test_classes_weigh_the_same_and_so_do_people_within_one():
    weights = balanced_weights(pd.Series(list("aaabcc")), np.array([0, 0, 0, 0, 1, 1]))
    assert weights == pytest.approx([0.5, 0.5, 0.5, 1.5, 1.5, 1.5])


@pytest.mark.parametrize("estimator", [LogisticRegression(), GaussianNB(), LinearDiscriminantAnalysis()], ids=str)
def test_a_rare_class_is_found_as_often_as_a_common_one(estimator):
    model = fitted(features((90, 10), windows=20, effect=0.5), estimator)
    new = features((50, 50), windows=20, effect=0.5, seed=1)
    # The classes lie one SD apart, so the best even-handed rule finds 69% of each.
    assert (model.predict(new) == new.y).reshape(2, -1).mean(axis=1) == pytest.approx([0.69, 0.69], abs=0.06)


def test_a_prediction_does_not_depend_on_the_other_test_items():
    model, new = fitted(features(effect=1), reducer=PCA(2)), features(effect=1, seed=1)
    assert model.predict_proba(new[:3]) == pytest.approx(model.predict_proba(new)[:3], abs=1e-6)


def test_a_class_absent_from_training_keeps_its_column():
    X = features((4, 4, 4))
    model = fitted(X[X.y != 1])
    assert not model.predict_proba(X)[:, 1].any()
    assert model.predict(X[X.y == 2]).tolist() == [2] * 20


def test_an_estimator_gets_a_capped_draw_with_its_people_and_the_seed():
    class Witness(BaseEstimator):
        def __init__(self, random_state=None):
            self.random_state = random_state

        def fit(self, rows, y, groups):
            self.classes_, self.groups_ = np.unique(y), groups
            return self

        predict_proba = fit

    witness = fitted(features(), Witness(), items_per_person=2, random_state=7).estimator_
    assert (np.bincount(witness.groups_).tolist(), witness.random_state) == ([2] * 12, 7)


def test_a_time_axis_becomes_its_mean_and_sd():
    table = pd.DataFrame({"subject": ["a"], "label": "C"})
    X = Features.from_array([[[1, 3], [5, 5]]], table, "CP", [Axis("mode", (0, 1)), Axis("time", (0, 1))])
    assert as_rows(X).tolist() == [[2, 1, 5, 0]]


def test_an_estimator_without_probabilities_is_refused():
    with pytest.raises(InputError, match="LinearSVC gives no probabilities"):
        fitted(features(), LinearSVC())


@pytest.mark.parametrize(
    "estimator",
    [
        LogisticRegression(),
        RandomForestClassifier(3),
        KNeighborsClassifier(),
        KNeighborsClassifier(algorithm="ball_tree", p=1),
        GradientBoostingClassifier(n_estimators=2),
        HistGradientBoostingClassifier(max_iter=2),
        CalibratedClassifierCV(LinearSVC(), cv=2),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_a_saved_model_predicts_the_same(estimator, tmp_path):
    X = features((4, 4, 4), effect=1)
    model = fitted(X, estimator, reducer=PCA(3))
    model.save(tmp_path)
    assert np.array_equal(Tabular.load(tmp_path).predict_proba(X), model.predict_proba(X))


def test_a_file_with_foreign_types_is_not_opened(tmp_path):
    model = fitted(features())
    model.extra_ = Fraction
    model.save(tmp_path)
    with pytest.raises(InputError, match=r"does not trust: fractions\.Fraction"):
        Tabular.load(tmp_path)


def test_a_damaged_model_is_named(tmp_path):
    (tmp_path / "estimator.skops").write_bytes(b"PK")
    with pytest.raises(InputError, match=r"estimator\.skops is missing or damaged"):
        Tabular.load(tmp_path)


@pytest.fixture
def saved(tmp_path):
    transform = BandPower(bands={"theta": (4, 8), "alpha": (8, 13)}, relative=False)
    pipeline = Pipeline(CLEANING, transform, fitted(features()), ("C", "P"))
    pipeline.save(tmp_path)
    return pipeline


def test_a_pipeline_comes_back_whole(saved, tmp_path):
    back = Pipeline.load(tmp_path)
    assert (back.cleaning, back.transform, back.classes) == (CLEANING, saved.transform, ("C", "P"))
    assert list(back.transform.bands) == ["theta", "alpha"]
    assert np.array_equal(back.model.predict_proba(features()), saved.model.predict_proba(features()))


def test_a_model_is_not_fed_by_a_transform_that_has_since_changed(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(BandPower, "version", BandPower.version + 1)
    with pytest.raises(InputError, match=r"version \d+ of BandPower.*Train the model again"):
        Pipeline.load(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cleaning": {}}, r"pipeline\.json is damaged"),
        ({"transform": {}}, r"pipeline\.json is damaged"),
        ({"model": "pathlib.Path"}, "is not a Classifier"),
        ({"format": 99}, "Upgrade pdeeg"),
    ],
)
def test_a_faulty_pipeline_gives_one_message(saved, tmp_path, change, message):
    path = tmp_path / "pipeline.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        Pipeline.load(tmp_path)
