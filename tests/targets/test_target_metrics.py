import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mean_absolute_error, r2_score
from statsmodels.datasets import heart
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight

from pdeeg.models.classical.cox import Cox
from pdeeg.targets import Score, Survival
from pdeeg.targets.survival_metrics import kaplan_meier, martingale_residuals

seeded = settings(max_examples=25, deadline=None, derandomize=True)


def rows_of(target, y, predicted, **more):
    people = [f"s{number}" for number in range(len(y))]
    return pd.DataFrame({"subject": people, "label": target.labels(y), "predicted": predicted, **more})


def stanford():
    """The Stanford heart transplant patients, as statsmodels ships them."""
    table = heart.load_pandas().data
    return np.where(table["censors"] == 1, table["survival"], -table["survival"]), table


@seeded
@given(st.integers(0, 10**6), st.integers(6, 40))
def test_score_metrics_equal_scipy_and_scikit_learn(seed, n):
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.arange(n) % 5 + 20.0)
    predicted = y + rng.normal(0, 3, n)
    found = Score().scorer(rows_of(Score(), y, predicted, baseline=21.5)).point()
    assert found == pytest.approx(
        {
            "r": stats.pearsonr(y, predicted).statistic,
            "spearman": stats.spearmanr(y, predicted).statistic,
            "r2": r2_score(y, predicted),
            "mae": mean_absolute_error(y, predicted),
            "baseline_r2": r2_score(y, np.full(n, 21.5)),
            "baseline_mae": mean_absolute_error(y, np.full(n, 21.5)),
        },
        abs=1e-7,
    )


def test_the_training_mean_alone_has_no_correlation():
    y = np.random.default_rng(0).normal(25, 4, 30)
    means = (y.sum() - y) / 29
    assert np.corrcoef(y, means)[0, 1] == pytest.approx(-1)
    found = Score().scorer(rows_of(Score(), y, means, baseline=means, fold=range(30))).summary()
    assert (found["r"], found["spearman"], found["r_p"]) == (0, 0, 1)


@seeded
@given(st.integers(0, 10**6), st.integers(4, 25))
def test_harrells_c_equals_a_count_of_pairs(seed, n):
    rng = np.random.default_rng(seed)
    time, event, risk = rng.integers(1, 6, n), rng.random(n) < 0.6, rng.integers(0, 4, n).astype(float)
    time[0], event[0] = 0, True
    pairs = [
        0.5 + np.sign(risk[i] - risk[j]) / 2
        for i in range(n)
        for j in range(n)
        if event[i] and (time[i] < time[j] or (time[i] == time[j] and not event[j]))
    ]
    rows = rows_of(Survival(), np.where(event, 1.0, -1.0) * time, risk)
    assert Survival().scorer(rows).point()["c_index"] == pytest.approx(np.mean(pairs))
    assert Survival().scorer(pd.concat([rows, rows])).point()["c_index"] == pytest.approx(np.mean(pairs))


@seeded
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=8))
def test_labels_give_back_their_numbers(values):
    y = np.array(values)
    assert (Score().y(pd.Series(Score().labels(y))) == y).all()
    assert Survival().y(pd.Series(Survival().labels(y))).tobytes() == y.tobytes()


def test_kaplan_meier_equals_statsmodels():
    y, table = stanford()
    theirs, ours = SurvfuncRight(table["survival"], table["censors"]), kaplan_meier(y).iloc[1:-1]
    np.testing.assert_allclose(ours[["time", "event_free"]].T, [theirs.surv_times, theirs.surv_prob], atol=1e-12)
    assert martingale_residuals(y, y).sum() == pytest.approx(0, abs=1e-9)


def test_cox_equals_statsmodels_with_and_without_a_penalty():
    y, table = stanford()
    X = stats.zscore(np.c_[table["age"], (table["age"] - 45) ** 2])
    theirs = PHReg(table["survival"], X, table["censors"], ties="efron")
    np.testing.assert_allclose(Cox(penalty=0).fit(X, y).coef_, theirs.fit().params, atol=1e-4)
    ridge = theirs.fit_regularized(alpha=5 * 2 / len(y), L1_wt=0.0).params
    np.testing.assert_allclose(Cox(penalty=5).fit(X, y).coef_, ridge, atol=1e-3)
