"""The command line. A command is a module with ``add_arguments`` and ``run``, which imports what it needs."""

import argparse
import atexit
import gc
import importlib
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType

from pdeeg import __version__
from pdeeg.base.address import masked
from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError
from pdeeg.cli import completion
from pdeeg.cli.options import Parser
from pdeeg.pipeline.ignores import protect_recordings

_MODULES = {module.name for module in pkgutil.iter_modules(__path__)} - {"completion", "options"}
COMMANDS = sorted(_MODULES, key=lambda name: (name != "train", name))


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. ``PDEEG_TRACEBACK=1`` shows where an error arose."""
    _spare_the_collector()
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if set(words) & set(completion.FLAGS):
            print(completion.answer(words, COMMANDS, _parser), end="")
            return 0
        name = _overview().parse_args(words[:1] or ["--help"]).command
        args = _parser(name).read(words[1:])
        with _sigterm_as_ctrl_c():
            protect_recordings()
            _module(name).run(args)
    except KeyboardInterrupt:
        print("Stopped. The same command carries on from here.", file=sys.stderr)
        return 130
    except Exception as error:
        full = disk_full(error)
        wanted = os.environ.get("PDEEG_TRACEBACK") or os.environ.get("HYDRA_FULL_ERROR") == "1"
        if wanted or not (full or isinstance(error, InputError | OSError)):
            raise
        print(masked(f"Error: {full or error}"), file=sys.stderr)
        return 1
    return 0


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Schedulers and containers ask a job to stop with SIGTERM. Only the main thread can listen for it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _spare_the_collector() -> None:
    """The libraries load a million objects that never die. Each full collection, and the exit, would walk them all."""
    gc.set_threshold(*gc.get_threshold()[:2], 100)
    atexit.register(gc.freeze)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"pdeeg.cli.{name}")


def _parser(name: str) -> Parser:
    command = _module(name)
    parser = Parser(f"pdeeg {name}", description=command.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    command.add_arguments(parser)
    return parser


def _overview() -> argparse.ArgumentParser:
    about = "EEG markers of Parkinson's disease, scored on people the model has never seen. For research only."
    parser = Parser("pdeeg", description=about, epilog='Tab completion in bash: eval "$(pdeeg -sc install=bash)"')
    parser.add_argument("--version", action="version", version=f"pdeeg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        commands.add_parser(name, help=(_module(name).__doc__ or "").splitlines()[0])
    return parser
