"""The classical classifiers as conf/model/ sets them up."""

import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.svm import SVC

from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.config.groups import groups
from pdeeg.evaluate.fold import fit
from pdeeg.models.classical.svm import Svm
from pdeeg.transforms.features import Features

SEVEN = ["logitboost", "gentleboost", "bag", "tree", "svm", "naive_bayes", "knn"]
ALL = [*SEVEN, "xgboost"]


@cache
def model(name):
    return build.model(compose([f"model={name}"]))


def features(people, windows=1, effect=2.0, seed=0):
    y = np.repeat(np.arange(len(people)), np.multiply(people, windows))
    table = pd.DataFrame({"subject": np.arange(len(y)) // windows, "label": np.array(list("CPQ"))[y]})
    values = np.random.default_rng(seed).normal(size=(len(y), 4)) + effect * y[:, None]
    values[:, 0] = 7
    return Features.from_array(values, table, "CPQ"[: len(people)])


@pytest.mark.parametrize("name", ALL)
def test_three_classes_are_learned_and_so_are_two_of_them(name):
    X, new = features((12, 12, 12), 3), features((50, 50, 50), seed=1)
    assert (fit(model(name), X, seed=0).predict(new) == new.y).mean() > 0.75
    ends = new[new.y != 1]
    assert (fit(model(name), X[X.y != 1], seed=0).predict(ends) == ends.y).mean() > 0.9


@pytest.mark.parametrize("name", ALL)
def test_very_few_people_and_constant_columns_give_probabilities(name):
    X = features((1, 2))
    flat = Features.from_array(np.ones(X.shape), X.table, X.classes)
    for train in (X, X[:2], flat):
        assert fit(model(name), train, seed=0).predict_proba(X).sum(axis=1) == pytest.approx(1)


def test_an_svm_that_only_recognises_people_is_not_confident():
    rng, people = np.random.default_rng(0), np.repeat(np.arange(40), 10)
    X, y = rng.normal(size=(40, 20))[people] + 0.1 * rng.normal(size=(400, 20)), people % 2
    assert Svm().fit(X, y, groups=people).slope_ < 1.5
    assert Svm().fit(X, y).slope_ > 4


def test_an_svm_ranks_as_scikit_learns_also_when_thinned():
    X, new = features((10, 10), 20, effect=1), features((100, 100), effect=1, seed=1).load()
    expected = SVC(gamma="auto").fit(X.load(), X.y).decision_function(new)
    whole, thinned = (Svm(max_rows=n).fit(X.load(), X.y, groups=X.table["subject"]) for n in (400, 200))
    p = whole.predict_proba(new)
    assert np.log(p[:, 1] / p[:, 0]) / whole.slope_ == pytest.approx(expected, abs=0.01)
    assert len(thinned.rows_) == 200
    assert roc_auc_score(expected > 0, thinned.predict_proba(new)[:, 1]) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("transform", [name for name in groups()["transform"] if name != "raw"])
def test_every_classifier_takes_every_transform(transform, tiny):
    """Raw samples are no features: rhythms have no fixed phase, so a single sample says nothing of the class."""
    words = [f"transform={transform}", "preprocess.channels=[C3,O1]", *tiny]
    X = build.inputs(compose(words)).extraction.features
    for name in ALL:
        found = fit(build.model(compose([f"model={name}", *words])), X, seed=0).predict_proba(X)
        assert roc_auc_score(X.y, found[:, 1]) > 0.6, name


@pytest.mark.slow
def test_a_sweep_over_the_seven_computes_features_once(pdeeg, home, tiny):
    done = pdeeg("train", "-m", f"model={','.join(SEVEN)}", "cv.n_splits=2", "final_fit=false", *tiny)
    assert done.code == 0
    assert len(list(home.glob("runs/**/metrics.json"))) == 7
    counts = [line for line in done.err.splitlines() if line.startswith("Features:")]
    assert "12 to compute" in counts[0]
    assert all("12 recordings from the cache" in line for line in counts[1:])


@pytest.mark.slow
def test_saving_a_model_does_not_import_torch(tmp_path):
    code = (
        "import pathlib, sys; from pdeeg.models.classical.skops_file import write_estimator\n"
        "write_estimator(pathlib.Path(sys.argv[1]), [1]); print('torch' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "file"], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"
