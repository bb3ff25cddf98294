"""A held-out site has no say in how its fold's training recordings are cleaned."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
import yaml

from pdeeg.audit.refits import Refit, Refitter
from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.evaluate.fold import fit, fold_features
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.explain.command import held_out
from pdeeg.runs.train import labelled_features, train

CAP = ["C3", "C4", "Cz", "F3", "F4", "F7", "F8", "Fz", "O1", "O2", "P3", "P4", "Pz"]


def cohort(folder, channels=CAP, sfreq=128, odd=()):
    """Sites A and B have the whole cap at 128 Hz, and C what is given. The ``odd`` people have two channels."""
    folder.mkdir()
    rows = []
    for number in range(12):
        site, patient = "ABC"[number // 4], number % 2
        names, rate = (channels, sfreq) if site == "C" else (CAP, 128)
        names = CAP[:2] if number in odd else names
        rng = np.random.default_rng(number)
        slow = 30 * patient * np.sin(2 * np.pi * 6 * np.arange(12 * rate) / rate + rng.uniform(0, 6, (len(names), 1)))
        info = mne.create_info(names, rate, "eeg")
        raw = mne.io.RawArray((rng.normal(0, 10, slow.shape) + slow) * 1e-6, info, verbose="error")
        raw.save(folder / f"p{number}_eeg.fif", verbose="error")
        rows.append((f"p{number}", f"p{number}_eeg.fif", ["HC", "PD"][patient], site, 60 + number % 3))
    pd.DataFrame(rows, columns=["subject", "file", "group", "site", "age"]).to_csv(folder / "cohort.csv", index=False)
    words = ["data=table", f"data.table={folder / 'cohort.csv'}", "data.allow_duplicates=true"]
    return [*words, "model=logistic", "cv=leave_site_out"]


def last_fold(built, X=None):
    X = X or labelled_features(built)
    return fold_features(X, built.cv.folds(X, 0)[-1])


@pytest.mark.parametrize("more", [[], ["cv.test_sites=[C]", "covariates.remove=[age]"]])
def test_a_test_sites_montage_and_rate_change_nothing_that_its_fold_fits(tmp_path, more):
    same = experiment(compose([*cohort(tmp_path / "same"), *more]))
    other = experiment(compose([*cohort(tmp_path / "other", CAP[:-2], 100), *more]))
    assert not same.features.by_fold
    assert (len(other.cleaning.channels), other.cleaning.sfreq, other.cleaning.h_freq) == (11, 100, None)
    (X, fold), (Y, own) = last_fold(same), last_fold(other)
    assert X.axes == Y.axes
    pd.testing.assert_frame_equal(X[fold.train].table, Y[own.train].table)
    np.testing.assert_array_equal(X.load(fold.train), Y.load(own.train))
    first, second = fit(same.learner, X[fold.train], 0), fit(other.learner, Y[own.train], 0)
    np.testing.assert_array_equal(first.outputs(X[fold.test]), second.outputs(X[fold.test]))
    assert set(Y[own.test].table["site"]) == {"C"}
    assert any("P4, Pz (in p10_eeg.fif" in notice.message for notice in other.cohort.notices)


@pytest.mark.slow
def test_such_folds_are_searched_explained_and_audited(tmp_path, home):
    words = cohort(tmp_path / "c", CAP[:-2], 100, odd=[9])
    built = experiment(compose([*words, "search=tpe", "search.trials=2", "search.folds=2", "final_fit=false"]))
    run = train(built)
    assert "p9" not in set(run.result.predictions["subject"])
    assert (run.result.metrics["n_subjects"], run.result.metrics["subject"]["auc"]) == (11, 1)
    assert [fold.X.shape[1] for fold in held_out(built, run)] == [11, 11, 13]

    plain = experiment(compose(words))
    X = labelled_features(plain)
    assert Refitter(plain.learner, X, plain.cv)(Refit(share=0.5))["n_train"] == 4
    shuffled = shuffle_labels(X, 1, within_site=True)
    labels = [each.table.groupby("subject")["label"].first() for each in (X, shuffled, last_fold(plain, shuffled)[0])]
    assert (labels[0].equals(labels[2]), labels[1].equals(labels[2])) == (False, True)


@pytest.mark.parametrize(("equipment", "why"), [((CAP[:8], 128), "5 of 13"), ((CAP, 64), "too low a rate")])
def test_a_site_out_of_reach_stops_the_run_and_the_fix_works(tmp_path, equipment, why):
    built = experiment(compose(cohort(tmp_path / "c", *equipment)))
    with pytest.raises(InputError, match=f"No recording of C.*{why}.*preprocess.montage=shared"):
        built.check()
    built.changed(preprocess=replace(built.preprocess, montage="shared")).check()


def test_a_run_from_before_the_setting_keeps_its_channels(tmp_path):
    config = compose(cohort(tmp_path / "c", odd=[9]))
    assert len(experiment(config).cleaning.channels) == 13
    del config["preprocess"]["montage"], config["preprocess"]["max_missing"]
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    assert experiment(compose(base=tmp_path / "config.yaml")).cleaning.channels == ("C3", "C4")
