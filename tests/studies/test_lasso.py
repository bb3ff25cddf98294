import numpy as np
import pandas as pd
import pytest

from pdeeg.studies.connectivity_transfer.lasso import compare, correlation, fdr, regress

RNG = np.random.default_rng(0)
X, NOISE = (pd.DataFrame(RNG.normal(size=(60, 80)), [f"s{n}" for n in range(60)]) for _ in range(2))
SCORES = 20 + 5 * X[3] + RNG.normal(size=60)


def fitted(features, scores, stability=0.7):
    folds = [(features.drop(features.index[k::4]), features[k::4]) for k in range(4)]
    return regress(folds, scores, runs=8, stability=stability, seed=0)


def test_a_planted_feature_is_found_and_beats_noise():
    found = fitted(X, SCORES)
    assert found.coefficients.mean().abs().idxmax() == 3
    assert correlation(found.held_out)[0] > 0.9
    t, p = compare(found, fitted(NOISE, SCORES))
    assert t > 0 and p < 0.05


def test_noise_correlates_only_on_the_people_who_were_fitted():
    found = fitted(NOISE, SCORES, stability=0.1)
    assert found.fold_correlations(held_out=False).mean() > 0.4
    assert abs(correlation(found.held_out)[0]) < 0.3


def test_a_test_persons_score_does_not_reach_their_prediction():
    changed = SCORES.mask(SCORES.index == "s0", 500)
    assert fitted(X, changed).held_out.loc["s0", "shift"] == fitted(X, SCORES).held_out.loc["s0", "shift"]


def test_missing_and_constant_scores():
    assert len(fitted(X, SCORES[:40]).held_out) == 40
    assert fitted(X, SCORES[:5]) is None
    assert np.isnan(correlation(fitted(X, SCORES * 0).held_out)[0])


def test_fdr_counts_undefined_tests():
    assert fdr(pd.Series([0.01, np.nan, 0.04])).tolist() == pytest.approx([0.03, np.nan, 0.06], nan_ok=True)
