"""What pdeeg tells its user when something is wrong, or worth a second look."""

import importlib
import re
import shlex
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType

from pdeeg.base.passwords import masked


class InputError(ValueError):
    """A mistake that the user can mend. The command line prints its message and no traceback.

    A message often quotes what was given, so the passwords of URLs in it are hidden.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*(masked(arg) if isinstance(arg, str) else arg for arg in args))


@dataclass(frozen=True)
class Notice:
    """A caution that travels with a result: to the terminal, ``metrics.json``, the report and MLflow."""

    code: str
    message: str


def listing(values: Iterable[object], most: int = 70) -> str:
    """Join values for a message, cutting a long list short."""
    names = [str(value) for value in values]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return ", ".join(names) or "none"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs {module}, which is not installed. {install_hint(extra)}") from error


def install_hint(extra: str) -> str:
    """Say how to add an extra. It names the extra's own packages, as pdeeg is in no index to be installed from."""
    from importlib import metadata

    try:
        lines = metadata.requires("pdeeg") or []
    except metadata.PackageNotFoundError:
        lines = []
    if wanted := [line.partition(";")[0].strip() for line in lines if re.search(f"extra == .{extra}.$", line)]:
        return f"For pdeeg's [{extra}] extra, run: {shlex.join([sys.executable, '-m', 'pip', 'install', *wanted])}"
    return f"In pdeeg's folder, run: pip install '.[{extra}]'"
