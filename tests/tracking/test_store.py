"""Which store a run goes to, and the UI on it."""

import shutil
import socket
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from pdeeg.base.errors import InputError
from pdeeg.tracking.run import tracked
from pdeeg.tracking.server import serve
from pdeeg.tracking.store import open_store


def run_ids(database):
    with closing(sqlite3.connect(database)) as connection:
        return [row[0] for row in connection.execute("SELECT run_uuid FROM runs")]


@pytest.mark.parametrize("name", ["my study 100%", pytest.param("a?b#c%20ü", marks=pytest.mark.slow)])
def test_a_first_run_from_a_subfolder_is_in_the_database_of_the_root(tmp_path, monkeypatch, result, name):
    root = tmp_path / name
    (root / "notebooks").mkdir(parents=True)
    (root / "dvc.yaml").touch()
    for variable in ("PDEEG_HOME", "MLFLOW_TRACKING_URI"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.chdir(root / "notebooks")
    result.write(root / "run")
    with tracked(result.info, {}) as run:
        run.log_result(result, root / "run")
    assert run_ids(root / "mlflow.db") == [run.id]
    assert (root / "mlartifacts" / run.id / "artifacts/metrics.json").is_file()
    assert list(tmp_path.iterdir()) == [root]
    assert not list((root / "notebooks").iterdir())


def test_the_tracking_uri_is_honoured(home, tmp_path_factory, monkeypatch, info):
    other = shutil.copy(home / "mlflow.db", tmp_path_factory.mktemp("team") / "team.db")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{other}")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "pilot")
    with tracked(info, {}) as run:
        client = open_store().client
    assert (run_ids(other), run_ids(home / "mlflow.db")) == ([run.id], [])
    assert client.get_experiment(client.get_run(run.id).info.experiment_id).name == "pilot"


def test_a_wrong_uri_is_named_without_its_password(home, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "nosuchscheme://me:secret@/runs")
    with pytest.raises(InputError, match=r"cannot use nosuchscheme://\*\*\*@.*Check MLFLOW_TRACKING_URI") as raised:
        open_store()
    assert "secret" not in str(raised.value)


def test_a_damaged_database_is_named_and_left_alone(home):
    (home / "mlflow.db").write_text("not a database" * 20)
    with pytest.raises(InputError, match=r"mlflow\.db.*move it aside"):
        open_store()
    assert (home / "mlflow.db").read_text() == "not a database" * 20


def test_a_copied_workspace_uses_its_own_artifacts(home, tmp_path_factory, monkeypatch, info):
    with tracked(info, {}) as run:
        pass
    copy = shutil.copytree(home, tmp_path_factory.mktemp("elsewhere") / "copy")
    monkeypatch.setenv("PDEEG_HOME", str(copy))
    assert open_store().client.get_run(run.id).info.artifact_uri.startswith((copy / "mlartifacts").as_uri())


def test_runs_go_on_after_the_experiment_is_deleted(home, info):
    with tracked(info, {}):
        old = open_store()
    old.client.delete_experiment(old.experiment_id)
    with tracked(info, {}) as run:
        new = open_store()
    assert [found.info.run_id for found in new.client.search_runs([new.experiment_id])] == [run.id]
    assert not new.client.search_runs([old.experiment_id])


def test_the_ui_serves_this_workspace_to_this_machine_only(home, monkeypatch):
    started = []
    monkeypatch.setattr("os.execve", lambda *arguments: started.append(arguments))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} cannot be used.*--port"):
            serve(port)
    with pytest.raises(InputError, match="from 1 to 65535"):
        serve(70000)
    serve(port)
    [(_, command, environment)] = started
    assert f"--host 127.0.0.1 --port {port}" in " ".join(command)
    assert environment["MLFLOW_BACKEND_STORE_URI"] == f"sqlite:///{home / 'mlflow.db'}"
    assert environment["MLFLOW_DISABLE_TELEMETRY"] == "true"


def test_on_windows_the_server_is_a_child_that_is_waited_for(home, tmp_path, monkeypatch):
    python = tmp_path / "a python"
    python.write_text(f"#!/bin/sh\necho $MLFLOW_BACKEND_STORE_URI $@ > '{tmp_path}/started'\nexit 3\n")
    python.chmod(0o755)
    monkeypatch.setattr("pdeeg.tracking.server.sys", SimpleNamespace(platform="win32", executable=str(python)))
    monkeypatch.setattr("os.execve", lambda *_: pytest.fail("exec does not replace a process on Windows"))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with pytest.raises(InputError, match="ended with code 3"):
        serve(port)
    assert f"{home / 'mlflow.db'} -m mlflow server --host 127.0.0.1" in (tmp_path / "started").read_text()
