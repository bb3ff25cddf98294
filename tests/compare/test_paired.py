import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import roc_auc_score

from pdeeg.compare.paired import PairedBootstrap, holm

CLASSES = ("HC", "PD")


def table(score):
    """The first half of the people are controls."""
    p = stats.norm.cdf(score)
    labels = np.repeat(CLASSES, len(p) // 2)
    return pd.DataFrame({"subject": [f"s{i}" for i in range(len(p))], "label": labels, "p_HC": 1 - p, "p_PD": p})


def scores(rng, n, effects, shared=0.7):
    """Correlated scores of several models, as people who are hard for one are hard for all."""
    noise = shared * rng.normal(size=2 * n) + np.sqrt(1 - shared**2) * rng.normal(size=(len(effects), 2 * n))
    return noise + np.outer(effects, np.repeat([-0.5, 0.5], n))


def delong(a, b):
    """The difference of two AUCs and its standard error (DeLong, DeLong and Clarke-Pearson, 1988)."""
    n = len(a) // 2
    wins = np.subtract(*(np.greater.outer(score[n:], score[:n]).astype(float) for score in (a, b)))
    return wins.mean(), np.sqrt((wins.mean(axis=0).var(ddof=1) + wins.mean(axis=1).var(ddof=1)) / n)


@pytest.mark.parametrize("seed", range(3))
def test_the_paired_test_agrees_with_delong(seed):
    a, b = scores(np.random.default_rng(seed), 50, [1.2, 0.9])
    found = PairedBootstrap([[table(a)], [table(b)]], CLASSES).difference(0, 1, "auc")
    value, error = delong(a, b)
    assert found.value == pytest.approx(value)
    assert (found.high - found.low) / 2 == pytest.approx(1.96 * error, rel=0.08)
    assert stats.norm.isf(found.p / 2) == pytest.approx(abs(value) / error, rel=0.08)


@pytest.mark.slow
def test_among_equal_models_the_best_is_seldom_found_better():
    rng, corrected, plain, single = np.random.default_rng(0), [], [], []
    for _ in range(150):
        tables = [table(score) for score in scores(rng, 15, [0.8] * 5)]
        bootstrap = PairedBootstrap([[rows] for rows in tables], CLASSES)
        tests = bootstrap.against(int(np.argmax([bootstrap.scores(i)["auc"][0] for i in range(5)])), "auc").values()
        corrected.append(min(p for _, p in tests) <= 0.05)
        plain.append(min(gap.p for gap, _ in tests) <= 0.05)
        single += [bootstrap.difference(first, first + 1, "auc").p <= 0.05 for first in (0, 2)]
    assert np.mean(corrected) <= 0.05
    assert np.mean(plain) > 0.1
    assert 0.015 <= np.mean(single) <= 0.075


def test_the_correction_counts_every_pair():
    tables = [[table(score)] for score in scores(np.random.default_rng(0), 30, [3, 1.5, 1.5, 0])]
    gap, corrected = PairedBootstrap(tables, CLASSES).against(0, "auc")[3]
    assert gap.value < 0
    assert corrected == pytest.approx(6 * gap.p)
    assert corrected < 0.001


def test_only_shared_people_are_compared():
    rows = table(scores(np.random.default_rng(0), 10, [1])[0])
    found = PairedBootstrap([[rows], [rows.iloc[2:]]], CLASSES).difference(0, 1, "auc")
    assert (found.value, found.p, found.n_people) == (0, 1, 18)


def test_seeds_average_their_scores_and_add_no_people():
    a, b, c = map(table, scores(np.random.default_rng(0), 15, [2, 0.5, 1]))
    bootstrap = PairedBootstrap([[a, b], [c], [c, c, c]], CLASSES)
    each = [roc_auc_score(rows["label"] == "PD", rows["p_PD"]) for rows in (a, b)]
    assert bootstrap.scores(0)["auc"][0] == pytest.approx(np.mean(each))
    assert bootstrap.difference(0, 2, "auc").p == pytest.approx(bootstrap.difference(0, 1, "auc").p)


def test_four_people_prove_nothing():
    right = np.array([-1.0, -1, 1, 1])
    assert PairedBootstrap([[table(right)], [table(-right)]], CLASSES).difference(0, 1, "auc").p > 0.05


def test_holm_by_hand():
    np.testing.assert_allclose(holm([0.01, 0.04, 0.03, 0.005]), [0.03, 0.06, 0.06, 0.02])
    np.testing.assert_allclose(holm([np.nan, 0.01]), [np.nan, 0.02])


@given(st.lists(st.floats(0, 1), max_size=8))
def test_holm_lies_between_no_correction_and_bonferroni(p):
    p = np.array(p)
    assert np.all((p <= holm(p)) & (holm(p) <= np.minimum(p * len(p), 1)))


def test_a_score_below_chance_does_not_make_chance_look_good():
    tables = [table(score) for score in scores(np.random.default_rng(0), 15, [0, -3])]
    for n_folds, differ in ((1, True), (30, False)):
        bootstrap = PairedBootstrap([[rows.assign(fold=rows.index % n_folds)] for rows in tables], CLASSES)
        assert (bootstrap.difference(0, 1, "auc").p <= 0.05) == differ
