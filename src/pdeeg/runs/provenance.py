"""When, how and from which code a run was started."""

import platform
import shlex
import subprocess
import sys
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from pdeeg.base.workspace import lasting, project


def provenance() -> dict[str, Any]:
    """Return the fields of `RunInfo` that describe this process. The commit is the workspace's, else pdeeg's own."""
    source = Path(__file__).parents[3]
    places = [project(), Path.cwd(), *([source] if (source / "train.py").is_file() else [])]
    place, commit = next(((p, found) for p in places if (found := _git(p, "rev-parse", "HEAD"))), (source, ""))
    return {
        "commit": commit,
        "dirty": bool(commit and _git(place, "status", "--porcelain", "--untracked-files=no")),
        "command": shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]),
        "directory": str(lasting(Path.cwd())),
        "started": datetime.now().astimezone().isoformat(timespec="seconds"),
        "libraries": _libraries(),
    }


def _libraries() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in ("mne", "numpy", "scipy", "scikit-learn", "torch", "xgboost", "optuna"):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _git(folder: Path, *arguments: str) -> str:
    try:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""
