from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression

from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.covariates.columns import Covariates
from pdeeg.covariates.gain import covariate_metrics
from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.models.classical.tabular import Tabular
from pdeeg.targets import Score
from pdeeg.transforms.features import Features

LINEAR = Tabular(estimator=LogisticRegression(C=0.1))
DEMO = ["data.n_per_group=6", "data.duration=16"]


def ageing(own_signal):
    """The EEG shows age, and perhaps a severity. The score depends on both."""
    rng = np.random.default_rng(0)
    age, severity, sex = rng.normal(size=80), rng.normal(size=80), rng.choice(["F", "M"], 80)
    values = np.c_[age, own_signal * severity, sex == "F"].repeat(3, axis=1) + 0.3 * rng.normal(size=(80, 9))
    table = pd.DataFrame({"subject": range(80), "label": age + severity, "covariate:age": (65 + 8 * age).astype(str)})
    return Features.from_array(values, table.assign(**{"covariate:sex": sex}), Score())


def evaluated(model, X):
    return cross_validate(model, X, SubjectKFold(), compute=Compute(n_jobs=1))


def test_removal_equals_a_regression_on_the_training_people():
    X = ageing(1)
    model = fit(Adjusted(model=LINEAR, remove=["age", "sex"]), X[:60], 0)
    design = np.c_[X.table["covariate:age"].astype(float), X.table["covariate:sex"] == "F"]
    expected = X.load()[60:] - LinearRegression().fit(design[:60], X.load()[:60]).predict(design[60:])
    np.testing.assert_allclose(model.adjust(X[60:]).load(), expected + X.load()[:60].mean(axis=0), atol=1e-4)


def test_a_score_that_came_from_age_goes_with_it():
    X = ageing(0)
    assert evaluated(LINEAR, X).scores()["subject"]["r"] > 0.6
    assert evaluated(Adjusted(model=LINEAR, remove=["age"]), X).scores()["subject"]["r"] < 0.25


@pytest.mark.parametrize("own_signal", [0, 1])
def test_eeg_gains_only_if_it_knows_more_than_the_column(own_signal):
    X = ageing(own_signal)
    found = covariate_metrics(Covariates(add=["age"]), X, evaluated(Adjusted(model=LINEAR, add=["age"]), X), 0)
    assert found["covariates"]["alone"]["r"] > 0.6
    assert (found["covariates"]["gain_ci"][0] > 0) == bool(own_signal)


@pytest.mark.parametrize(("name", "n_transforms"), [("auto", 3), ("auto_windows", 4)])
def test_every_member_of_auto_is_adjusted_from_training_people_and_kept(name, n_transforms, tmp_path):
    built = experiment(compose([*DEMO, f"model={name}", "model.n_splits=2", "covariates.remove=[age,gender]"]))
    X = built.features
    tested = X.table["subject"].isin(["sub-001", "sub-002"]).to_numpy()
    older = replace(X, table=X.table.assign(**{"covariate:age": X.table["covariate:age"].mask(tested, "95")}))
    model, other = (fit(built.learner, given[~tested], 0) for given in (X, older))
    assert len(model.slopes_) == n_transforms and not model.details_["skipped"]
    for key, slopes in model.slopes_.items():
        np.testing.assert_array_equal(slopes, other.slopes_[key])
    model.save(tmp_path)
    answers = model.outputs(X[tested].unlabelled())
    np.testing.assert_allclose(Adjusted.load(tmp_path).outputs(X[tested].unlabelled()), answers)
    assert not np.allclose(model.outputs(older[tested].unlabelled()), answers)


@pytest.mark.parametrize(("word", "message"), [("add=[group]", "is what is predicted"), ("remove=[agee]", "no column")])
def test_a_wrong_covariate_is_refused(word, message):
    with pytest.raises(InputError, match=message):
        experiment(compose([*DEMO, "model=logistic", f"covariates.{word}"])).check()


def test_gaps_in_a_covariate_are_named():
    notices = experiment(compose([*DEMO, "model=logistic", "covariates.add=[updrs]"])).cohort.notices
    assert any(notice.code == "missing_covariate" and "sub-001" in notice.message for notice in notices)
