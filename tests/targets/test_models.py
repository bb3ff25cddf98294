from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.evaluate.splits import Holdout, LeaveSubjectOut, SubjectKFold
from pdeeg.targets import Score, Survival
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

AXES = Axis("channel", ("C3", "C4")), Axis("frequency", (4.0, 8.0, 12.0), "Hz"), Axis("time", (0.0, 1.0, 2.0, 3.0), "s")
SMALL = {"auto": ["model.n_splits=2"], "bag": ["model.n_estimators=20"], "xgboost": ["model.n_estimators=30"]}


def planted(target, n=40, effect=1.0, seed=0):
    """Severity raises every value of a person's items, and their score or their hazard."""
    rng = np.random.default_rng(seed)
    severity = rng.normal(size=n)
    if isinstance(target, Score):
        y = (25 + 4 * severity + rng.normal(size=n)).round()
    else:
        time, last_seen = rng.exponential(np.exp(-2.5 * severity)), rng.uniform(1, 5, n)
        y = np.where(time < last_seen, time, -last_seen)
    table = pd.DataFrame(
        {"subject": np.repeat([f"s{i:02d}" for i in range(n)], 4), "label": target.labels(y).repeat(4)}
    )
    values = effect * severity.repeat(4)[:, None, None, None] + rng.normal(size=(4 * n, 2, 3, 4))
    return Features.from_array(values, table, target, AXES)


def built(name, target, *words):
    return experiment(compose([f"model={name}", f"target={target.name}", *SMALL.get(name, []), *words])).model


def scored(model, X, cv):
    return cross_validate(model, X, cv, compute=Compute(n_jobs=1))


@pytest.mark.parametrize(
    ("name", "target"),
    [(name, Score()) for name in ("logistic", "svm", "knn", "tree", "bag", "xgboost", "auto")]
    + [(name, Score()) for name in ("vmd_cnn", "cwt_cnn", "spectnet", "gru", "lstm", "shallow")]
    + [(name, Survival()) for name in ("cox", "logistic", "auto", "spectnet")],
    ids=lambda value: getattr(value, "name", value),
)
def test_models_find_a_planted_severity_and_keep_it_on_disk(name, target, tmp_path):
    X = planted(target)
    train, test = X[: 4 * 28], X[4 * 28 :]
    model = fit(built(name, target), train, 0)
    predicted = model.predict(test.unlabelled())
    rows = test.table.assign(predicted=predicted).groupby(["subject", "label"])["predicted"].mean().reset_index()
    assert target.scorer(rows).point()[target.main] > 0.7
    if isinstance(target, Score):
        assert abs(predicted.mean() - test.y.mean()) < 3
    model.save(tmp_path)
    np.testing.assert_allclose(type(model).load(tmp_path).predict(test.unlabelled()), predicted, rtol=1e-6)


@pytest.mark.parametrize("name", ["naive_bayes", "logitboost", "gentleboost"])
def test_a_model_without_a_regression_form_says_so(name):
    with pytest.raises(InputError, match="has no regression form"):
        built(name, Score())


def test_cox_is_for_survival_alone():
    with pytest.raises(InputError, match="target=survival"):
        built("cox", Score())


@pytest.mark.parametrize(("name", "target"), [("logistic", Score()), ("cox", Survival())])
def test_a_search_tunes_on_the_targets_loss(name, target):
    found = scored(
        built(name, target, "search=grid", "search.trials=3", "~search.space.transform"), planted(target), Holdout()
    )
    assert [trial["state"] for trial in found.details[0]["search"]["trials"]] == ["complete"] * 3
    assert found.scores()["subject"][target.main] > 0.7


@pytest.mark.parametrize("target", [Score(), Survival()])
def test_a_test_persons_label_changes_no_prediction(target):
    X, model = planted(target), built("logistic", target)
    fold = SubjectKFold().folds(X, 0)[0]
    y = X.y
    y[fold.test] *= 3
    both = [fit(model, given[fold.train], 0).predict(given[fold.test]) for given in (X, X.labelled(y))]
    np.testing.assert_array_equal(*both)


def test_noise_has_no_negative_r_when_one_person_is_left_out():
    model = built("logistic", Score(), "model.C=0.001")
    found = [scored(model, planted(Score(), 16, 0, seed), LeaveSubjectOut()) for seed in range(6)]
    assert (
        np.mean(
            [np.corrcoef(one.predictions["label"].astype(float), one.predictions["predicted"])[0, 1] for one in found]
        )
        < -0.8
    )
    assert abs(np.mean([one.scores()["subject"]["r"] for one in found])) < 0.3


def test_folds_get_like_scores():
    X = planted(Score(), 48)
    assert np.ptp([X.y[fold.test].mean() for fold in SubjectKFold().folds(X, 0)]) < 0.4 * X.y.std()


def test_a_shuffle_moves_both_visits_of_a_person_together():
    X = planted(Score(), 12)
    visits = (100 * np.arange(12)).repeat(4) + np.tile([0, 0, 1, 1], 12)
    dealt = shuffle_labels(replace(X).labelled(visits.astype(float)), 0).y.reshape(12, 4)
    assert sorted(dealt.ravel()) == sorted(visits)
    assert (np.ptp(dealt, axis=1) == 1).all()
    assert (dealt[:, 0] // 100 != np.arange(12)).sum() > 6
