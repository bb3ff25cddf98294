"""Checking the paths that a user gives."""

from pathlib import Path

from pdeeg.base.errors import InputError, listing


def existing(path: str | Path, setting: str) -> Path:
    """Return the path, or say what is in the nearest folder that does exist."""
    found = Path(path).expanduser().absolute()
    if found.exists():
        return found
    nearest = next(parent for parent in found.parents if parent.is_dir())
    names = sorted(child.name for child in nearest.iterdir() if not child.name.startswith("."))
    raise InputError(f"{setting}: {path} does not exist. {nearest.resolve()} holds: {listing(names, most=20)}.")
