"""Who trains and who is tested. A splitter sees only the table of items, never their values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from annotated_types import Interval
from numpy.typing import NDArray

from pdeeg.base.bounds import Count, Several
from pdeeg.base.errors import InputError, listing
from pdeeg.base.seeds import derive_seed
from pdeeg.data.spreadsheet import as_number
from pdeeg.models.sampling import deal, shuffled_strata, take_share
from pdeeg.targets.classes import head_count
from pdeeg.transforms.features import Features

Rows = NDArray[np.intp]
Split = tuple[int, Rows, Rows]  # The repeat, the training rows and the test rows

_MOST_CODED_CLASSES = 3  # A label with more numbers than this, and few people for each, is a score.


@dataclass(frozen=True)
class Fold:
    """Rows of the features. Folds are numbered from 0 through all repeats."""

    number: int
    repeat: int
    train: Rows
    test: Rows


@dataclass(frozen=True, kw_only=True)
class Splitter(ABC):
    """A way to split. A new one gives `split`, and `folds` checks what that yields.

    For a target without classes, ``label`` holds its strata in `split`, and its groups in `check`.

    Parameters
    ----------
    score_training
        Also score each fold's model on its own training items, as the ``train_`` columns of ``folds.csv``.
    """

    leaky: ClassVar[bool] = False
    paired: ClassVar[bool] = False  # Whether AUC compares only people who were held out together.

    score_training: bool = False

    @abstractmethod
    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]: ...

    def check(self, table: pd.DataFrame) -> None:
        """Raise `InputError` if there are too few people. ``table`` needs only subject and label."""
        require_people(table, 2, "One person of each class must be left to train on while another is tested.")

    def folds(self, X: Features, seed: int) -> list[Fold]:
        """Return the folds, or stop if one tests a person whom it trains on."""
        grouped = X.table.assign(label=X.target.groups(X.table["label"]))
        if absent := [label for label in X.classes if label not in set(grouped["label"])]:
            raise InputError(f"No usable window is of class {listing(absent)}. People left: {head_count(grouped)}.")
        self.check(grouped)
        person, people = pd.factorize(X.table["subject"])
        y, name, stratified = X.y, type(self).__name__, X.table.assign(label=X.target.strata(X.table))
        folds = [
            Fold(number, repeat, X.positions(train), X.positions(test))
            for number, (repeat, train, test) in enumerate(self.split(stratified, seed))
        ]
        if not folds:
            raise InputError(f"{name} made no folds. People: {head_count(grouped)}. Choose another cv.")
        for fold in folds:
            if not len(fold.test):
                raise InputError(
                    f"Fold {fold.number} of {name} tests nobody. People: {head_count(grouped)}. "
                    "Choose another cv, or add people."
                )
            if not self.leaky and len(both := np.intersect1d(person[fold.train], person[fold.test])):
                raise InputError(
                    f"Fold {fold.number} of {name} has {listing(people[both], most=10)} in both training "
                    "and test, so its scores would not hold for a new person. Split by subject."
                )
            if absent := [label for code, label in enumerate(X.classes) if code not in y[fold.train]]:
                raise InputError(
                    f"Fold {fold.number} has nobody of class {listing(absent)} to train on. People: "
                    f"{head_count(grouped)}. Choose another cv, or add people."
                )
        return folds

    def balanced(self, X: Features, folds: list[Fold], seed: int) -> list[Fold]:
        """Return the folds as models are trained on them, which may leave people out to keep the class shares."""
        return folds


@dataclass(frozen=True, kw_only=True)
class SubjectKFold(Splitter):
    """People are dealt into ``n_splits`` folds class by class, afresh in each of ``n_repeats``."""

    n_splits: Several = 4
    n_repeats: Count = 1

    def check(self, table: pd.DataFrame) -> None:
        super().check(table)
        fix = "Lower cv.n_splits, or use cv=leave_subject_out."
        require_people(table, self.n_splits, f"{self.n_splits} folds need as many people of each class. {fix}")

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for repeat in range(self.n_repeats):
            for people in deal(_shuffled_strata(table, derive_seed(seed, "split", repeat)), self.n_splits):
                yield repeat, *leave_out(table, people)


@dataclass(frozen=True, kw_only=True)
class Holdout(Splitter):
    """A share ``test_size`` of each class's people is tested, drawn afresh in each of ``n_repeats``."""

    test_size: Annotated[float, Interval(gt=0, lt=1)] = 0.25
    n_repeats: Count = 1

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for repeat in range(self.n_repeats):
            strata = _shuffled_strata(table, derive_seed(seed, "split", repeat))
            yield repeat, *leave_out(table, np.array(take_share(strata, self.test_size)))


@dataclass(frozen=True, kw_only=True)
class LeaveSubjectOut(Splitter):
    """One fold for each person.

    Parameters
    ----------
    rebalance
        Also keep one random person of every other class out of each fold's training. Otherwise the smaller share of
        the tested person's class gives their label away to any model that follows or corrects for class shares.
    """

    rebalance: bool = True

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for person in sorted(table["subject"].unique()):
            yield 0, *leave_out(table, np.array([person]))

    def balanced(self, X: Features, folds: list[Fold], seed: int) -> list[Fold]:
        if not self.rebalance:
            return folds
        rng, subjects = np.random.default_rng(derive_seed(seed, "rebalance")), X.table["subject"].to_numpy()
        groups = [
            people for people in shuffled_strata(subjects, X.target.groups(X.table["label"]), rng) if len(people) > 1
        ]
        balanced = []
        for fold in folds:
            resting = [rng.choice(people) for people in groups if subjects[fold.test[0]] not in people]
            balanced.append(replace(fold, train=fold.train[~np.isin(subjects[fold.train], resting)]))
        return balanced


@dataclass(frozen=True, kw_only=True)
class WindowKFold(Splitter):
    """Items are dealt into folds whoever they belong to. A model can then score by recognising people."""

    leaky: ClassVar[bool] = True

    n_splits: Several = 4

    def check(self, table: pd.DataFrame) -> None:
        """Accept any cohort: a split by window needs no minimum of people."""

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        if len(table) < self.n_splits:
            raise InputError(f"There are {len(table)} windows for {self.n_splits} folds. Lower cv.n_splits.")
        order = np.random.default_rng(derive_seed(seed, "split", 0)).permutation(len(table))
        order = order[np.argsort(table["label"].to_numpy()[order], kind="stable")]
        for fold in range(self.n_splits):
            test = np.sort(order[fold :: self.n_splits])
            yield 0, np.setdiff1d(order, test), test


def leave_out(table: pd.DataFrame, people: NDArray[np.generic]) -> tuple[Rows, Rows]:
    """Return the rows of everyone else, and those of ``people``."""
    tested = table["subject"].isin(people).to_numpy()
    return np.flatnonzero(~tested), np.flatnonzero(tested)


def require_people(table: pd.DataFrame, fewest: int, reason: str) -> None:
    counts = table.groupby("label")["subject"].nunique()
    if counts.min() >= fewest:
        return
    if len(counts) > _MOST_CODED_CLASSES and all(math.isfinite(as_number(str(label))) for label in counts.index):
        raise InputError(
            f"data.label has {len(counts)} different numbers, each of which is taken for a class. To predict the "
            "number, add target=score. To tell low from high, add data.threshold=VALUE."
        )
    raise InputError(f"There are too few people: {head_count(table)}. {reason}")


def _shuffled_strata(table: pd.DataFrame, seed: int) -> list[NDArray[np.generic]]:
    return shuffled_strata(table["subject"], table["label"], np.random.default_rng(seed))
