"""The MLflow UI on this workspace."""

import os
import socket
import sys

from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.base.workspace import workspace
from pdeeg.tracking.store import ARTIFACTS, is_server, open_store, tracking_uri, without_password

HOST = "127.0.0.1"


def serve(port: int) -> None:
    """Replace this process with MLflow's server, reachable from this machine only."""
    uri = tracking_uri()
    if is_server(uri):
        say(f"MLFLOW_TRACKING_URI names a server, which has its own UI: {without_password(uri)}")
        return
    _check_port(port)
    experiment = open_store().experiment_id
    say(f"Starting MLflow. Ctrl-C stops it. Your runs: http://{HOST}:{port}/#/experiments/{experiment}/runs")
    command = [sys.executable, "-m", "mlflow", "server", "--host", HOST, "--port", str(port), "--workers", "1"]
    command += ["--artifacts-destination", (workspace() / ARTIFACTS).as_uri(), "--uvicorn-opts", "--log-level warning"]
    # The URI may hold a password, so it stays off the command line. Job workers serve only language-model features.
    settings = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    os.execve(sys.executable, command, os.environ | settings)


def _check_port(port: int) -> None:
    if not 1 <= port <= 65535:
        raise InputError(f"--port is {port}. Give a port from 1 to 65535.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"Port {port} cannot be used ({cause}). Choose another with --port.") from error
