"""Running the page on the loopback address."""

import os
import socket
from contextlib import suppress

import uvicorn

from pdeeg.base.console import console, say
from pdeeg.base.errors import InputError
from pdeeg.serve.app import create_app
from pdeeg.serve.models import Models

HOST = "127.0.0.1"


def serve(models: Models, port: int, max_megabytes: int) -> None:
    """Load the first model, print the address, and answer until Ctrl-C."""
    with socket.socket() as listener:
        if os.name == "posix":  # On Windows this would let two servers share a port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((HOST, port))
        except OSError as error:
            raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from error
        say("Loading the model.")
        console.quiet = True  # The progress of each answer is of no use in the terminal.
        try:
            models.load_first()
            # No access log: the server keeps no trace of what it was asked.
            config = uvicorn.Config(
                create_app(models, max_megabytes), log_level="warning", access_log=False, proxy_headers=False, ws="none"
            )
            listener.listen()
            address = f"http://{HOST}:{listener.getsockname()[1]}"
            print(f"Open {address} (research use only; uploads up to {max_megabytes} MB). Ctrl-C stops.", flush=True)
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            console.quiet = False
