import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import parametrize_with_checks

from pdeeg.models.classical.boosting import GentleBoost, LogitBoost
from pdeeg.models.classical.trees import binned, grow


@parametrize_with_checks([LogitBoost(10), GentleBoost(10)])
def test_scikit_learn_accepts_them(estimator, check):
    check(estimator)


def sample(n, n_classes=2, effect=0.7, seed=0):
    y = np.arange(n) % n_classes
    return np.random.default_rng(seed).normal(size=(n, 3)) + effect * y[:, None], y


def regression(X, z, w, splits=2):
    return DecisionTreeRegressor(max_leaf_nodes=splits + 1, random_state=0).fit(X, z, sample_weight=w).predict(X)


def plain_logitboost(X, Y, given, rounds):
    """Algorithm 6 of the paper, which for two classes gives (-F, F) of algorithm 3."""
    F, J = np.zeros(Y.shape), Y.shape[1]
    for _ in range(rounds):
        p = np.exp(F) / np.exp(F).sum(axis=1, keepdims=True)
        w = p * (1 - p)
        z = np.clip((Y - p) / w, -4, 4)
        f = np.column_stack([regression(X, z[:, j], given * w[:, j]) for j in range(J)])
        F += (J - 1) / J * (f - f.mean(axis=1, keepdims=True))
    return F


def plain_gentleboost(X, Y, given, rounds):
    F = np.zeros(Y.shape)
    for j, signs in enumerate(2 * Y.T - 1):
        w = given
        for _ in range(rounds):
            f = regression(X, signs, w)
            F[:, j] += f
            w = w * np.exp(-signs * f)
            w /= w.sum()
    return F


@pytest.mark.parametrize("n_classes", [2, 3])
@pytest.mark.parametrize(("kind", "oracle"), [(LogitBoost, plain_logitboost), (GentleBoost, plain_gentleboost)])
def test_they_are_the_published_algorithms(kind, oracle, n_classes):
    X, y = sample(60, n_classes)
    weights = np.random.default_rng(1).uniform(0.5, 2, len(y))
    expected = oracle(X, np.eye(n_classes)[y], weights, 12)
    found = kind(12, max_splits=2).fit(X, y, weights).decision_function(X)
    assert found == pytest.approx(expected[:, 1] if n_classes == 2 else expected, abs=1e-8)


@given(st.integers(0, 999), st.integers(2, 64), st.integers(1, 10))
def test_a_tree_equals_scikit_learns_while_no_bin_holds_two_values(seed, n, splits):
    rng = np.random.default_rng(seed)
    X, z, w = rng.normal(size=(n, 4)).round(1), rng.normal(size=n), rng.uniform(0.1, 1, n)
    tree, fitted = grow(binned(X), np.arange(4), z, w, splits)
    assert fitted == pytest.approx(regression(X, z, w, splits))
    assert np.array_equal(tree.predict(X), fitted)


@pytest.mark.parametrize("kind", [LogitBoost, GentleBoost])
def test_probabilities_keep_the_ranking_of_the_scores(kind):
    model, (X, y) = kind().fit(*sample(70)), sample(500, seed=1)
    p = model.predict_proba(X)[:, 1]
    assert 1e-6 < p.min() < p.max() < 1 - 1e-6
    assert roc_auc_score(y, p) == pytest.approx(roc_auc_score(y, model.decision_function(X)), abs=1e-4)


def test_rounds_on_some_columns_still_find_the_one_that_matters():
    X = np.random.default_rng(0).normal(size=(600, 40))
    model = LogitBoost(30, max_splits=1, max_features=8, random_state=0).fit(X[:300], X[:300, 31] > 0)
    assert model.feature_importances_.argmax() == 31
    assert model.score(X[300:], X[300:, 31] > 0) > 0.85
