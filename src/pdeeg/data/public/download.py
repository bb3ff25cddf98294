"""Fetching the resting recordings of a pinned version, once.

They go to `datasets/<id>-<version>` in the workspace, after a check of the free space. Every file is checked against
its size and, where the server gives one, its MD5. The same command resumes. Later loads use no network unless a file is
missing or has changed size. A user's copy of another dataset is refused, and another version is reported.
"""

import shutil
from pathlib import Path

from filelock import FileLock

from pdeeg.base.console import say
from pdeeg.base.errors import InputError, import_extra
from pdeeg.base.files import read_stamped, write_json
from pdeeg.base.workspace import workspace
from pdeeg.data.public.catalogue import Entry

FORMAT = 1
_RECEIPT = ".pdeeg-download.json"


def fetch(entry: Entry) -> Path:
    """Return the cohort's folder in the workspace, after downloading whatever it lacks."""
    # Not under cache/, which users are told that they may delete.
    folder = workspace() / "datasets" / f"{entry.id}-{entry.version}"
    if not _complete(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
        (folder.parent / ".gitignore").write_text("*\n")  # The workspace is often a repository.
        with FileLock(folder.parent / f".{folder.name}.lock"):
            if not _complete(folder):  # Another run may have finished it while this one waited.
                _download(entry, folder)
                write_json(folder / _RECEIPT, {"format": FORMAT, "doi": entry.doi, "sizes": _sizes(folder)})
    return folder


def _complete(folder: Path) -> bool:
    if not (folder / _RECEIPT).exists():
        return False
    try:
        sizes = read_stamped(folder / _RECEIPT, FORMAT)["sizes"]
    except (InputError, KeyError):  # The download checks every file, and writes a new receipt.
        return False
    return sizes.items() <= _sizes(folder).items()


def _sizes(folder: Path) -> dict[str, int]:
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.stat().st_size for path in files}


def _download(entry: Entry, folder: Path) -> None:
    copy = f"point data.root (in a pool, data.roots.{entry.id}) at a copy"
    try:
        openneuro = import_extra("openneuro", "openneuro", f"Downloading {entry.id} ({entry.gigabytes} GB)")
    except InputError as error:
        raise InputError(f"{error}. Or {copy}.") from error
    left = max(0.0, entry.gigabytes - sum(_sizes(folder).values()) / 1e9)
    if (free := shutil.disk_usage(folder.parent).free / 1e9) < left:
        raise InputError(
            f"{entry.id} needs {left:.1f} GB more, and {folder.parent} has {free:.1f} GB free. "
            f"Make room, set PDEEG_HOME to a larger disk, or {copy}."
        )
    say(
        f"Downloading {entry.id} v{entry.version} to {folder}: {entry.gigabytes} GB, of which {left:.1f} GB to go. "
        "Ctrl-C stops it, and the same command resumes it."
    )
    try:
        openneuro.download(
            dataset=entry.id,
            tag=entry.version,
            target_dir=folder,
            include=[f"sub-*/**/*_task-{entry.rest}_*"],  # The files at the top come unasked.
            source="openneuro",
            verify_hash=True,
            verify_size=True,
        )
    except (RuntimeError, OSError) as error:
        raise InputError(
            f"{entry.id} v{entry.version} could not be downloaded: {str(error).rstrip('.')}. "
            f"Run the command again to resume, or {copy}."
        ) from error
