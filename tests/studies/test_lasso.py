import numpy as np
import pandas as pd
import pytest

from pdeeg.studies.connectivity_transfer.lasso import compare, correlation, correlation_interval, fdr, regress
from pdeeg.studies.connectivity_transfer.peaks import Latents, peak_edges, peak_row, peaks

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


def test_the_interval_is_fishers_widened_for_shared_training():
    people = fitted(X, SCORES + 8 * NOISE[0]).held_out
    fisher = np.tanh(np.arctanh(correlation(people)[0]) + np.array([-2, 2]) * np.sqrt(2 / 57))
    assert correlation_interval(people) == pytest.approx(fisher, abs=0.1)
    assert correlation_interval(people.assign(shift=0.0)) is None


def test_the_peak_is_the_image_that_maximises_the_planted_feature():
    images = pd.DataFrame({"subject": X.index.repeat(2), "label": "pd", "band": ["alpha", "beta"] * 60})
    values = X.to_numpy().repeat(2, axis=0) + np.tile([[-0.1], [0.1]], (60, 1))
    person = X[3].argmax()
    matrices = np.random.default_rng(0).uniform(size=(120, 4, 4)) * (1 - np.eye(4))
    matrices[2 * person + 1, 0, 2] = 5
    tested = [images.assign(held_out=images.index // 2 % 4 == k) for k in range(4)]
    latents = [Latents(own, matrices, values, list("abcd")) for own in tested]
    unscored = latents[0].people()[0], latents[0].people()[1][:0]  # A fold that is skipped must not shift the others.
    found = regress([unscored, *(own.people() for own in latents[1:])], -SCORES, runs=4, stability=0.7, seed=0)
    leading = peaks(found, latents, 0.7)
    row, edges = peak_row(leading, latents), peak_edges(leading[0], latents)
    assert sorted(peak.fold for peak in leading) == [1, 2, 3]
    assert [row[key] for key in ("Person", "Band", "Feature", "Stable")] == [X.index[person], "beta", 3, True]
    assert row["Coefficient"] == pytest.approx(-5, abs=1)
    assert (len(edges), *edges.loc[0, ["source", "target", "weight"]]) == (10, "c", "a", 1)


def test_fdr_counts_undefined_tests():
    assert fdr(pd.Series([0.01, np.nan, 0.04])).tolist() == pytest.approx([0.03, np.nan, 0.06], nan_ok=True)
