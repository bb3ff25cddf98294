import json
import subprocess
import sys

import pandas as pd
import pytest

from pdeeg.tracking.store import open_store


def tracked_runs():
    store = open_store()
    return store.client.search_runs([store.experiment_id], order_by=["start_time"])


def test_a_run_fills_its_folder_and_mlflow(pdeeg, home, tiny):
    done = pdeeg("train", "model=logistic", *tiny)
    assert done.code == 0
    (folder,) = (home / "runs").iterdir()
    assert folder.name.endswith("-logistic")
    assert {"config.yaml", "predictions.csv", "report.html", "model"} <= {path.name for path in folder.iterdir()}
    metrics = json.loads((folder / "metrics.json").read_text())
    assert (metrics["format"], metrics["n_subjects"], metrics["classes"]) == (1, 12, ["control", "pd"])
    assert metrics["subject"]["auc"] > 0.8
    assert "simulated_data" in [warning["code"] for warning in metrics["warnings"]]
    predictions = pd.read_csv(folder / "predictions.csv")
    assert list(predictions) == ["subject", "label", "repeat", "fold", "p_control", "p_pd"]
    assert len(predictions) == 12
    (run,) = tracked_runs()
    assert (run.info.status, run.data.metrics["subject_auc"]) == ("FINISHED", metrics["subject"]["auc"])

    again = pdeeg("train", "--from", folder / "config.yaml", f"out={home / 'again'}")
    assert "12 recordings from the cache, 0 to compute" in again.err
    assert (home / "again" / "predictions.csv").read_bytes() == (folder / "predictions.csv").read_bytes()

    refused = pdeeg("train", "model=logistic", *tiny, f"out={folder}")
    assert (refused.code, "overwrite=true" in refused.err) == (1, True)


def test_a_leaky_split_is_marked_everywhere(pdeeg, home, tiny):
    done = pdeeg("train", "model=logistic", "cv=window_kfold", *tiny, f"out={home / 'run'}")
    assert "LEAKY" in done.out
    assert "leaky_split" in (home / "run" / "metrics.json").read_text()
    assert "leaky" in (home / "run" / "report.html").read_text()
    assert tracked_runs()[0].info.run_name.startswith("LEAKY")


@pytest.mark.parametrize(
    ("words", "listed"),
    [
        (["data=bids", "data.root=no/such/folder"], "does not exist"),
        (["data.label=grup"], "group, age, sex"),
        (["data.classes=[control,PDD]"], "pd (6 recordings)"),
        (["preprocess.channels=[Oz]"], "O1, O2"),
        (["cv.n_splits=7"], "6 control, 6 pd"),
    ],
)
def test_a_mistake_gives_one_message_that_lists_what_there_is(pdeeg, home, tiny, words, listed):
    done = pdeeg("train", "model=logistic", *([] if "data=bids" in words else tiny), *words)
    assert done.code == 1
    assert done.err.count("Error:") == 1
    assert listed in done.err
    assert [run.info.status for run in tracked_runs()] == ["FAILED"]
    assert not list((home / "runs").iterdir())


def test_one_failing_job_does_not_end_a_sweep(pdeeg, home, tiny):
    done = pdeeg("train", "-m", "model=logistic", "cv.n_splits=9,2", *tiny)
    assert (done.code, "1 of 2 jobs failed" in done.err) == (1, True)
    assert [run.info.status for run in tracked_runs()] == ["FAILED", "FAILED", "FINISHED"]  # First, the sweep's own


def test_help_imports_nothing_heavy():
    code = "import sys, pdeeg.cli\ntry: pdeeg.cli.main(['--help'])\nexcept SystemExit: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "pdeeg.cli.train" in loaded
    assert not {"torch", "mlflow", "sklearn", "mne", "numpy", "hydra"} & set(loaded)


@pytest.mark.slow
def test_band_power_on_real_eeg_beats_chance_only_with_true_labels(pdeeg, home, real_data):
    cohort = ["data=bids", f"data.root={real_data / 'dementia-rest'}", "data.label=Group", "data.classes=[C,A]"]
    scores = {}
    for shuffled in (False, True):
        out = home / str(shuffled)
        assert pdeeg("train", "model=logistic", *cohort, f"shuffle_labels={shuffled}", f"out={out}").code == 0
        scores[shuffled] = json.loads((out / "metrics.json").read_text())["subject"]
    assert scores[False]["auc"] > 0.8
    assert scores[True]["auc_ci"][0] < 0.5
