from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from pdeeg.base.errors import InputError
from pdeeg.models.classical.ratios import RatioSelector, strongest_cells, uncorrelated_pairs
from pdeeg.models.classical.tabular import Tabular
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

AXES = Axis("channel", ("Fz", "C3", "O1", "O2")), Axis("am", (0.0, 2.0), "Hz"), Axis("carrier", (4.0, 8.0, 16.0), "Hz")


def noise(n=60, columns=24, seed=0):
    return np.random.default_rng(seed).normal(size=(n, columns)), np.arange(n) % 2


@given(st.integers(0, 999), st.sampled_from([0.5, 0.8, 0.95]))
def test_pruning_equals_a_walk_through_the_full_matrix(seed, limit):
    rng = np.random.default_rng(seed)
    X, weights = rng.normal(size=(30, 3)) @ rng.normal(size=(3, 12)) + 0.2 * noise(30, 12)[0], rng.uniform(1, 2, 30)
    pairs = list(combinations(range(12), 2))
    covariance = np.cov([X[:, a] - X[:, b] for a, b in pairs], aweights=weights)
    correlation = np.abs(covariance) / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    kept = []
    for number in range(len(pairs)):
        if (correlation[number, kept] <= limit).all():
            kept.append(number)
    assert list(map(tuple, uncorrelated_pairs(X, weights, limit))) == [pairs[number] for number in kept]


def test_a_planted_ratio_is_found_named_and_saved(tmp_path):
    X, y = noise()
    X[:, 22] = X[:, 1] + 0.3 * X[:, 22] + y
    table = pd.DataFrame({"subject": range(len(y)), "label": np.array(["C", "P"])[y]})
    features = Features.from_array(X.reshape(-1, 4, 2, 3), table, "CP", AXES)
    model = Tabular(estimator=LogisticRegression(), reducer=RatioSelector()).fit(features, y)
    assert model.details_["features"][0] == "Fz, trend, carrier 8 Hz / O2, AM 2 Hz, carrier 8 Hz"
    assert model.reducer_.transform(X).shape == (60, 3)
    assert np.array_equal(model.reducer_.transform(X)[:, 0], X[:, 1] - X[:, 22])
    model.save(tmp_path)
    assert np.array_equal(Tabular.load(tmp_path).predict_proba(features), model.predict_proba(features))


@pytest.mark.slow
def test_with_no_effect_it_scores_at_chance_unless_it_has_seen_the_test_people():
    honest, leaky = [], []
    for seed in range(100):
        X, y = noise(40, seed=seed)
        honest += [cross_val_score(make_pipeline(RatioSelector(), LogisticRegression()), X, y, cv=4, scoring="roc_auc")]
        leaky += [cross_val_score(LogisticRegression(), RatioSelector().fit_transform(X, y), y, scoring="roc_auc")]
    assert np.mean(honest) == pytest.approx(0.5, abs=0.04)  # about three standard errors
    assert np.mean(leaky) > 0.7


def test_every_channel_gives_the_same_strongest_cells_that_vary():
    X = noise()[0].reshape(-1, 4, 6) + np.array([0, 9, 0, 0, 5, 0])
    X[:, :, 3], X[:, 0] = 99, 1
    assert strongest_cells(X.reshape(-1, 24), np.ones(60), AXES, 2).tolist() == [7, 10, 13, 16, 19, 22]


def test_only_the_same_inputs_share_a_selection(monkeypatch):
    calls, tournament = [], RatioSelector._tournament
    monkeypatch.setattr("pdeeg.models.classical.ratios._CHOSEN", {})
    monkeypatch.setattr(RatioSelector, "_tournament", lambda *args: calls.append(1) or tournament(*args))
    X, y = noise(columns=6)
    assert np.array_equal(RatioSelector().fit(X, y).pairs_, RatioSelector().fit(X.copy(), y.copy()).pairs_)
    assert len(calls) == 1
    RatioSelector().fit(X, np.sort(y))
    RatioSelector().fit(X**2, y)
    RatioSelector().fit(X, y, 1.0 + y)
    RatioSelector(random_state=1).fit(X, y)
    assert len(calls) == 5


@pytest.mark.parametrize("X", [np.ones((6, 4)), np.arange(6.0)[:, None] + np.arange(4), np.arange(6.0)[:, None]])
def test_rows_without_a_varying_ratio_are_refused(X):
    with pytest.raises(InputError, match="No ratio of two features varies"):
        RatioSelector().fit(X, np.arange(6) % 2)


def test_a_tournament_that_could_not_end_is_refused():
    with pytest.raises(InputError, match="must be larger than n_features"):
        RatioSelector(group_size=3).fit(*noise())
