import shutil
import socket
import threading
from types import SimpleNamespace

import pytest
import uvicorn
from fastapi.testclient import TestClient

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.runs.train import labelled_features, train
from pdeeg.serve.app import create_app
from pdeeg.serve.models import Models

_RESTING = ["data.n_per_group=6", "data.duration=24", "data.effect=3"]
_RUNS = {
    "classes": [*_RESTING, "model=logistic"],
    "score": [*_RESTING, "model=logistic", "target=score", "data.label=moca", "covariates.add=[age,sex]"],
    "survival": ["data=demo_conversion", "data.duration=16", "target=survival", "target.time=years", "model=cox"],
    "sleep": ["data=demo_sleep", "data.n_per_group=4", "data.duration=600", "data.stages=[N2]", "model=logistic"],
}


@pytest.fixture(scope="session")
def trained(tmp_path_factory, template_home):
    """Train a run of `_RUNS`, or with the given settings, when it is first asked for. All share a workspace."""
    home, known = tmp_path_factory.mktemp("served"), {}
    shutil.copy(template_home / "mlflow.db", home)

    def run(name, *words):
        if name not in known:
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("PDEEG_HOME", str(home))
                built = experiment(compose([*(words or _RUNS[name]), "cv.n_splits=2", f"out={home / 'runs' / name}"]))
                folder, X = train(built).folder, labelled_features(built)
            source = built.cohort.sources[0]
            app = create_app(Models(str(folder)), 5)
            client = TestClient(app, base_url="http://127.0.0.1")
            known[name] = SimpleNamespace(home=home, folder=folder, X=X, source=source, app=app, client=client)
        return known[name]

    return run


@pytest.fixture
def listen():
    """Serve an application on a free port of the loopback address, and return that port."""
    running = []

    def start(app):
        listener = socket.create_server(("127.0.0.1", 0))
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],))
        running.append((server, thread, listener))
        port = listener.getsockname()[1]
        thread.start()
        return port

    yield start
    for server, thread, listener in running:
        server.should_exit = True
        thread.join()
        listener.close()
