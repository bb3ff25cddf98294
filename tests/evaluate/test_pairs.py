import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.evaluate.crossval import Evaluation
from pdeeg.evaluate.pairs import LeavePairOut, equal_items
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.targets.class_metrics import ClassScorer
from pdeeg.transforms.features import Features


def people(each=2, **counts):
    rows = [(f"{label}{i}", label) for label, count in counts.items() for i in range(count) for _ in range(each)]
    return pd.DataFrame(rows, columns=["subject", "label"])


def pairs(cv, table, seed=0):
    folds = cv.folds(Features.from_array(np.zeros((len(table), 1)), table, "ab"), seed)
    assert [fold.repeat for fold in folds] == list(range(len(folds)))
    return [tuple(table["subject"].iloc[fold.test].unique()) for fold in folds]


@given(st.integers(2, 6), st.integers(2, 6), st.integers(0, 99))
def test_everyone_is_tested_and_no_pair_comes_twice(a, b, seed):
    table = people(a=a, b=b)
    found = pairs(LeavePairOut(n_repeats=a * b), table, seed)
    assert sorted(found) == [(f"a{i}", f"b{j}") for i in range(a) for j in range(b)]
    assert pairs(LeavePairOut(), table.iloc[::-1], seed) == [pair[::-1] for pair in found[: max(a, b)]]
    assert set(np.ravel(found[: max(a, b)])) == set(table["subject"])


def test_three_classes_are_refused():
    with pytest.raises(InputError, match=r"two classes.*data\.merge"):
        LeavePairOut().check(people(a=2, b=2, c=2))


def test_people_give_equally_many_items_and_a_short_recording_does_not_set_the_number():
    table = pd.concat([people(200, a=5), people(41, b=4), people(3, b=1).assign(subject="short")], ignore_index=True)
    counts = table.iloc[equal_items(table, 148)]["subject"].value_counts()
    assert counts.pop("short") == 3
    assert set(counts) == {41}
    for _, train, test in LeavePairOut(items_per_person=3).split(table, 0):
        assert (len(train), len(test)) == (24, 6)


def test_auc_is_the_share_of_pairs_ranked_correctly():
    scores = np.array([0.1, 0.2, 0.8, 0.9, 0.5, 0.4, 0.3, 0.3])  # Right, right, wrong, a tie.
    rows = pd.DataFrame({"subject": ["a0", "b0", "a1", "b1", "a0", "b1", "a1", "b0"], "label": list("ab" * 4)})
    rows = rows.assign(fold=np.arange(8) // 2, p_a=1 - scores, p_b=scores)

    def auc(cv):
        return Evaluation(("a", "b"), cv, rows, rows, None, None, (), []).scores()["subject"]["auc"]

    assert auc(LeavePairOut()) == 2.5 / 4
    assert auc(SubjectKFold()) == 8.5 / 16
    # A draw of a0 twice, and of b0 and b1 once, has the first and third pair twice each.
    assert ClassScorer(rows, "ab", paired=True)(np.array([[2.0, 0, 1, 1]]))["auc"] == 0.5


@given(st.integers(2, 9), st.integers(2, 9))
def test_the_smaller_class_is_filled_up_with_whole_people_who_are_not_tested(a, b):
    table = people(a=a, b=b)
    plain, filled = (LeavePairOut(n_repeats=2, replicate=flag).split(table, 0) for flag in (False, True))
    for (_, train, test), (_, more, same) in zip(plain, filled, strict=True):
        assert (set(more), list(same)) == (set(train), list(test))
        assert set(table["label"].iloc[more].value_counts()) == {2 * (max(a, b) - 1)}
        copies = table.assign(n=np.bincount(more, minlength=len(table))).iloc[train]
        assert copies.groupby("subject")["n"].nunique().max() == 1
        assert copies.groupby("label")["n"].agg(np.ptp).max() <= 1
