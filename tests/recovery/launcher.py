"""Start pdeeg commands by forking, so that each is a real process but only one pays for the imports.

A line on standard input describes a command, and the answer is its process id. ``hold`` names a function and a count:
before that call, the process writes its id to the file ``held`` and waits for the file ``go``, or for a signal.
"""

import importlib
import json
import os
import pkgutil
import signal
import sys
import time
import traceback
from pathlib import Path

from pdeeg.cli import main


def hold(folder, name, count):
    owner, _, attribute = name.rpartition(".")
    owner = pkgutil.resolve_name(owner)
    function, calls = getattr(owner, attribute), []

    def held(*args, **kwargs):
        calls.append(None)
        (folder / "calls").write_text(str(len(calls)))
        if len(calls) == count:
            (folder / "held").touch()
            while not (folder / "go").exists():
                time.sleep(0.02)
        return function(*args, **kwargs)

    setattr(owner, attribute, held)


def run(job):
    folder = Path(job["folder"])
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    os.environ.update(job["env"])
    sys.path.append(os.environ["PDEEG_HOME"])
    with (folder / "output").open("w") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    try:
        if job["hold"]:
            hold(folder, *job["hold"])
        code = main(job["words"])
    except BaseException:
        traceback.print_exc()
        code = 70
    sys.stdout.flush()
    (folder / "code").write_text(str(code))


if __name__ == "__main__":
    for module in (
        "pdeeg.recipes.conduct",
        "pdeeg.config.build",
        "pdeeg.models.networks.cwt_cnn",
        "skops.io",
    ):
        importlib.import_module(module)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # A process that has ended then vanishes at once.
    for line in sys.stdin:
        if not (pid := os.fork()):
            try:
                run(json.loads(line))
            finally:
                os._exit(0)
        print(pid, flush=True)
