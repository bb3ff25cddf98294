from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.evaluate.splits import Holdout, LeaveSubjectOut, Splitter, SubjectKFold, WindowKFold
from pdeeg.transforms.features import Features

HONEST = [SubjectKFold(n_repeats=2), Holdout(n_repeats=2), LeaveSubjectOut()]
DESIGNS = [{"A": 9, "B": 5}, {"A": 4, "B": 4, "C": 6}, {"AB": 6}, {"A": 4, "BC": 5, "B": 1}]


@dataclass(frozen=True, kw_only=True)
class Given(Splitter):
    splits: list

    def split(self, table, seed):
        for train, test in self.splits:
            yield 0, train, test


def name(value):
    return type(value).__name__


def who(X, rows):
    return set(X.table["subject"].iloc[rows])


def held_out(X, cv, seed):
    return [who(X, fold.test) for fold in cv.folds(X, seed)]


@pytest.mark.parametrize("design", DESIGNS, ids=str)
@pytest.mark.parametrize("cv", HONEST, ids=name)
def test_every_row_is_used_and_nobody_is_on_both_sides(cohort, cv, design):
    X = cohort(design)
    folds = cv.folds(X, 0)
    assert [fold.number for fold in folds] == list(range(len(folds)))
    for fold in folds:
        assert who(X, fold.test)
        assert not who(X, fold.train) & who(X, fold.test)
        assert sorted([*fold.train, *fold.test]) == list(range(len(X)))


@given(sizes=st.lists(st.integers(5, 14), min_size=2, max_size=3), n_splits=st.integers(2, 5), seed=st.integers(0, 99))
def test_kfold_tests_everyone_once_a_repeat_in_even_stratified_folds(cohort, sizes, n_splits, seed):
    X = cohort(dict(zip("ABC", sizes, strict=False)), windows=2)
    folds = SubjectKFold(n_splits=n_splits, n_repeats=2).folds(X, seed)
    for repeat in range(2):
        tests = [fold.test for fold in folds if fold.repeat == repeat]
        assert sorted(np.concatenate(tests)) == list(range(len(X)))
        counts = np.array([np.bincount(X.y[test], minlength=len(sizes)) // 2 for test in tests])
        assert len(tests) == n_splits
        assert np.ptp(counts, axis=0).max() <= 1
        assert np.ptp(counts.sum(axis=1)) <= 1


@pytest.mark.parametrize("cv", HONEST[:2], ids=name)
def test_folds_follow_the_seed_and_the_people_but_not_their_rows(cohort, cv):
    X = cohort({"A": 12, "B": 12})
    first = held_out(X, cv, 0)
    assert held_out(X[::-1], cv, 0) == first
    assert held_out(cohort({"A": 12, "B": 12}, windows=1), cv, 0) == first
    assert held_out(X, cv, 1) != first
    assert first[: len(first) // 2] != first[len(first) // 2 :]


@pytest.mark.parametrize(("share", "expected"), [(0.25, [5, 2]), (0.01, [1, 1]), (0.99, [19, 7])])
def test_holdout_tests_its_share_of_each_class(cohort, share, expected):
    X = cohort({"A": 20, "B": 8}, windows=1)
    (fold,) = Holdout(test_size=share).folds(X, 0)
    assert np.bincount(X.y[fold.test]).tolist() == expected


def test_leave_subject_out_tests_each_person_alone(cohort):
    X = cohort({"A": 2, "AB": 2})
    assert held_out(X, LeaveSubjectOut(), 0) == [{"A00"}, {"A01"}, {"AB00"}, {"AB01"}]


def test_people_may_be_numbered(cohort):
    X = cohort({"A": 4, "B": 4}, windows=1)
    numbered = Features.from_array(X.load(), X.table.assign(subject=range(8)), X.classes)
    assert [len(fold.test) for fold in SubjectKFold().folds(numbered, 0)] == [2] * 4


def test_window_kfold_is_stratified_and_owns_up_to_its_leak(cohort):
    X = cohort({"A": 3, "B": 1}, windows=20)
    folds = WindowKFold().folds(X, 0)
    assert [cv.leaky for cv in (WindowKFold(), *HONEST)] == [True, False, False, False]
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(len(X)))
    for fold, again in zip(folds, WindowKFold().folds(X, 0), strict=True):
        assert np.bincount(X.y[fold.test]).tolist() == [15, 5]
        assert who(X, fold.train) & who(X, fold.test)
        assert not set(fold.train) & set(fold.test)
        assert np.array_equal(fold.test, again.test)


@pytest.mark.parametrize(
    ("cv", "design", "message"),
    [
        (SubjectKFold(), {"A": 9, "B": 3}, r"too few people: 9 A, 3 B\. 4 folds .* cv\.n_splits"),
        (SubjectKFold(), {"AB": 3}, "too few people: 3 A, 3 B"),
        (Holdout(), {"A": 9, "B": 1}, "too few people: 9 A, 1 B"),
        (Holdout(), {"AB": 1, "BC": 1, "AC": 1}, "Fold 0 of Holdout tests nobody. People: 2 A, 2 B, 2 C"),
        (LeaveSubjectOut(), {"A": 1, "B": 5}, "too few people: 1 A, 5 B"),
        (WindowKFold(), {"A": 1, "B": 1}, "2 windows for 4 folds"),
    ],
)
def test_too_few_people_are_counted_in_the_message(cohort, cv, design, message):
    with pytest.raises(InputError, match=message):
        cv.folds(cohort(design, windows=1), 0)


def test_a_class_without_windows_is_named(cohort):
    X = cohort({"A": 4, "B": 4})
    with pytest.raises(InputError, match=r"No usable window is of class B\. People left: 4 A"):
        SubjectKFold().folds(X[X.y == 0], 0)


@pytest.mark.parametrize(
    ("splits", "message"),
    [
        ([([0, 1, 4, 5], [2, 3]), ([0, 1, 2, 4, 5], [3])], "Fold 1 of Given has A01 in both training and test"),
        ([([0, 1, 2, 3], [4, 5])], "nobody of class B to train on"),
        ([([0, 1, 4, 5], [])], "tests nobody"),
        ([], "Given made no folds"),
    ],
)
def test_the_guard_stops_a_faulty_splitter(cohort, splits, message):
    with pytest.raises(InputError, match=message):
        Given(splits=splits).folds(cohort({"A": 2, "B": 2}, windows=2), 0)


def test_the_guard_stops_a_split_between_the_sessions_of_one_person(cohort):
    X = cohort({"AB": 2}, windows=1)
    with pytest.raises(InputError, match="AB01 in both"):
        Given(splits=[([0, 1, 2], [3])]).folds(X, 0)


def test_a_splitter_may_yield_masks(cohort):
    mask = np.array([True, False, True, False])
    (fold,) = Given(splits=[(~mask, mask)]).folds(cohort({"A": 2, "B": 2}, windows=1), 0)
    assert (fold.train.tolist(), fold.test.tolist()) == ([1, 3], [0, 2])
