"""Where pdeeg keeps its cache, its runs and the MLflow database."""

import os
from pathlib import Path

_PROJECT_MARKS = ("dvc.yaml", "pyproject.toml", ".dvc", ".git")


def workspace() -> Path:
    """Return ``$PDEEG_HOME``, else the root of the enclosing project, else the current folder."""
    if home := os.environ.get("PDEEG_HOME"):
        return Path(home).expanduser().resolve()
    here = Path.cwd().resolve()
    for folder in (here, *here.parents):
        if any((folder / mark).exists() for mark in _PROJECT_MARKS):
            return folder
    return here
