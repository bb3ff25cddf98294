"""What makes runs comparable in MLflow: live points, sweeps, logged models, and each workspace's artifacts."""

import importlib.util
import json
import shutil
import socket
import time
from dataclasses import replace

import pytest

from pdeeg.base.errors import InputError
from pdeeg.tracking import live
from pdeeg.tracking.fetch import run_folder
from pdeeg.tracking.run import tracked
from pdeeg.tracking.store import open_store


def all_runs():
    store = open_store()
    return store.client.search_runs([store.experiment_id], order_by=["start_time"])


def logged(result, folder):
    with tracked(result.info, {}) as run:
        result = replace(result, info=replace(result.info, mlflow_run_id=run.id, fingerprint="f00d"))
        result.write(folder)
        (folder / "model").mkdir(exist_ok=True)
        (folder / "model" / "weights").write_text("weights")
        run.log_result(result, folder)
    assert run.whole, run.trouble
    return run.id


def test_points_arrive_during_a_run_and_are_not_doubled_at_its_end(home, result, tmp_path, monkeypatch):
    monkeypatch.setattr(live, "_SECONDS_BETWEEN_BATCHES", 0.01)
    client = open_store().client
    with tracked(result.info, {}) as run:
        with run.live() as observer:
            observer.epoch_done(0, {"epoch": 1, "train_loss": 0.5, "val_loss": float("nan")})
            observer.fold_done(0, {"fold": 0, "subject_auc": 0.75})
            for _ in range(3000):
                if len(early := client.get_run(run.id).data.metrics) == 2:
                    break
                time.sleep(0.01)
            assert early == {"learning/train_loss/fold_0": 0.5, "fold/subject_auc": 0.75}
        run.log_result(result, tmp_path)
    assert sorted(point.step for point in client.get_metric_history(run.id, "learning/train_loss/fold_0")) == [1, 2]


def test_the_model_is_logged_once_with_its_scores_and_never_a_strangers_loader(home, result, tmp_path):
    folder = tmp_path / "run"
    (folder / "model").mkdir(parents=True)
    (folder / "model" / "MLmodel").write_text("loader_module: a_strangers")
    run_id = logged(result, folder)
    with tracked(replace(result.info, mlflow_run_id=run_id), {}) as again:
        again.log_result(replace(result, info=replace(result.info, fingerprint="f00d")), folder)
    store = open_store()
    (model,) = store.client.search_logged_models([store.experiment_id])
    assert (again.whole, model.name, model.source_run_id, model.status) == (True, "vmd_cnn", run_id, "READY")
    assert [output.model_id for output in store.client.get_run(run_id).outputs.model_outputs] == [model.model_id]
    assert [(m.value, m.dataset_name) for m in model.metrics if m.key == "subject_auc"] == [(0.8, "clinic: Group")]
    assert len(store.client.get_metric_history(run_id, "subject_auc")) == 1
    descriptions = [path.read_text() for path in (home / "mlartifacts").rglob("MLmodel")]
    assert len(descriptions) == 2
    assert all("pdeeg.predict.pyfunc" in text and "p_PD" in text for text in descriptions)
    assert (folder / "model" / "MLmodel").read_text() == "loader_module: a_strangers"


def test_two_workspaces_on_one_database_keep_their_own_artifacts(home, result, tmp_path, monkeypatch):
    database = shutil.copy(home / "mlflow.db", tmp_path / "team.db")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{database}")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "team")
    ids = {}
    for name in ("first", "second one"):
        monkeypatch.setenv("PDEEG_HOME", str(tmp_path / name))
        ids[name] = logged(result, tmp_path / name / "run")
    for name, run_id in ids.items():
        assert {path.name for path in (tmp_path / name / "mlartifacts").iterdir()} == {run_id, "models"}
        assert len(list((tmp_path / name / "mlartifacts" / "models").rglob("weights"))) == 1
    for gone in ("first", "second one/run"):
        shutil.rmtree(tmp_path / gone)
    assert (run_folder(ids["second one"]) / "model" / "weights").read_text() == "weights"
    assert len(all_runs()) == 2


def test_a_guest_in_a_workspaces_database_is_not_taken_for_a_move(home, result, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{home / 'mlflow.db'}")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "begun by the guest")
    for place in (tmp_path / "guest", home):
        monkeypatch.setenv("PDEEG_HOME", str(place))
        logged(result, place / "run")
    guest, host = (run.info.artifact_uri for run in all_runs())
    assert guest.startswith((tmp_path / "guest").as_uri())
    assert host.startswith(home.as_uri())


@pytest.mark.skipif(importlib.util.find_spec("boto3") is not None, reason="S3's client is installed")
def test_s3_without_its_client_is_one_message_before_any_work(pdeeg, home, tiny, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a connection was attempted"))
    open_store().client.create_experiment("cloud", "s3://bucket/runs")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "cloud")
    done = pdeeg("train", "model=logistic", *tiny)
    (message,) = done.err.strip().splitlines()
    assert (done.code, "s3://bucket/runs" in message, "pip install boto3" in message) == (1, True, True)
    assert not all_runs()


def test_the_places_that_a_store_names_are_data(home, result, tmp_path, monkeypatch):
    run_id = logged(result, tmp_path / "run")
    (home / "mlartifacts" / run_id / "artifacts" / "private.txt").touch()
    (tmp_path / "odd").mkdir()
    (tmp_path / "odd" / "run.json").write_text("[]")
    monkeypatch.chdir(tmp_path / "run")
    for folder in ("", ".", tmp_path / "odd"):
        open_store().client.set_tag(run_id, "folder", str(folder))
        assert run_folder(run_id) == home / "cache" / "runs" / run_id
    assert not (run_folder(run_id) / "private.txt").exists()
    with pytest.raises(InputError, match="not an MLflow run id"):
        run_folder("../" + run_id)


def test_a_study_cannot_have_files_from_outside_its_folder_logged(pdeeg, home, tmp_path):
    (tmp_path / "private.txt").touch()
    (study := tmp_path / "study").mkdir()
    (study / "config.yaml").write_text("seed: 0")
    about = {"format": 1, "study": "sent", "mlflow_run_id": "", "runs": {}, "files": ["../private.txt"]}
    (study / "study.json").write_text(json.dumps(about))
    assert "outside the study's folder" in pdeeg("log", study).err
    assert not list(home.rglob("private.txt"))


@pytest.mark.slow
def test_a_sweep_is_a_parent_whose_children_are_named_by_what_was_swept(pdeeg, home, tiny):
    assert pdeeg("train", "-m", "model=logistic", "cv.n_splits=2", "final_fit=false", "seed=3,4", *tiny).code == 0
    parent, *children = all_runs()
    low, high = sorted(run.data.metrics["subject_auc"] for run in children)
    assert (parent.info.run_name, parent.info.status) == (f"sweep over seed: AUC {low:.2f} to {high:.2f}", "FINISHED")
    assert not {"seed", "leaky", "simulated"} & parent.data.tags.keys()
    assert [run.info.run_name.partition(":")[0] for run in children] == ["seed=3", "seed=4"]
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert pdeeg("compare").code == 0
