import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression

from pdeeg.base.parallel import Compute
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.metrics import point_metrics
from pdeeg.evaluate.splits import LeaveSubjectOut
from pdeeg.models.classical.boosting import GentleBoost, LogitBoost
from pdeeg.models.classical.neighbours import Neighbours
from pdeeg.models.classical.tabular import Tabular
from pdeeg.targets import Score
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features


def people(n, effect=0.0, windows=1, seed=0, every=2):
    """Each person's windows lie close together, as those of real EEG do."""
    rng, y = np.random.default_rng(seed), (np.arange(n) % every == 0).astype(int)
    x = np.repeat(rng.normal(size=(n, 20)) + effect * y[:, None], windows, axis=0)
    table = pd.DataFrame({"subject": np.arange(n), "label": np.take(["HC", "PD"], y)}).loc[np.repeat(range(n), windows)]
    return Features.from_array(x + 0.2 * rng.normal(size=x.shape), table, ["HC", "PD"])


def xgboost():
    return pytest.importorskip("xgboost").XGBClassifier(n_estimators=60, max_depth=3, n_jobs=1)


def test_leaving_one_out_never_changes_the_class_shares():
    X, cv = people(12, windows=2, every=3), LeaveSubjectOut()
    folds = cv.balanced(X, cv.folds(X, 0), 0)
    assert {tuple(np.bincount(X.y[fold.train])) for fold in folds} == {(14, 6)}
    assert {len(fold.train) for fold in LeaveSubjectOut(rebalance=False).balanced(X, cv.folds(X, 0), 0)} == {22}


def test_a_score_has_no_class_shares_to_keep():
    X = Features.from_array(np.eye(20), pd.DataFrame({"subject": range(20), "label": range(20)}), Score())
    assert {len(fold.train) for fold in LeaveSubjectOut().balanced(X, LeaveSubjectOut().folds(X, 0), 0)} == {19}


def test_every_fold_of_a_run_trains_on_the_same_shares():
    """All rows vote, so only the class shares could tell people apart."""
    X, model = people(10), Tabular(estimator=Neighbours(100, "uniform"))
    found = cross_validate(model, X, LeaveSubjectOut(), compute=Compute(n_jobs=1))
    assert set(found.folds["n_train"]) == {8}
    assert point_metrics(found.predictions, X.classes)["auc"] == 0.5


@pytest.mark.parametrize("make", [lambda: LogitBoost(30), lambda: GentleBoost(30), xgboost])
def test_boosters_are_as_sure_as_new_people_warrant(make):
    def sureness(effect):
        X, new = people(30, effect, windows=8), people(200, effect, seed=1)
        p = Tabular(estimator=make()).fit(X, X.y).outputs(new)
        return p.max(axis=1).mean(), (p.argmax(axis=1) == new.y).mean()

    assert sureness(0)[0] < 0.7
    claimed, right = sureness(3)
    assert right > 0.85
    assert claimed == pytest.approx(right, abs=0.15)


def test_calibration_is_stored_and_a_model_without_it_is_untouched(tmp_path):
    X, model = people(16, windows=4), Tabular(estimator=LogitBoost(10))
    fitted = clone(model).fit(X, X.y)
    fitted.save(tmp_path)
    soft = fitted.outputs(X)
    np.testing.assert_array_equal(Tabular.load(tmp_path).outputs(X), soft)
    del fitted.slope_
    plain = fitted.estimator_.predict_proba(fitted.scaler_.transform(X.load().astype(float)))
    np.testing.assert_allclose(fitted.outputs(X), plain)
    np.testing.assert_array_equal(plain.argmax(axis=1), soft.argmax(axis=1))
    assert soft.max() < plain.max()


def test_an_empty_cell_takes_the_median_of_the_training_people():
    def features(values):
        table = pd.DataFrame({"subject": range(len(values)), "label": np.resize(["HC", "PD"], len(values))})
        return Features.from_array(np.c_[values], table, ["HC", "PD"], [Axis("feature", ("alpha",))])

    X = features([1, 9, 2, 30, 3, np.nan])
    empty, median, other = Tabular(estimator=LogisticRegression()).fit(X, X.y).outputs(features([np.nan, 3, 100]))
    np.testing.assert_array_equal(empty, median)
    assert other[1] > median[1]
