import json
import shutil
import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import VotingClassifier
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler
from sklearn.svm import LinearSVC

import pdeeg
from pdeeg.api.store import store_epochs, store_raw
from pdeeg.base.as_config import as_config
from pdeeg.base.errors import InputError
from pdeeg.cli import main
from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.data.readers import EegFile
from pdeeg.data.single import single_source
from pdeeg.runs.settings import config_of

CHANNELS = ["Fz", "Cz", "Pz", "Oz"]
GROUPS = ["HC", "PD"] * 4
QUICK = {"model": "logistic", "cv": 2, "overrides": ["compute.n_jobs=1"]}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("PDEEG_HOME", str(home))
    monkeypatch.chdir(home)
    return home


def raw_of(group, seed):
    rng, time = np.random.default_rng(seed), np.arange(16 * 128) / 128
    rhythm = np.sin(2 * np.pi * ({"HC": 10, "PD": 6}[group] + rng.uniform(-0.5, 0.5)) * time)
    signal = 1e-5 * (rng.normal(size=(len(CHANNELS), len(time))) + rhythm)
    return mne.io.RawArray(signal, mne.create_info(CHANNELS, 128, "eeg"), verbose="error")


@pytest.fixture
def raws():
    return [raw_of(group, seed) for seed, group in enumerate(GROUPS)]


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(40, 3)), columns=["a", "b", "c"])
    return table.assign(change=table["a"] + rng.normal(0, 0.2, 40), years=rng.normal(60, 5, 40))


@pytest.mark.slow
def test_objects_give_the_command_lines_numbers_and_a_run_that_outlasts_the_cache(raws, home):
    quick = pdeeg.cross_validate(raws, GROUPS, **QUICK)
    assert [path.name for path in home.iterdir()] == ["cache"]
    assert quick.metrics["subject"]["auc"] == 1
    with pytest.raises(InputError, match="out="):
        quick.predict(raws[0])

    pdeeg.cross_validate(raws, GROUPS, out="first", **QUICK)
    shutil.rmtree(home / "cache")
    assert main(["train", "--from", "first/config.yaml", "out=again"]) == 0
    pd.testing.assert_frame_equal(quick.predictions, pd.read_csv("again/predictions.csv"))
    assert quick.metrics == json.loads((home / "again" / "metrics.json").read_text())
    assert pdeeg.load("first").predict(raw_of("PD", 99)).label == "PD"

    script = (
        "import sys, pdeeg; assert 'numpy' not in sys.modules; pdeeg.load('first'); assert 'mlflow' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_raw_keeps_its_signal_bad_channels_and_annotations(raws, tmp_path):
    raw = raws[0].set_annotations(mne.Annotations([5], [2], ["BAD_move"])).crop(2)
    raw.info["bads"], raw.info["line_freq"] = ["Cz"], 60
    source = single_source(store_raw(raw, tmp_path))
    file = EegFile(source.path)
    assert (source.bad_channels, source.line_freq) == (("Cz",), 60)
    assert [(span.onset, span.duration, span.condition) for span in file.annotations] == [(3, 2, "BAD_move")]
    np.testing.assert_array_equal(file.read(CHANNELS, 0, raw.n_times), raw.get_data() * 1e6)


def test_epochs_are_stretches_with_their_own_annotations(raws, tmp_path):
    raw = raws[0].set_annotations(mne.Annotations([4.5], [0.5], ["blink"]))
    file = EegFile(store_epochs(mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")[::2], tmp_path))
    assert [(span.onset, span.duration) for span in file.stretches] == [(0, 2), (2, 2), (4, 2), (6, 2)]
    assert [(span.onset, span.duration) for span in file.annotations] == [(2.5, 0.5)]


def test_each_epoch_is_an_item_with_its_own_label(raws):
    def both(first, second):
        data = np.concatenate([raw.get_data().reshape(4, 8, 256).swapaxes(0, 1) for raw in (first, second)])
        events = np.c_[np.arange(16) * 256, np.zeros(16, int), np.repeat([1, 2], 8)]
        return mne.EpochsArray(data, first.info, events, event_id={"off": 1, "on": 2}, verbose="error")

    epochs = [both(*raws[start : start + 2]) for start in range(0, 8, 2)]
    result = pdeeg.cross_validate(epochs, "events", **QUICK)
    assert (len(result.run.windows), result.metrics["n_subjects"], result.metrics["subject"]["auc"]) == (64, 4, 1)
    by_value = pdeeg.cross_validate(epochs, [["off"] * 8 + ["on"] * 8] * 4, **QUICK)
    pd.testing.assert_frame_equal(result.predictions, by_value.predictions)


def test_labels_and_covariates_never_become_features(table, home):
    words = ["covariates.remove=[years]", "compute.n_jobs=1"]
    result = pdeeg.cross_validate(table, table["change"].to_numpy(), target="score", model=Ridge(), overrides=words)
    (stored,) = home.glob("cache/objects/*/*/features.tsv")
    assert list(pd.read_csv(stored, sep="\t")) == ["participant_id", "a", "b", "c"]
    assert result.metrics["subject"]["r"] > 0.9
    np.testing.assert_allclose(result.predictions["label"], table["change"], atol=1e-4)


@pytest.mark.slow
def test_a_model_of_features_predicts_rows(table):
    table = table.drop(columns="years")
    result = pdeeg.cross_validate(table, "change", target="score", out="run", **QUICK)
    pd.testing.assert_frame_equal(result.predictions, pd.read_csv("run/predictions.csv"))
    assert result.predictions["label"].min() < 0
    rows = pd.DataFrame({"c": [0.0, 0.0], "b": [0.0, 0.0], "a": [-1.0, 1.0]})
    low, high = pdeeg.load("run").predict(rows)
    assert low.predicted < 0 < high.predicted == pytest.approx(result.predict(rows.iloc[1]).predicted)


@pytest.mark.parametrize("model", [LinearSVC(), make_pipeline(FunctionTransformer(lambda x: x), GaussianNB())])
def test_rows_of_one_person_stay_together_whatever_the_estimator(table, model):
    labels = np.where(table["change"] > 0, "<b>up", "down")
    result = pdeeg.cross_validate(table[["a", "b"]], labels, subjects=np.arange(40) // 2, **QUICK | {"model": model})
    assert result.metrics["n_subjects"] == 20
    assert result.metrics["subject"]["auc"] > 0.9
    assert (result.run.windows.groupby("subject")["fold"].nunique() == 1).all()
    assert "&lt;b&gt;up" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_an_estimator_is_rebuilt_from_its_config():
    vote = VotingClassifier([("one", LogisticRegression(C=3, class_weight={0: 1, 1: 2})), ("two", GaussianNB())])
    model = make_pipeline(MinMaxScaler((-1, 1)), SelectKBest(f_regression, k=2), vote)
    config = compose(["model=logistic", "model.steps.1.1.k=1"], parts={"model": as_config(model)})
    built = build.build(config["model"], "model")
    assert (built[0].feature_range, built[1].score_func, built[1].k) == ((-1, 1), f_regression, 1)
    assert built[2].estimators[0][1].get_params() == vote.estimators[0][1].get_params()
    with pytest.raises(InputError, match="names the function"):
        build.build({"_function_": "mutual_info"}, "model")


@pytest.mark.parametrize("words", [["model=auto", "covariates.remove=[age]"], ["model=svm", "search=tpe"]])
def test_an_experiment_of_objects_has_a_config_that_builds_it(words, home):
    experiment = build.experiment(compose(words))
    (home / "config.yaml").write_text(json.dumps(config_of(experiment)))
    again = build.experiment(compose([], home / "config.yaml"))
    assert (again.data, again.transform, again.covariates) == (
        experiment.data,
        experiment.transform,
        experiment.covariates,
    )
    assert as_config(again.model) == as_config(experiment.model)


def test_features_have_a_row_for_each_recording(raws):
    table = pdeeg.features(raws[:2], transform="bandpower", subjects=["hc", "pd"], overrides=["compute.n_jobs=1"])
    assert list(table["participant_id"]) == ["hc", "pd"]
    assert table["Oz_alpha"][0] > table["Oz_alpha"][1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": GROUPS[:3]}, "3 values"),
        ({"y": "group"}, "names no column"),
        ({"subjects": [None, *"abcdefg"]}, "no value at the positions 0"),
        ({"model": "logistc"}, "logistic"),
        ({"model": LinearSVC}, "an instance"),
        ({"classes": "PD"}, "not a list"),
        ({"seed": -1}, "seed=-1"),
        ({"overrides": ["cv.n_split=3"]}, "Did you mean cv.n_splits"),
        ({"data": np.zeros((8, 3))}, "DataFrame"),
    ],
)
def test_a_wrong_argument_is_named(raws, arguments, message):
    with pytest.raises(InputError, match=message):
        pdeeg.cross_validate(**{"data": raws, "y": GROUPS} | QUICK | arguments)
