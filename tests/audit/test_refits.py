from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import brier_score_loss
from sklearn.neighbors import KNeighborsClassifier

from pdeeg.audit import verdicts
from pdeeg.audit.baselines import baselines, subgroups, unit_traits
from pdeeg.audit.calibration import calibration, reliability
from pdeeg.audit.permutation import affordable, p_value
from pdeeg.audit.refits import Refit, Refitter, Thinned
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.models.classical.tabular import Tabular
from pdeeg.transforms.features import Features

CLASSES, CV = ("A", "B"), SubjectKFold(n_splits=2)
Y = np.repeat([0, 1], 16)
PEOPLE = pd.DataFrame({"subject": [f"s{i:02}" for i in range(32)], "label": np.array(CLASSES)[Y]})


def refitter(effect=0.0, fingerprint=0.0, store=None):
    rng = np.random.default_rng(0)
    values = (rng.normal(0, fingerprint, (32, 6)) + effect * Y[:, None]).repeat(8, axis=0) + rng.normal(size=(256, 6))
    X = Features.from_array(values, PEOPLE.loc[PEOPLE.index.repeat(8)], CLASSES)
    return Refitter(Tabular(estimator=KNeighborsClassifier(3)), X, CV, store=store)


def predictions(p, people=PEOPLE):
    return people.assign(fold=0, p_A=1 - p, p_B=p)


@pytest.mark.parametrize(("fingerprint", "leaks"), [(5, True), (0, False)])
def test_identity_is_blamed_only_where_people_can_be_recognised(fingerprint, leaks):
    run = refitter(fingerprint=fingerprint)
    shuffled = {"person": run(Refit(0, full=True)), "window": run(Refit(0, by_window=True, full=True))}
    assert ("identity" in verdicts.leakage({"true": shuffled, "shuffled": shuffled}, 0.5, "between people")) == leaks


def test_permutations_differ_and_lose_a_planted_effect():
    run = refitter(effect=2)
    null = [run(Refit(number))["auc"] for number in range(6)]
    assert len(set(null)) > 3
    assert np.mean(null) == pytest.approx(0.5, abs=0.15)
    assert p_value(run(Refit())["auc"], null) == 1 / 7


def test_a_tie_counts_against_the_model():
    assert p_value(0.7, [0.7, 0.8, 0.1]) == 3 / 4


def test_slower_models_get_fewer_permutations():
    assert [affordable(seconds) for seconds in (0.01, 0.1, 0.3, 5, 60, 9999)] == [999, 199, 99, 19, 4, 1]


@pytest.mark.parametrize(
    ("null", "words"),
    [
        ([0.5] * 19, "is better than"),
        ([0.5] * 18, "too few"),
        ([0.9, 0.5], "not shown"),
        ([0.9] + [0.5] * 18, "not shown"),
    ],
)
def test_the_verdict_on_chance_follows_p(null, words):
    test = {"auc": 0.8, "auc_ci": [0.7, 0.9], "null": null, "null_mean": 0.5, "scheme": "between people"}
    assert words in verdicts.chance(test | {"p": p_value(0.8, null), "smallest_p": 1 / (len(null) + 1)})


def test_a_stored_refit_is_not_fitted_again(tmp_path):
    run = refitter(store=tmp_path)
    first = run(Refit(1))
    assert replace(run, model=None)(Refit(1)).items() >= first.items()


def test_thinning_takes_nested_shares_and_keeps_the_test_people():
    X = refitter().X
    small, large = (Thinned(cv=CV, share=share).folds(X, 0) for share in (0.25, 0.5))
    for few, more, whole in zip(small, large, CV.folds(X, 0), strict=True):
        assert set(few.train) < set(more.train) < set(whole.train)
        assert np.bincount(X.y[more.train]).tolist() == [32, 32]
        assert np.array_equal(few.test, whole.test)


def test_baselines_find_the_trait_that_holds_the_label():
    X = refitter().X
    X = replace(X, table=X.table.assign(duration=np.where(X.y, 9.0, 4.0)))
    people = pd.DataFrame({"age": [np.nan, *[60, 70] * 15, 60], "sex": ["F", "M"] * 16}, PEOPLE["subject"])
    found = {row["from"]: row for row in baselines(X, unit_traits(X, people), CV, predictions(np.full(32, 0.5)))}
    assert found["recording length"]["auc"] == found["all together"]["auc"] == 1
    assert max(found["age"]["auc"], found["sex"]["auc"]) < 0.6
    assert "does worse" in verdicts.confounds({"auc_ci": [0.5, 0.5]}, [], list(found.values()))[0]


@pytest.mark.parametrize(("low", "beats"), [(0.45, False), (0.55, True)])
def test_a_model_at_chance_beats_no_baseline(low, beats):
    weak = {"from": "age", "auc": 0.3, "lead": 0.3, "lead_ci": [0.1, 0.5]}
    assert ("beats" in verdicts.confounds({"auc_ci": [low, 0.7]}, [], [weak])[0]) == beats


def test_a_model_that_knows_only_the_site_is_at_chance_within_it():
    site = np.array(["x"] * 12 + ["y"] * 4 + ["x"] * 4 + ["y"] * 10 + ["z"] * 2)
    found = subgroups(predictions(0.2 + 0.6 * (site != "x")), pd.DataFrame({"site": site}, PEOPLE["subject"]), CLASSES)
    assert [row["auc"] for row in found] == [0.5, 0.5, None]
    assert "not shown to work within site x, site y" in verdicts.groups(found)[0]


@pytest.mark.parametrize(
    ("power", "words"), [(1, "not clearly"), (4, "are overconfident"), (0.25, "are underconfident")]
)
def test_calibration_finds_planted_confidence(power, words):
    rng = np.random.default_rng(0)
    truth = rng.uniform(size=300)
    y = (rng.uniform(size=300) < truth).astype(int)
    p = truth**power / (truth**power + (1 - truth) ** power)
    rows = predictions(p, pd.DataFrame({"subject": np.arange(300).astype(str), "label": np.array(CLASSES)[y]}))
    found = calibration(rows, CLASSES)
    assert found["brier"] == pytest.approx(brier_score_loss(y, p, sample_weight=1 / np.bincount(y)[y]))
    assert words in verdicts.calibration(found)
    bins = reliability(rows, CLASSES)
    assert ((bins["predicted"] - bins["observed"]).abs().mean() < 0.08) == (power == 1)
