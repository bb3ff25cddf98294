import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.neighbors import KNeighborsClassifier

from pdeeg.base import parallel
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.parallel import Compute
from pdeeg.evaluate.crossval import cross_validate, per_person
from pdeeg.evaluate.metrics import point_metrics
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.evaluate.splits import LeaveSubjectOut, SubjectKFold, WindowKFold
from pdeeg.models.base import Classifier
from pdeeg.models.classical.tabular import Tabular
from pdeeg.targets.class_metrics import METRICS


@pytest.fixture
def spy():
    """A model that notes what it is shown, and is interrupted in fit number ``stop_at``."""

    class Spy(Classifier):
        fits, asked, stop_at, answer = [], [], None, 0.5

        def fit(self, X, y, monitor=None):
            if len(self.fits) == self.stop_at:
                raise KeyboardInterrupt
            self.fits.append(set(X.table["subject"]))
            self.history_ = [{"epoch": 1, "train_loss": np.float32(0.25), "val_auc": np.nan}]
            self.notices_ = [Notice("small_cohort", "Few people.")]
            self.details_ = {"seed": self.random_state, "kept": np.arange(2)}
            return self

        def predict_proba(self, X):
            self.asked.append(X.table)
            return np.full((len(X), 2), self.answer)

        def save(self, folder):
            (folder / "spy").touch()

        @classmethod
        def load(cls, folder):
            return cls()

    return Spy


def auc(found):
    return point_metrics(found.predictions, found.classes)["auc"]


@pytest.mark.parametrize("design", [{"A": 16, "B": 8}, {"A": 8, "B": 8, "C": 8}, {"AB": 12}], ids=str)
def test_a_planted_effect_is_found(cohort, logistic, design):
    X = cohort(design, effect=6)
    found = cross_validate(logistic, X, SubjectKFold())
    assert auc(found) > 0.9
    assert len(found.predictions) == sum(len(labels) * count for labels, count in design.items())
    assert not hasattr(logistic, "estimator_")


def test_shuffled_labels_hide_the_effect(cohort, logistic):
    X = cohort({"A": 60, "B": 60}, effect=6)
    assert auc(cross_validate(logistic, shuffle_labels(X, 0), SubjectKFold())) == pytest.approx(0.5, abs=0.2)


def test_without_an_effect_only_the_leaky_split_scores(cohort):
    X = cohort({"A": 60, "B": 60}, windows=8, fingerprint=4)
    model = Tabular(estimator=KNeighborsClassifier(3))
    leaky = cross_validate(model, X, WindowKFold())
    assert auc(cross_validate(model, X, SubjectKFold())) == pytest.approx(0.5, abs=0.2)
    assert auc(leaky) > 0.98
    assert set(leaky.predictions["fold"]) == {-1}


def test_leaving_one_out_does_not_tilt_the_prior_against_that_person(cohort, logistic):
    X = cohort({"A": 4, "B": 2})
    blank = type(X).from_array(np.zeros(X.shape), X.table, X.classes)
    found = cross_validate(logistic, blank, LeaveSubjectOut())
    assert found.predictions["p_B"].to_numpy() == pytest.approx(0.5)
    assert found.folds["subject_auc"].isna().all()


def test_a_model_sees_neither_test_people_nor_test_labels(cohort, spy):
    X = cohort({"A": 4, "B": 4})
    found = cross_validate(spy(), X, SubjectKFold(n_repeats=2))
    assert len(spy.fits) == 8
    for trained, asked in zip(spy.fits, spy.asked, strict=True):
        assert trained == set(X.table["subject"]) - set(asked["subject"])
        assert set(asked["label"]) == {""}
    assert list(found.predictions) == ["subject", "label", "repeat", "fold", "p_A", "p_B"]
    assert found.predictions.groupby("subject")["repeat"].agg(list).tolist() == [[0, 1]] * 8
    assert found.folds[["n_train", "n_test"]].to_numpy().tolist() == [[6, 2]] * 8
    assert len({details["seed"] for details in found.details}) == 8
    assert found.notices == (Notice("small_cohort", "Few people."),)


def test_a_person_scores_the_mean_of_their_windows():
    windows = pd.DataFrame({"subject": "s", "label": list("AAB"), "repeat": 0, "fold": 2, "p_B": [0.1, 0.5, 0.9]})
    found = per_person(windows.assign(p_A=1 - windows["p_B"]), "AB")
    assert found["p_B"].tolist() == pytest.approx([0.3, 0.9])


def test_probabilities_that_are_not_numbers_stop_the_run(cohort, spy):
    spy.answer = np.nan
    with pytest.raises(InputError, match=r"Spy\.predict_proba must give finite values"):
        cross_validate(spy(), cohort({"A": 4, "B": 4}), SubjectKFold())


def test_an_interrupted_run_fits_only_the_folds_that_it_lacks(cohort, spy, tmp_path):
    X = cohort({"A": 4, "B": 4})
    whole = cross_validate(spy(), X, SubjectKFold())
    spy.stop_at = 4 + 3
    with pytest.raises(KeyboardInterrupt):
        cross_validate(spy(), X, SubjectKFold(), store=tmp_path)
    spy.stop_at = None
    resumed = cross_validate(spy(), X, SubjectKFold(), store=tmp_path)
    assert spy.fits[4:] == spy.fits[:4]
    assert_frame_equal(resumed.history, whole.history)
    assert (resumed.notices, resumed.details) == (whole.notices, whole.details)
    assert len(list(tmp_path.glob("*/spy"))) == 4


def test_damaged_folds_are_fitted_again(cohort, logistic, tmp_path):
    X = cohort({"A": 5, "B": 5}, effect=1)
    first = cross_validate(logistic, X, SubjectKFold(), store=tmp_path)
    (tmp_path / "0" / "fold.json").write_text("{")
    (tmp_path / "1" / "probabilities.npy").write_bytes(b"")
    shutil.copy(tmp_path / "0" / "probabilities.npy", tmp_path / "2")
    assert_frame_equal(cross_validate(logistic, X, SubjectKFold(), store=tmp_path).windows, first.windows)


@pytest.mark.slow
def test_the_seed_changes_the_result_and_workers_do_not(cohort, monkeypatch):
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_SHARING", -1)
    X, model = cohort({"A": 6, "B": 6}), Tabular(estimator=ExtraTreesClassifier(5), items_per_person=2)
    alone = cross_validate(model, X, SubjectKFold(), 0, Compute(1)).windows
    assert_frame_equal(cross_validate(model, X, SubjectKFold(), 0, Compute(2)).windows, alone, check_exact=True)
    assert not cross_validate(model, X, SubjectKFold(), 1, Compute(1)).windows.equals(alone)


def test_a_result_comes_back_from_its_folder(cohort, logistic, tmp_path):
    X = cohort({"A": 4, "B": 4})
    X = replace(X, table=X.table.replace({"subject": {"A00": "007", "A01": "NA", "B00": "=1+1"}}))
    found = cross_validate(logistic, X, SubjectKFold())
    tables = {name: getattr(found, name) for name in ("predictions", "windows", "folds", "history")}
    tables["quality"] = pd.DataFrame({"subject": ["007"], "recording": ["1"], "kept": [3]})
    metrics = {"format": 1, "classes": ["A", "B"], **found.scores(), "warnings": []}
    info = RunInfo(name="n", model="logistic", transform="bandpower", data="demo")
    with pytest.raises(InputError, match="not a finished run"):
        RunResult.read(tmp_path)
    RunResult(info=info, config={"seed": 0}, metrics=metrics, **tables).write(tmp_path)
    back = RunResult.read(tmp_path)
    assert (back.info, back.config, back.metrics, back.classes) == (info, {"seed": 0}, metrics, ("A", "B"))
    assert set(metrics["window"]) == {"confusion", *METRICS, *(f"{name}_ci" for name in METRICS)}
    for name, table in tables.items():
        assert_frame_equal(getattr(back, name), table, check_exact=True)

    (tmp_path / "config.yaml").unlink()
    with pytest.raises(InputError, match=r"config\.yaml is missing or damaged"):
        RunResult.read(tmp_path)
