import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics as sk

from pdeeg.base.errors import InputError
from pdeeg.evaluate.metrics import point_metrics, summarise
from pdeeg.targets.class_metrics import METRICS, ClassScorer, confusion_metrics


def predictions(n_classes, n_rows, seed):
    """Rows of a few people, with coarse probabilities so that there are ties."""
    rng = np.random.default_rng(seed)
    classes = ["z", "a", "m"][:n_classes]
    y = np.r_[np.arange(n_classes), rng.integers(n_classes, size=n_rows)]
    votes = rng.integers(1, 4, (len(y), n_classes))
    rows = pd.DataFrame(votes / votes.sum(axis=1, keepdims=True), columns=[f"p_{name}" for name in classes])
    return rows.assign(subject=rng.integers(6, size=len(y)).astype(str), label=np.array(classes)[y]), classes


def by_sklearn(rows, classes, weights=None):
    y, p = rows["label"].map(classes.index).to_numpy(), rows.filter(like="p_").to_numpy()
    guess, w = p.argmax(axis=1), {"sample_weight": weights}
    scored = [1] if len(classes) == 2 else range(len(classes))
    precision, recall, f1, _ = sk.precision_recall_fscore_support(
        y, guess, labels=list(scored), average="macro", zero_division=0, **w
    )
    return {
        "auc": sk.roc_auc_score(y, p[:, 1] if len(classes) == 2 else p, multi_class="ovr", **w),
        "balanced_accuracy": sk.balanced_accuracy_score(y, guess, **w),
        "accuracy": sk.accuracy_score(y, guess, **w),
        "sensitivity": recall,
        "specificity": np.mean([sk.recall_score(y != code, guess != code, **w) for code in scored]),
        "precision": precision,
        "f1": f1,
        "kappa": sk.cohen_kappa_score(y, guess, **w),
        "quadratic_kappa": sk.cohen_kappa_score(y, guess, weights="quadratic", **w),
    }


def people(n_each, seed=0):
    label = np.repeat(["C", "P"], n_each)
    p = 1 / (1 + np.exp(-np.random.default_rng(seed).normal((label == "P") - 0.5)))
    return pd.DataFrame({"subject": [f"s{n:03}" for n in range(len(p))], "label": label, "p_C": 1 - p, "p_P": p})


@pytest.mark.parametrize("n_classes", [2, 3])
@given(n_rows=st.integers(0, 60), seed=st.integers(0, 10**6))
def test_metrics_equal_scikit_learns(n_classes, n_rows, seed):
    rows, classes = predictions(n_classes, n_rows, seed)
    assert point_metrics(rows, classes) == pytest.approx(by_sklearn(rows, classes))


@pytest.mark.parametrize("n_classes", [2, 3])
def test_a_bootstrap_draw_equals_repeating_the_rows_of_each_person(n_classes):
    rows, classes = predictions(n_classes, 80, seed=1)
    scorer, weights = ClassScorer(rows, classes), np.array([[0.0, 3, 1, 0, 2, 1]])
    repeated = rows.loc[rows.index.repeat(weights[0, scorer.people.get_indexer(rows["subject"])].astype(int))]
    assert {name: value[0] for name, value in scorer(weights).items()} == pytest.approx(by_sklearn(repeated, classes))


def test_the_published_confusion_matrix_gives_the_published_scores():
    found = confusion_metrics([[160_415, 14_903], [13_893, 143_973]])
    published = {"sensitivity": 0.912, "specificity": 0.915, "kappa": 0.827, "quadratic_kappa": 0.827}
    assert {name: found[name] for name in published} == pytest.approx(published, abs=5e-4)


def test_more_windows_of_the_same_people_do_not_narrow_an_interval():
    rows = people(15)
    once, often = summarise(rows, "CP"), summarise(rows.loc[rows.index.repeat(50)], "CP")
    for name in METRICS:
        assert often[f"{name}_ci"] == pytest.approx(once[f"{name}_ci"], abs=2e-6)
        assert once[f"{name}_ci"][0] < once[name] < once[f"{name}_ci"][1]


def test_the_interval_of_sensitivity_is_the_binomial_one():
    found = summarise(people(200), "CP")
    share = found["sensitivity"]
    margin = 1.96 * np.sqrt(share * (1 - share) / 200)
    assert found["sensitivity_ci"] == pytest.approx([share - margin, share + margin], abs=0.01)


def test_draws_keep_the_size_of_each_class_and_follow_the_seed():
    scorer = ClassScorer(people(10).iloc[7:], "CP")
    draws = scorer.draws(seed=0)
    assert set(draws[:, :3].sum(axis=1)) == {3}
    assert set(draws[:, 3:].sum(axis=1)) == {10}
    assert np.array_equal(draws, scorer.draws(seed=0))
    assert not np.array_equal(draws, scorer.draws(seed=1))


def test_the_order_of_rows_plays_no_part():
    rows = people(8)
    assert summarise(rows.sample(frac=1, random_state=0), "CP") == summarise(rows, "CP")


def test_what_one_class_cannot_show_is_null():
    rows = pd.DataFrame({"subject": ["a", "b"], "label": "P", "p_C": [0.2, 0.9], "p_P": [0.8, 0.1]})
    found = json.loads(json.dumps(summarise(rows, "CP"), allow_nan=False))
    assert (found["auc"], found["auc_ci"], found["specificity"]) == (None, None, None)
    assert (found["sensitivity"], found["confusion"]) == (0.5, [[0, 0], [1, 1]])


def test_a_label_outside_the_classes_is_not_scored_as_one_of_them():
    with pytest.raises(InputError, match=r"labels X are not among the classes C, P"):
        point_metrics(people(3).replace({"label": {"P": "X"}}), "CP")


def test_folds_that_train_on_each_other_widen_an_interval():
    rows = people(200)
    one, several = (np.ptp(summarise(rows.assign(fold=rows.index % n), "CP")["auc_ci"]) for n in (1, 4))
    assert several / one == pytest.approx(np.sqrt(2), rel=0.01)


def test_a_perfect_score_of_few_people_leaves_doubt():
    rows = people(5)
    sick = (rows["label"] == "P") * 1.0
    # Wilson's interval for 5 of 5.
    assert summarise(rows.assign(p_P=sick, p_C=1 - sick), "CP")["sensitivity_ci"] == pytest.approx(
        [0.5655, 1], abs=1e-3
    )


def test_cross_validation_cannot_show_a_model_to_be_worse_than_chance():
    rows = people(100).rename(columns={"p_C": "p_P", "p_P": "p_C"})
    assert summarise(rows.assign(fold=0), "CP")["auc_ci"][1] < 0.4
    assert summarise(rows.assign(fold=rows.index), "CP")["auc_ci"][1] == 0.5
