"""A run's model behind MLflow's signature check and its real server."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest

from pdeeg.tracking.store import open_store, tracking_uri

pytestmark = pytest.mark.slow


@contextmanager
def serving(model):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, direct = f"http://127.0.0.1:{port}", urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(body):
        request = urllib.request.Request(f"{address}/invocations", json.dumps(body).encode())
        request.add_header("Content-Type", "application/json")
        with direct.open(request, timeout=120) as answer:
            return json.load(answer, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))["predictions"]

    command = [
        sys.executable,
        "-m",
        "mlflow",
        "models",
        "serve",
        "-m",
        model,
        "-p",
        str(port),
        "--env-manager",
        "local",
    ]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])  # MLflow starts `uvicorn`.
    with subprocess.Popen(command, env=os.environ | {"PATH": path}, start_new_session=True) as server:
        try:
            for _ in range(480):
                assert server.poll() is None
                with suppress(OSError), direct.open(f"{address}/ping", timeout=5):
                    break
                time.sleep(0.5)
            yield post
        finally:
            os.killpg(server.pid, signal.SIGKILL)


def test_the_logged_model_takes_lists_and_tables_and_answers_in_json(pdeeg, home, tiny, monkeypatch):
    assert pdeeg("train", "model=logistic", "cv.n_splits=2", *tiny, f"out={home / 'run'}").code == 0
    file = str(next(Path(tiny[0].partition("=")[2]).rglob("*.edf")))
    expected = json.loads(pdeeg("predict", home / "run", file, "--json").out)[0]["probabilities"]["pd"]
    store = open_store()
    (logged,) = store.client.search_logged_models([store.experiment_id])
    monkeypatch.setenv("MLFLOW_TRACKING_URI", tracking_uri())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Any type hint is inferred")  # About MLflow's own classes.
        from mlflow.pyfunc import load_model

    model, files = load_model(logged.model_uri), [file, "absent.edf"]
    assert {"file", "hypnogram"} < set(model.metadata.get_input_schema().input_names())
    for given in (files, pd.DataFrame({"file": files})):
        assert model.predict(given)["p_pd"][0] == pytest.approx(expected)

    model = load_model(f"runs:/{logged.source_run_id}/model")
    tables = pd.DataFrame({"file": files, "hypnogram": None}), pd.DataFrame({"recording": files})
    for given in (file, Path(file), [Path(file)], {"file": files}, *tables):
        answers = model.predict(given)
        assert answers["p_pd"][0] == pytest.approx(expected)
        assert list(answers) == model.metadata.get_output_schema().input_names()
    with pytest.raises(ValueError, match="column named file"):
        model.predict(pd.DataFrame({"recording": files, "age": 60}))

    with serving(logged.model_uri) as post:
        for body in (
            {"inputs": files},
            {"inputs": {"file": files}},
            {"dataframe_records": [{"file": name} for name in files]},
            {"dataframe_split": {"columns": ["file", "hypnogram"], "data": [[name, None] for name in files]}},
        ):
            good, bad = post(body)
            assert good["p_pd"] == pytest.approx(expected), body
            assert (bad["label"], bad["p_pd"], "no such file" in bad["error"]) == (None, None, True)
