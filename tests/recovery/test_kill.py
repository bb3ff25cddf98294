"""Real signals to real processes, at chosen moments."""

import json
import shutil
import signal

import pytest

from pdeeg.tracking.store import open_store

pytestmark = pytest.mark.slow

FOLD = "pdeeg.evaluate.fold.fit"
RECORDING = "pdeeg.transforms.cache._crc"
EPOCH = "pdeeg.models.networks.trainer:Trainer._train_epoch"
TRIAL = "pdeeg.search.trial:TrialRunner.run"


def statuses(runs):
    return [run.info.status for run in runs() if "trial" not in run.data.tags]


def the_run(home):
    (folder,) = (home / "runs").iterdir()
    assert not [*home.rglob("*.partial*"), *folder.rglob(".unfinished"), *folder.rglob("*.checkpoint")]
    return folder


def same_predictions(one, other):
    return all(
        (one / name).read_bytes() == (other / name).read_bytes() for name in ("predictions.csv", "windows.csv.gz")
    )


def test_a_kill_in_the_features(start, quick, home, runs, tmp_path):
    start(*quick, hold=(RECORDING, 9)).stop()  # Two checksums a recording: the fifth is half written.
    assert statuses(runs) == ["RUNNING"]
    assert list(home.glob("cache/features/.*.partial"))
    assert "4 recordings from the cache, 8 to compute" in start(*quick).ends().output
    assert statuses(runs) == ["KILLED", "FINISHED"]
    folder = the_run(home)
    shutil.rmtree(home / "cache")
    start(*quick, f"out={tmp_path}").ends()
    assert same_predictions(folder, tmp_path)


def test_a_kill_in_an_epoch_and_a_damaged_checkpoint(start, tiny, home, tmp_path):
    words = ["train", "model=cwt_cnn", "model.width=0.05", "model.epochs=3", "model.items_per_person=2", *tiny]
    words += ["cv.n_splits=2", "final_fit=false", "preprocess.channels=[O1,O2]", "compute.n_jobs=1"]
    start(*words, f"out={tmp_path / 'alone'}").ends()
    start(*words, hold=("pdeeg.models.networks.trainer:Trainer._validate", 5)).stop()  # The second fold's second epoch.
    damaged = shutil.copytree(next((home / "runs").iterdir()), tmp_path / "damaged")
    assert start(*words, hold=(EPOCH, 0)).ends().calls == 2
    assert same_predictions(the_run(home), tmp_path / "alone")

    (checkpoint,) = damaged.rglob("*.checkpoint")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-64] + b"\x3f" * 64)
    again = start(*words, f"out={damaged}", hold=(EPOCH, 0)).ends()
    assert (again.calls, "starts again" in again.output) == (3, True)
    assert same_predictions(damaged, tmp_path / "alone")


def test_a_kill_in_a_trial_and_another_while_trials_are_logged(start, quick, home, runs, tmp_path):
    words = [*quick, "search=tpe", "search.trials=3", "search.folds=2", "final_fit=false"]
    start(*words, hold=(TRIAL, 5)).stop()
    assert start(*words, hold=("mlflow:MlflowClient.set_terminated", 3)).stop()
    assert [run.info.status for run in runs() if "trial" in run.data.tags] == ["FINISHED", "RUNNING"]
    assert start(*words, hold=(TRIAL, 0)).ends().calls == 0
    assert statuses(runs) == ["KILLED", "FINISHED"]
    assert [run.info.status for run in runs() if "trial" in run.data.tags] == ["FINISHED"] * 6
    start(*words, f"out={tmp_path}").ends()
    assert same_predictions(the_run(home), tmp_path)


def test_kills_from_the_writing_of_results_to_their_logging(start, quick, home, runs):
    start(*quick, hold=("pdeeg.runs.publish.remove", 3)).stop()
    start(*quick, hold=("pathlib:Path.replace", 5)).stop()
    (folder,) = (home / "runs").iterdir()
    assert list(folder.glob("[!.]*")) and not (folder / "metrics.json").exists()
    start(*quick, hold=("mlflow:MlflowClient.log_artifact", 2)).stop()
    assert start(*quick, f"out={folder}", hold=(FOLD, 0)).ends().calls == 0
    (run,) = runs()
    assert (run.info.status, "error" in run.data.tags) == ("FINISHED", False)
    assert json.loads((the_run(home) / "run.json").read_text())["mlflow_run_id"] == run.info.run_id
    client = open_store().client
    assert len(client.get_metric_history(run.info.run_id, "subject_auc")) == 1
    assert {"model", "plots", "predictions.csv"} <= {file.path for file in client.list_artifacts(run.info.run_id)}
    assert (folder / "folds/1/fold.json").is_file()
    assert "overwrite=true" in start(*quick, f"out={folder}").ends(1).output


def test_signals_end_a_run_but_never_its_living_neighbour(start, quick, home, runs):
    alive = start(*quick, hold=(FOLD, 1)).held()
    for how in (signal.SIGTERM, signal.SIGINT):
        assert "carries on" in start(*quick, hold=(FOLD, 1)).stop(how).output
    assert statuses(runs) == ["RUNNING", "KILLED", "KILLED"]
    assert "Removed 0 " in start("cache", "prune", "--all").ends().output
    alive.go().ends()
    assert statuses(runs)[0] == "FINISHED"
    start("cache", "prune", "--all").ends()
    assert not list(home.glob("cache/features/[!.]*"))


def test_a_resumed_sweep_skips_what_had_finished(start, quick, home, runs):
    words = [*quick, "-m", "seed=0,1"]
    start(*words, hold=(FOLD, 4)).stop()
    again = start(*words, hold=(FOLD, 0)).ends()
    assert (again.output.count("Skipped"), again.calls) == (1, 1)
    assert statuses(runs) == ["FINISHED", "FINISHED", "KILLED", "FINISHED"]  # First, the sweep's own
    assert len(list(home.glob("runs/*"))) == 2
    assert not list(home.glob("cache/.sweeps/*"))


def test_eight_processes_on_a_workspace_whose_set_up_was_killed(start, quick, own_workspace, runs):
    start(*quick, hold=("mlflow.store.db.utils._upgrade_db", 1)).stop()
    assert list(own_workspace.glob(".mlflow.db.*"))
    for command in [start(*quick) for _ in range(8)]:
        assert "locked" not in command.ends().output
    assert statuses(runs) == ["FINISHED"] * 8
    folders = list(own_workspace.glob("runs/*"))
    assert {run.data.tags["folder"] for run in runs()} == set(map(str, folders))
    assert len(folders) == 8
    assert all(same_predictions(folders[0], folder) for folder in folders)
    assert not list(own_workspace.rglob("*.partial*"))
