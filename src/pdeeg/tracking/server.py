"""The MLflow UI on this workspace."""

import os
import socket
import subprocess
import sys
from contextlib import suppress

from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.base.workspace import workspace
from pdeeg.tracking.store import ARTIFACTS, is_server, open_store, tracking_uri, without_password
from pdeeg.tracking.view import runs_page

HOST = "127.0.0.1"


def serve(port: int) -> None:
    """Run MLflow's server until Ctrl-C, reachable from this machine only."""
    uri = tracking_uri()
    if is_server(uri):
        say(f"MLFLOW_TRACKING_URI names a server, which has its own UI: {_address_on(uri)}")
        return
    _check_port(port)
    say(f"Starting MLflow. Ctrl-C stops it. Your runs: http://{HOST}:{port}{runs_page(open_store())}")
    command = [sys.executable, "-m", "mlflow", "server", "--host", HOST, "--port", str(port), "--workers", "1"]
    command += ["--artifacts-destination", (workspace() / ARTIFACTS).as_uri(), "--uvicorn-opts", "--log-level warning"]
    # The URI may hold a password, so it stays off the command line. Job workers serve only language-model features.
    settings = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    if sys.platform == "win32":
        _run_and_wait(command, os.environ | settings)
    else:
        os.execve(sys.executable, command, os.environ | settings)


def _address_on(server: str) -> str:
    """Return the address of the runs on a server, or only the server's if it does not answer."""
    address = without_password(server).replace("***@", "")
    with suppress(InputError):
        if server.startswith("http"):
            return address.rstrip("/") + runs_page(open_store())
    return address


def _run_and_wait(command: list[str], environment: dict[str, str]) -> None:
    """On Windows, exec starts a second process and ends this one, and does not quote arguments that hold spaces."""
    with subprocess.Popen(command, env=environment) as server:
        try:
            code = server.wait()
        except KeyboardInterrupt:  # The server shares the console, and so has had the same Ctrl-C.
            server.wait()
            return
    if code:
        raise InputError(f"MLflow's server ended with code {code}. Its messages above say why.")


def _check_port(port: int) -> None:
    if not 1 <= port <= 65535:
        raise InputError(f"--port is {port}. Give a port from 1 to 65535.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"Port {port} cannot be used ({cause}). Choose another with --port.") from error
