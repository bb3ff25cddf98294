"""Checking the paths that a user gives."""

from contextlib import suppress
from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.data.text import fold


def existing(path: str | Path, setting: str) -> Path:
    """Return the path, or say what is in the nearest folder that does exist."""
    found = Path(path).expanduser().absolute()
    if _is_there(found):
        return found
    nearest = next(parent for parent in found.parents if _is_there(parent) and parent.is_dir())
    names = sorted(child.name for child in nearest.iterdir() if not child.name.startswith("."))
    raise InputError(f"{setting}: {path} does not exist. {nearest.resolve()} holds: {listing(names, most=20)}.")


def locate(folder: Path, written: str) -> Path:
    """Follow a path from ``folder`` as Windows would: with either slash and in any letter case. It may not exist."""
    path = folder
    for part in Path(written.replace("\\", "/")).parts:
        if _is_there(path / part) or not (_is_there(path) and path.is_dir()):
            path /= part
            continue
        alike = sorted(child.name for child in path.iterdir() if fold(child.name) == fold(part))
        if len(alike) > 1:
            raise InputError(f"{written} could mean any of {listing(alike)} in {path}. Write its exact name.")
        path /= alike[0] if alike else part
    return path


def _is_there(path: Path) -> bool:
    with suppress(OSError):  # Such as a name that is too long.
        return path.exists()
    return False
