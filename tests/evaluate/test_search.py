import json
from dataclasses import replace

import numpy as np
import optuna
import pytest
from sklearn.metrics import brier_score_loss, roc_auc_score

from pdeeg.base import parallel
from pdeeg.base.errors import InputError
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import fit, run_fold
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.models.base import Monitor
from pdeeg.search import trial
from pdeeg.search.model import Search
from pdeeg.search.space import Range
from pdeeg.search.store import connect
from pdeeg.transforms.features import Features

SPACE = {"model.C": Range(1e-4, 100.0, log=True)}


def course(details):
    return [{key: value for key, value in one.items() if key != "seconds"} for one in details["search"]["trials"]]


def test_brier_is_that_of_people_with_classes_weighed_equally(cohort):
    X = cohort({"A": 2, "B": 6})
    p = np.random.default_rng(0).random(len(X))
    y = X.y[::3]
    expected = brier_score_loss(y, p.reshape(-1, 3).mean(axis=1), sample_weight=np.where(y, 1, 3))
    assert trial.brier(X, np.c_[1 - p, p]) == pytest.approx(expected)


def test_grid_tries_the_defaults_then_each_other_point_and_mends_a_bad_default(cohort, logistic):
    logistic.set_params(estimator__C=1e-6)
    space = {"model.C": [1e-6, 1.0], "model.fit_intercept": [True, False]}
    found = fit(Search(model=logistic, space=space, sampler="grid", trials=None), cohort({"A": 6, "B": 6}, effect=8), 0)
    tried = [tuple(one["settings"].values()) for one in course(found.details_)]
    assert tried[0] == (1e-6, True)
    assert sorted(tried) == [(1e-6, False), (1e-6, True), (1.0, False), (1.0, True)]
    assert found.model_.estimator_.C == 1.0
    assert found.details_["search"]["importance"]["model.C"] > 0.5


def test_test_people_change_no_tuned_or_fitted_value(cohort, logistic, tmp_path):
    X = cohort({"A": 6, "B": 6}, effect=2)
    fold = SubjectKFold().folds(X, 0)[0]

    def learned(name, rows):
        values, table = X.load(), X.table.copy()
        values[rows] = values[rows] * -50 + 7
        table.loc[rows, "label"] = table.loc[rows, "label"].map({"A": "B", "B": "A"})
        changed = Features.from_array(values, table, X.classes)
        search = Search(model=logistic, space=SPACE, trials=3, folds=2)
        outcome = run_fold(search, changed, 0, tmp_path / name, lambda *_: None, fold)
        model = Search.load(tmp_path / name / "0").model_
        return course(outcome.details), model.estimator_.coef_.tolist(), model.scaler_.mean_.tolist()

    plain = learned("plain", fold.test[:0])
    assert learned("test", fold.test) == plain
    assert all(one != other for one, other in zip(learned("train", fold.train[:3]), plain, strict=True))


@pytest.mark.slow
def test_a_search_on_shuffled_labels_stays_at_chance(cohort, logistic):
    search = Search(model=logistic, space=SPACE, trials=4, folds=2)

    def auc(X):
        people = cross_validate(search, X, SubjectKFold(n_splits=2)).predictions
        return roc_auc_score(people["label"] == "B", people.iloc[:, -1])

    X = cohort({"A": 30, "B": 30}, effect=6, fingerprint=2)
    assert auc(X) > 0.85
    assert np.mean([auc(shuffle_labels(X, seed)) for seed in range(8)]) == pytest.approx(0.5, abs=0.1)


def test_an_interrupted_search_carries_on_to_the_same_end(cohort, logistic, tmp_path, monkeypatch):
    X, search = cohort({"A": 4, "B": 4}, effect=2), Search(model=logistic, space=SPACE, trials=11, folds=2)
    unbroken = fit(search, X, 0)

    def interrupt(_, detail):
        if detail == "trial 10/11":
            raise KeyboardInterrupt

    monitor = Monitor(checkpoint=tmp_path / "0.checkpoint")
    with pytest.raises(KeyboardInterrupt):
        fit(search, X, 0, replace(monitor, progress=interrupt))
    stored = optuna.load_study(study_name=None, storage=connect(tmp_path / "0.study.db"))
    stored.ask()  # Left running, as by another program.
    ran, run = [], trial.TrialRunner.run
    monkeypatch.setattr(trial.TrialRunner, "run", lambda *args: ran.append(args[-1][0]) or run(*args))
    resumed = fit(search, X, 0, monitor)
    assert ran == [10]
    assert course(resumed.details_) == course(unbroken.details_)
    np.testing.assert_array_equal(resumed.predict_proba(X), unbroken.predict_proba(X))

    fit(replace(search, trials=1), cohort({"A": 4, "B": 4}, seed=1), 0, monitor)
    assert ran == [10, 0], "other data must not take these trials"


@pytest.mark.slow
def test_workers_do_not_change_the_result(cohort, logistic, monkeypatch):
    X = cohort({"A": 6, "B": 6}, effect=2)
    search = Search(model=logistic, space=SPACE, trials=8, batch=7, prune=True, compute=parallel.Compute(1))
    alone = fit(search, X, 0)
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_SHARING", -1)
    assert course(fit(replace(search, compute=parallel.Compute(2)), X, 0).details_) == course(alone.details_)


def test_a_trial_behind_the_median_is_pruned(cohort, logistic):
    space = {"model.C": Range(1e-5, 1.0, log=True, points=8)}
    search = Search(model=logistic, space=space, sampler="grid", trials=None, prune=True)
    trials = course(fit(search, cohort({"A": 6, "B": 6}, effect=8), 0).details_)
    limit = np.median([one["losses"][0] for one in trials[:4]])
    behind = [one["losses"][0] > limit for one in trials[4:]]
    assert any(behind)
    assert [(one["state"], len(one["losses"])) == ("pruned", 1) for one in trials[4:]] == behind


def test_a_failing_trial_ends_the_search_only_if_all_fail(cohort, logistic):
    X, search = cohort({"A": 2, "B": 2}), Search(model=logistic, space={"model.C": [-1.0]})
    found = fit(search, X, 0)
    assert [one["state"] for one in course(found.details_)] == ["complete", "fail"]
    assert [notice.code for notice in found.notices_] == ["failed_trials"]
    assert found.details_["search"]["inner_folds"] == 2
    with pytest.raises(InputError, match=r"Every trial.*'C' parameter"):
        fit(search.set_params(model__estimator__C=-2), X, 0)


def test_one_person_in_a_class_gets_the_defaults(cohort, logistic, tmp_path):
    found = fit(Search(model=logistic, space=SPACE), cohort({"A": 1, "B": 3}), 0)
    assert (found.model_.estimator_.C, found.notices_[0].code) == (1.0, "small_cohort")
    found.save(tmp_path)
    (tmp_path / "search.json").write_text(json.dumps({"format": 1}))
    with pytest.raises(InputError, match="damaged"):
        Search.load(tmp_path)
