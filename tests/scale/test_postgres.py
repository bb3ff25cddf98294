import os
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from urllib.request import ProxyHandler, build_opener

import optuna
import pytest
from sqlalchemy import create_engine, make_url, text
from sqlalchemy.pool import NullPool

from pdeeg.base.address import with_driver
from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunResult
from pdeeg.search import trial
from pdeeg.search.store import Store, connect


def execute(url, statement):
    with create_engine(with_driver(url), poolclass=NullPool, isolation_level="AUTOCOMMIT").connect() as connection:
        found = connection.execute(text(statement))
        return found.scalars().all() if found.returns_rows else None


@pytest.fixture
def database():
    """Make an empty database, and return its plain postgresql:// URL."""
    if not (server := os.environ.get("PDEEG_TEST_POSTGRES")):
        pytest.skip("no PostgreSQL here: source .ci/postgres.sh and call start_postgres, or set PDEEG_TEST_POSTGRES")
    names = []

    def create():
        names.append(f"pdeeg_{uuid.uuid4().hex}")
        execute(server, f"CREATE DATABASE {names[-1]}")
        return make_url(server).set(database=names[-1]).render_as_string(hide_password=False)

    yield create
    for name in names:
        execute(server, f"DROP DATABASE {name} WITH (FORCE)")


def test_only_a_url_that_names_no_driver_gets_one():
    assert with_driver("postgres://u@127.0.0.1/d") == "postgresql+psycopg2://u@127.0.0.1/d"
    for url in ("postgresql+psycopg://u@127.0.0.1/d", "sqlite:///d.db"):
        assert with_driver(url) == url


def test_searches_that_start_together_share_a_new_database(database):
    url, space, start = database(), {"model.C": [0, 1, 2, 3]}, Barrier(4)
    trials = [trial.Trial(number, {"model.C": number}, "complete", [0.1 * number]) for number in range(4)]

    def add(one):
        start.wait()
        Store(url, "study", space).add(one)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, trials))
    store = Store(url, "study", space)
    assert [store.find(one.number, one.settings) for one in trials] == trials


def test_a_wrong_password_is_not_repeated(database):
    url = make_url(database()).set(password="mistyped").render_as_string(hide_password=False)
    with pytest.raises(InputError, match="check the password") as caught:
        connect(url)
    assert "mistyped" not in str(caught.value)


@pytest.mark.slow
def test_a_team_tracks_and_searches_on_postgresql(database, spawn, port, pdeeg, tiny, tmp_path, monkeypatch):
    runs, studies, uri = database(), database(), f"http://127.0.0.1:{port}"
    options = ["--backend-store-uri", with_driver(runs), "--artifacts-destination", tmp_path / "artifacts"]
    quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    server = spawn("mlflow", "server", "--host", "127.0.0.1", "--port", port, "--workers", 1, *options, **quiet)
    deadline = time.monotonic() + 180
    while True:
        try:
            build_opener(ProxyHandler({})).open(f"{uri}/health").close()
            break
        except OSError:
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    words = ["train", *tiny, "model=logistic", "cv.n_splits=2", "final_fit=false", "search=tpe", "search.trials=2"]
    words += ["search.folds=2", f"search.storage={studies}"]
    monkeypatch.setattr("sys.argv", ["pdeeg", *words])
    done = pdeeg(*words, f"out={tmp_path / 'first'}")
    assert done.code == 0, done.err

    result = RunResult.read(tmp_path / "first")
    assert execute(runs, f"SELECT status FROM runs WHERE run_uuid = '{result.info.mlflow_run_id}'") == ["FINISHED"]
    assert [study.n_trials for study in optuna.get_all_study_summaries(connect(studies))] == [2, 2]
    stored = [path.read_bytes().decode("latin-1") for path in tmp_path.rglob("*") if path.is_file()]
    stored += execute(runs, "SELECT value FROM params UNION SELECT value FROM tags")
    assert any(":***@" in value for value in stored)
    if password := make_url(studies).password:
        assert not any(password in value for value in (*stored, done.out, done.err))
