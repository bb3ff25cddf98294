"""Where pdeeg keeps its cache, its runs and the MLflow database."""

import os
from pathlib import Path

_PROJECT_MARKS = ("dvc.yaml", "pyproject.toml", ".dvc", ".git")
_DVC_CHECKOUTS = (".dvc", "tmp", "exps")


def workspace() -> Path:
    """Return ``$PDEEG_HOME``, else the root of the enclosing project, else the current folder.

    ``dvc exp run --temp`` and ``--queue`` work in a checkout that they then delete. Its workspace is the study's.
    """
    if home := os.environ.get("PDEEG_HOME"):
        return Path(home).expanduser().resolve()
    return lasting(project_root())


def project() -> Path:
    """Return the folder whose ``conf`` and ``plugins`` count: the workspace, or DVC's temporary checkout of it."""
    root, home = project_root(), workspace()
    return root if lasting(root) == home else home


def project_root() -> Path:
    """Return the root of the enclosing project, else the current folder."""
    here = Path.cwd().resolve()
    for folder in (here, *here.parents):
        if any((folder / mark).exists() for mark in _PROJECT_MARKS):
            return folder
    return here


def lasting(folder: Path) -> Path:
    """Return the study that a temporary checkout of DVC's was made from. Any other folder is returned as it is."""
    for parent in folder.parents:
        if parent.parts[-3:] == _DVC_CHECKOUTS:
            return parent.parents[2]
    return folder
