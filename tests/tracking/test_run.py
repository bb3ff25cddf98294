"""What MLflow's own client reads back from a tracked run."""

from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.tracking import records
from pdeeg.tracking.run import tracked
from pdeeg.tracking.store import open_store


@pytest.fixture
def client(home):
    return open_store().client


def history(client, run, name):
    return sorted((point.step, point.value) for point in client.get_metric_history(run.id, name))


def test_settings_and_provenance_are_there_from_the_start(client, info):
    config = {"seed": 3, "data": {"classes": ["HC", "PD"], "task": None}, "model": {"net": {"lr": 0.01}}}
    with tracked(replace(info, commit="abc123", dirty=True), config) as run:
        stored = client.get_run(run.id)
    assert (stored.info.status, stored.info.run_name) == ("RUNNING", "vmd_cnn on clinic")
    params = {"seed": "3", "data.classes": '["HC", "PD"]', "data.task": "null", "model.net.lr": "0.01"}
    assert stored.data.params == params
    tags = {"model": "vmd_cnn", "transform": "vmd", "data": "clinic", "label": "Group", "cv": "subject_kfold"}
    tags |= {"seed": "3", "leaky": "false", "mlflow.source.git.commit": "abc123", "git_dirty": "true"}
    assert tags.items() <= stored.data.tags.items()
    assert client.get_run(run.id).info.status == "FINISHED"


def test_metrics_overall_per_fold_and_per_epoch(client, result, tmp_path):
    with tracked(result.info, {}) as run:
        known = replace(result.info, fingerprint="f00d", simulated=True)
        run.describe(known)
        run.log_result(replace(result, info=known), tmp_path)
    stored = client.get_run(run.id)
    overall = {name: value for name, value in stored.data.metrics.items() if "/" not in name}
    interval = {"subject_auc_ci_low": 0.6, "subject_auc_ci_high": 0.9}
    assert overall == {"n_subjects": 12, "subject_auc": 0.8, "window_auc": 0.7, **interval}
    assert history(client, run, "fold/subject_auc") == [(0, 0.75), (2, 0.85)]
    assert history(client, run, "learning/train_loss/fold_0") == [(1, 0.5), (2, 0.4)]
    assert history(client, run, "learning/train_loss/fold_1") == [(1, 0.3)]
    tags = {"data_fingerprint": "f00d", "simulated": "true", "classes": "HC, PD", "warnings": "small_cohort"}
    assert tags.items() <= stored.data.tags.items()
    assert r"Only \<b\>12\</b\> people." in stored.data.tags["mlflow.note.content"]
    assert [(used.dataset.name, used.dataset.digest) for used in stored.inputs.dataset_inputs] == [
        ("clinic: Group", "f00d")
    ]


def test_the_files_of_a_run_are_its_artifacts_inside_the_workspace(client, home, result, tmp_path):
    folder = tmp_path / "run"
    result.write(folder)
    for name in ("report.html", "plots/roc.png", "model/weights", "folds/0/weights"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    with tracked(result.info, {}) as run:
        run.log_result(result, folder)
    held = {artifact.path for artifact in client.list_artifacts(run.id)}
    assert held == {file.name for file in folder.iterdir()} - {"folds"}
    assert (home / "mlartifacts" / run.id / "artifacts/plots/roc.png").read_text() == "plots/roc.png"


def test_results_that_mlflow_cannot_take_are_said_to_be_safe(client, home, result, tmp_path, capsys):
    result.write(tmp_path / "run")
    with tracked(result.info, {}) as run:
        (home / "mlartifacts").mkdir(exist_ok=True)
        (home / "mlartifacts" / run.id).write_text("a file in the way")
        run.log_result(result, tmp_path / "run")
    assert f"pdeeg log {tmp_path / 'run'}" in capsys.readouterr().err
    assert client.get_run(run.id).info.status == "FAILED"


@pytest.mark.parametrize(
    ("error", "status", "tag"),
    [
        (InputError("Too few people."), "FAILED", "InputError: Too few people."),
        (OSError("no s3://me:secret@store"), "FAILED", "OSError: no s3://***@store"),
        (KeyboardInterrupt(), "KILLED", "KeyboardInterrupt"),
    ],
)
def test_a_run_that_stops_says_why(client, info, error, status, tag):
    with pytest.raises(type(error)) as raised, tracked(info, {}) as run:
        raise error
    stored = client.get_run(run.id)
    assert raised.value is error
    assert (stored.info.status, stored.data.tags["error"]) == (status, tag)


def test_a_name_starts_with_what_is_wrong_with_the_scores(client, info):
    with tracked(info, {}) as parent, tracked(replace(info, leaky=True), {}, parent.id) as run:
        assert client.get_run(run.id).info.run_name == "LEAKY vmd_cnn on clinic"
        run.describe(replace(info, name="trial", leaky=True, shuffled=True))
    stored = client.get_run(run.id)
    assert (stored.info.run_name, stored.data.tags["leaky"]) == ("LEAKY SHUFFLED trial", "true")
    assert stored.data.tags["mlflow.parentRunId"] == parent.id


@pytest.mark.slow
def test_mlflow_takes_any_setting(client, info):
    @given(st.text(min_size=1) | st.text("./a ", min_size=1), st.text())
    @example("a" * 300, "b" * 9000)
    @example("../C3+C4//.", "")
    def check(name, value):
        config = {"bands": {name: value}}
        with tracked(info, config) as run:
            assert client.get_run(run.id).data.params == records.flatten(config)

    check()
