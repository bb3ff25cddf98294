"""What an observer of a cross-validation is told, and when."""

import pickle

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

from pdeeg.base.parallel import Compute
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.observer import Observer
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.models.base import Classifier

EVENTS = []


class TwoEpochs(Classifier):
    def fit(self, X, y, monitor=None):
        self.history_ = [{"epoch": 1, "loss": 0.5}, {"epoch": 2, "loss": np.nan}]
        for row in self.history_:
            EVENTS.append("train")
            monitor.epoch_done(row["epoch"], row)
        return self

    def predict_proba(self, X):
        return np.full((len(X), 2), 0.5)

    def save(self, folder):
        pass

    @classmethod
    def load(cls, folder):
        return cls()


class Notes(Observer):
    def __init__(self):
        self.epochs, self.folds = [], []
        EVENTS.clear()

    def __reduce__(self):
        raise AssertionError("An observer was sent to a worker.")

    def epoch_done(self, fold, row):
        EVENTS.append("epoch")
        self.epochs.append({"fold": fold, **row})

    def fold_done(self, fold, row):
        EVENTS.append("fold")
        self.folds.append(row)


class Pickling(Compute):
    def map(self, function, items, *, threaded=False):
        return map(pickle.loads(pickle.dumps(function)), items)


def observed(X, **options):
    notes = Notes()
    found = cross_validate(TwoEpochs(), X, SubjectKFold(n_splits=2), observer=notes, **options)
    assert_frame_equal(pd.DataFrame(notes.epochs), found.history)
    assert_frame_equal(pd.DataFrame(notes.folds), found.folds)
    return " ".join(EVENTS)


def test_each_epoch_and_fold_is_told_once_as_soon_as_it_can_be(cohort, tmp_path):
    X = cohort({"A": 4, "B": 4})
    assert observed(X, store=tmp_path) == " ".join(["train epoch train epoch fold"] * 2)
    assert observed(X, store=tmp_path) == " ".join(["epoch epoch fold"] * 2)
    assert observed(X, compute=Pickling()) == " ".join(["train train epoch epoch fold"] * 2)
