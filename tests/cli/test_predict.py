"""A stored model on new files: from the command line, and through MLflow."""

import json
import shutil
import warnings
from pathlib import Path
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.models.stored import Pipeline
from pdeeg.predict.predictor import Predictor
from pdeeg.runs.train import train
from pdeeg.tracking.store import open_store, tracking_uri


def trained(*words):
    built = experiment(compose(["cv.n_splits=2", *words]))
    run, X = train(built), built.extraction.features
    own = X[(X.table["recording"] == built.cohort.sources[0].path.name).to_numpy()]
    expected = Pipeline.load(run.folder / "model").model.predict_proba(own.unlabelled()).mean(axis=0)
    files = [source.path for source in built.cohort.sources]
    return SimpleNamespace(folder=run.folder, id=run.result.info.mlflow_run_id, files=files, expected=expected)


@pytest.fixture(scope="module")
def run(tmp_path_factory, template_home):
    """A run on eleven of twelve people. ``expected`` is its model's answer from the first one's training features."""
    home = tmp_path_factory.mktemp("trained")
    shutil.copy(template_home / "mlflow.db", home)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDEEG_HOME", str(home))
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        root = home / "cohort"
        sizes = ["data.n_per_group=6", "data.duration=32", "data.effect=3"]
        last = experiment(compose([f"data.root={root}", *sizes])).cohort.sources[-1]
        new = shutil.move(last.path, home / f"new{last.path.suffix}")
        found = trained("model=logistic", "data=bids", f"data.root={root}")
    root.rename(home / "elsewhere")
    shutil.rmtree(home / "cache")
    found.known = home / "elsewhere" / found.files[0].relative_to(root)
    found.home, found.new, found.new_label = home, Path(new), last.label
    return found


@pytest.fixture(scope="module")
def predictor(run):
    return Predictor.load(run.folder / "model")


def read(path):
    return mne.io.read_raw(path, preload=True, verbose="error")


def saved(raw, path):
    raw.save(path, verbose="error")
    return path


def codes(prediction):
    return {notice.code for notice in prediction.notices}


def test_a_training_file_gets_the_answer_of_its_training_features_and_a_warning(run, pdeeg, own_workspace):
    done = pdeeg("predict", run.folder, run.known, "--json")
    (found,) = json.loads(done.out)
    assert (done.code, found["file"], found["error"]) == (0, str(run.known), None)
    assert list(found["probabilities"].values()) == pytest.approx(run.expected, abs=1e-9)
    assert {"training_recording", "simulated_data"} <= {warning["code"] for warning in found["warnings"]}
    assert (found["quality"]["windows_kept"], found["quality"]["seconds_used"]) == (8, 32)
    assert not list(own_workspace.iterdir())


def test_a_resampled_reordered_and_converted_copy_gets_nearly_the_same(run, predictor, tmp_path):
    raw = read(run.known).resample(500, verbose="error")
    raw.reorder_channels(raw.ch_names[::-1]).rename_channels(lambda name: f"EEG {name.upper()}-REF")
    raw.export(tmp_path / "copy.vhdr", verbose="error")
    original, copy = predictor.predict(run.known), predictor.predict(tmp_path / "copy.vhdr")
    pd.testing.assert_frame_equal(copy.course, original.course, atol=0.02)
    assert codes(copy) == {"training_recording"}


def test_a_new_person_of_the_same_cohort_is_classified_without_a_warning(run, predictor):
    found = predictor.predict(run.new)
    assert (found.label, codes(found)) == (run.new_label, set())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: np.random.default_rng(0).normal(0, x.std(), x.shape), "much faster"),
        (lambda x: x / 30, "its amplitude is 0."),
        (lambda x: x * np.resize([2, *[0.05] * 9], (len(x), 1)), "spread differently"),
    ],
)
def test_a_recording_unlike_the_training_data_is_said_to_be(run, predictor, tmp_path, change, words):
    raw = read(run.new).apply_function(change, channel_wise=False, verbose="error")
    (notice,) = (
        n for n in predictor.predict(saved(raw, tmp_path / "x_raw.fif")).notices if n.code == "unlike_training"
    )
    assert words in notice.message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda raw: raw.drop_channels(["O1", "Cz", "F3", "F4", "P3"]), "needs: Cz, F3, F4, O1, P3."),
        (lambda raw: raw.resample(64, verbose="error"), "nothing above 32 Hz, and the model uses frequencies up to 45"),
        (lambda raw: raw.apply_function(lambda x: x * 1000, verbose="error"), "Check the unit"),
        (lambda raw: raw.apply_function(lambda x: x * 0, verbose="error"), "flat"),
        (lambda raw: raw.crop(0, 1), "too short"),
    ],
)
def test_a_file_that_cannot_be_classified_is_told_why(run, predictor, tmp_path, change, words):
    found = predictor.attempt(saved(change(read(run.new)), tmp_path / "x_raw.fif"))
    assert found.probabilities is None
    assert words in found.error
    assert "x_raw.fif" in found.error


def test_missing_channels_are_interpolated_and_named_up_to_the_share_allowed(run, predictor, pdeeg, tmp_path):
    path = saved(read(run.new).drop_channels(["O1", "Cz"]), tmp_path / "x_raw.fif")
    found = predictor.predict(path)
    assert found.label == run.new_label
    assert ["Cz, O1 (in x_raw.fif)" in n.message for n in found.notices if n.code == "interpolated_channels"] == [True]
    done = pdeeg("predict", run.folder, path, "--json", "--max-missing", "0.1")
    assert "2 of 19, and at most 10%" in json.loads(done.out)[0]["error"]


def test_a_bad_file_loses_no_other_and_the_page_carries_the_cautions(run, pdeeg, tmp_path):
    bad = tmp_path / "<b>bad.edf"
    bad.write_text("no EEG")
    done = pdeeg("predict", run.folder, bad, run.new, "--json", "--out", tmp_path / "page.html")
    assert done.code == 1
    assert [found["label"] for found in json.loads(done.out)] == [None, run.new_label]
    assert "1 of 2 files" in done.err
    assert bad.name in done.err
    page = (tmp_path / "page.html").read_text()
    auc = json.loads((run.folder / "metrics.json").read_text())["subject"]["auc"]
    for words in ("research use only", f"AUC<b>{auc:.3f}", "trained on simulated", "&lt;b&gt;bad.edf"):
        assert words in page


def test_a_run_without_a_final_model_says_so(run, pdeeg, tmp_path):
    shutil.copytree(run.folder, tmp_path / "run", ignore=shutil.ignore_patterns("model"))
    done = pdeeg("predict", tmp_path / "run", run.new)
    assert (done.code, done.out) == (1, "")
    assert "final_fit=true" in done.err


def test_the_stored_model_names_no_person_and_no_place(run):
    for name in ("seen.json", "MLmodel", "requirements.txt", "conda.yaml", "python_env.yaml"):
        text = (run.folder / "model" / name).read_text()
        assert not [word for word in ("sub-", "://", str(run.home)) if word in text]


@pytest.fixture
def mlflow():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Any type hint is inferred")  # About MLflow's own classes.
        import mlflow.pyfunc
    return mlflow


def test_mlflow_loads_and_registers_the_model_and_follows_a_move(run, mlflow, pdeeg, tmp_path, monkeypatch):
    def enter(home):
        monkeypatch.setenv("PDEEG_HOME", str(home))
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{home / 'mlflow.db'}")
        open_store()

    enter(shutil.copytree(run.home, tmp_path / "first", ignore=shutil.ignore_patterns("runs", "elsewhere")))
    table = mlflow.pyfunc.load_model(f"runs:/{run.id}/model").predict([run.known, "absent.edf"])
    assert table.filter(like="p_").iloc[0].tolist() == pytest.approx(run.expected)
    assert table["warnings"][0] == "training_recording, simulated_data"
    assert "no such file" in table["error"][1]

    mlflow.register_model(f"runs:/{run.id}/model", "marker")
    enter((tmp_path / "first").rename(tmp_path / "moved"))
    table = mlflow.pyfunc.load_model("models:/marker/1").predict(pd.DataFrame({"age": [60], "file": [str(run.new)]}))
    assert table["label"].tolist() == [run.new_label]
    done = pdeeg("predict", run.id, run.new, "--json")
    assert json.loads(done.out)[0]["label"] == run.new_label


@pytest.mark.slow
def test_a_network_is_an_mlflow_model_too(home, tiny, mlflow, monkeypatch):
    run = trained("model=spectnet", "model.epochs=1", *tiny)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", tracking_uri())
    table = mlflow.pyfunc.load_model(f"runs:/{run.id}/model").predict([str(run.files[0])])
    assert table.filter(like="p_").iloc[0].tolist() == pytest.approx(run.expected, abs=1e-5)


@pytest.mark.slow
def test_a_model_of_sleep_stages_uses_those_stages_of_a_new_night(home, pdeeg, tmp_path):
    run = trained("model=logistic", "data=demo_sleep", "data.n_per_group=3", "data.duration=600", "data.stages=N2")

    def answer(*words):
        return json.loads(pdeeg("predict", run.folder, *words, "--json").out)[0]

    assert list(answer(run.files[0])["probabilities"].values()) == pytest.approx(run.expected, abs=1e-9)
    night = saved(read(run.files[0]).set_annotations(None).crop(0, 240), tmp_path / "night_raw.fif")
    assert "Automatic staging needs 300 s" in answer(night)["error"]
    (tmp_path / "night_raw_hypnogram.txt").write_text("W\n" * 4 + "N2\n" * 4)
    (tmp_path / "other.txt").write_text("N2\n" * 2 + "REM\n" * 6)
    (tmp_path / "awake.txt").write_text("W\n" * 8)
    assert answer(night)["quality"]["seconds_used"] == 120
    assert answer(night, "--hypnogram", tmp_path / "other.txt")["quality"]["seconds_used"] == 60
    (tmp_path / "coded.txt").write_text("7\n" * 3 + "2\n" * 5)
    coded = answer(night, "--hypnogram", tmp_path / "coded.txt", "--stage-codes", "7:N2,2:W")
    assert coded["quality"]["seconds_used"] == 88  # 90 s in whole windows
    assert "has no N2" in answer(night, "--hypnogram", tmp_path / "awake.txt")["error"]
