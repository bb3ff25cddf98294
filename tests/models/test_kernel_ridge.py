import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Ridge
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import LeaveSubjectOut, SubjectKFold
from pdeeg.models.kernel_ridge import KernelRidge, _Solver
from pdeeg.targets import Score, Survival
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

NAMES = tuple(f"C{channel}_{view}_8Hz" for view in ("power", "envelope_sd") for channel in range(10))


def table(target, seed=0, effect=1.0, n=48):
    """Only the envelope's SD follows a person's severity."""
    rng = np.random.default_rng(seed)
    severity, values = rng.normal(size=n), rng.normal(size=(n, 20))
    values[:, 10:] += effect * severity[:, None]
    if isinstance(target, tuple):
        labels = np.array(target)[np.digitize(severity, [-0.6, 0.5][: len(target) - 1])]
    else:
        labels = target.labels(np.exp(-severity) if isinstance(target, Survival) else severity)
    return Features.from_array(
        values, pd.DataFrame({"subject": range(n), "label": labels}), target, [Axis("feature", NAMES)]
    )


def scores(model, X, cv=None):
    return cross_validate(model, X, cv or SubjectKFold(), compute=Compute(n_jobs=1))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0.1, 3.0]))
def test_the_closed_form_equals_refitting_scikit_learns_ridge_without_each_person(seed, penalty):
    rng = np.random.default_rng(seed)
    X, y, weights = rng.normal(size=(14, 5)), rng.normal(size=(14, 1)), rng.uniform(0.5, 2, 14)
    people, y = np.r_[0, 0, 0, 1, 1, 2:11], y - np.average(y, axis=0, weights=weights)
    size = np.average(((X - np.average(X, axis=0, weights=weights)) ** 2).sum(axis=1), weights=weights)
    duals, intercept, held_out = _Solver(y, weights, people).best(X @ X.T, [penalty])
    new, ridge = rng.normal(size=(3, 5)), Ridge(penalty * size)
    np.testing.assert_allclose(
        (new @ X.T @ duals + intercept).ravel(), ridge.fit(X, y, weights).predict(new).ravel(), atol=1e-8
    )
    for own in (people == person for person in range(11)):
        expected = ridge.fit(X[~own], y[~own], weights[~own]).predict(X[own]).ravel()
        others = np.average(y[~own, 0], weights=weights[~own])
        np.testing.assert_allclose(held_out[own, 0], expected - others, atol=1e-6)


@pytest.mark.parametrize("target", [("a", "b"), ("a", "b", "c"), Score(), Survival()], ids=str)
def test_a_planted_view_is_found_for_every_target_and_kept(target, tmp_path):
    X = table(target)
    assert scores(KernelRidge(), X).scores()["subject"][X.target.main] > 0.75
    assert scores(KernelRidge(views=["power"]), X).scores()["subject"][X.target.main] < 0.7
    model = fit(KernelRidge(), X[:40], 0)
    model.save(tmp_path)
    np.testing.assert_array_equal(KernelRidge.load(tmp_path).outputs(X[40:]), model.outputs(X[40:]))
    np.testing.assert_allclose(model.outputs(X[[41]]), model.outputs(X[40:])[[1]], atol=1e-9)


def test_noise_is_at_chance_when_one_person_is_left_out():
    runs = [scores(KernelRidge(), table(("a", "b"), seed, 0, 24), LeaveSubjectOut()).predictions for seed in range(8)]
    assert np.mean([roc_auc_score(rows["label"], rows["p_b"]) for rows in runs]) == pytest.approx(0.5, abs=0.12)


def test_the_larger_class_is_not_favoured():
    X = table(("a", "b"), effect=0, n=400)
    train = np.r_[np.flatnonzero(X.y[:200] == 0)[:12], np.flatnonzero(X.y[:200] == 1)[:48]]
    model = fit(KernelRidge(penalties=[0.1]), X[train], 0)
    assert model.outputs(X[200:])[:, 1].mean() == pytest.approx(0.5, abs=0.01)


def test_gaps_and_constant_columns_do_no_harm():
    X = table(Score())
    values = X.load()
    values[::5, 12], values[:, :10] = np.nan, 7.0
    assert scores(KernelRidge(), Features.from_array(values, X.table, Score(), X.axes)).scores()["subject"]["r"] > 0.8


def test_an_absent_view_is_named():
    with pytest.raises(InputError, match=r"none of the views alpha\. They have: envelope_sd, power"):
        fit(KernelRidge(views=["alpha"]), table(Score()), 0)


def test_auto_weighs_the_family_that_knows_on_a_table_of_markers(tmp_path):
    X = table(("a", "b"))
    model = fit(experiment(compose(["model=auto"])).model, X, 0)
    weights = {row["name"]: row["weight"] for row in model.details_["members"]}
    assert set(weights) == {"linear", "power", "variability"} and weights["variability"] > 5 * weights["power"]
    model.save(tmp_path)
    np.testing.assert_allclose(type(model).load(tmp_path).outputs(X), model.outputs(X))
