"""Choosing a run's folder, and holding it while the run lasts."""

import itertools
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import clear_drafts, remove
from pdeeg.base.presence import discard
from pdeeg.base.workspace import lasting, workspace
from pdeeg.runs.versioned import is_stage_output

# Folders in a run's work. With either, all is computed, and what is left is to move it into place and log it.
WRITTEN, READY = "written", "ready"

_WORK = ".unfinished"
_OWN_NAMES: tuple[str, ...] = (
    "config.yaml",
    "metrics.json",
    "predictions.csv",
    "report.html",
    "model",
    "plots",
    "folds",
    "tables",
)
_OWN_NAMES += ("report-files", "explanation-files")


@dataclass(frozen=True)
class RunFolder:
    """Results go to ``path`` only at the end, so a run that fails leaves an earlier one there whole.

    Until then the work lies in ``path`` too, or in ``shelter`` if DVC deletes ``path`` before each attempt.
    """

    path: Path
    key: str
    shelter: Path | None = None

    @property
    def unfinished(self) -> Path:
        return (self.shelter or self.path) / _WORK

    def work(self, identity: str) -> Path:
        """Return the folder for unfinished work. What was begun on other data or settings is dropped."""
        mine = self.unfinished / f"{self.key}-{identity}"
        mine.mkdir(exist_ok=True)
        for other in self.unfinished.glob("*-*"):
            if other != mine:
                remove(other)
        clear_drafts(mine, "**/.*")
        return mine

    def begun(self) -> list[Path]:
        """Return the work folders of a run with these settings that has not ended."""
        return sorted(self.unfinished.glob(f"{self.key}-*"))

    def computed(self) -> Path | None:
        """Return the work folder of a run that was stopped with its results written, but not yet logged."""
        return next((work for work in self.begun() if (work / WRITTEN).is_dir() or (work / READY).is_dir()), None)


@contextmanager
def claim(out: str | None, name: str, key: str, overwrite: bool) -> Iterator[RunFolder]:
    """Lock ``out``; or the folder of an interrupted run with this ``key``; or a new ``runs/<date>-<name>``."""
    given = Path(out).expanduser().absolute() if out else None
    if given and overwrite and is_stage_output(given):
        held, lock = _shelter(given, key)
        folder = RunFolder(given, key, held)
    else:
        held, lock = _given(given, key, overwrite) if given else _default(name, key)
        folder = RunFolder(held, key)
    try:
        (folder.unfinished / f"{key}-begun").mkdir(exist_ok=True)  # Found again even if killed during the features.
        clear_drafts(folder.path)
        yield folder
    except BaseException:
        has_work = folder.computed() or any(file.is_file() for file in folder.unfinished.glob("*-*/**/*"))
        _leave(held, lock, keep=bool(has_work))
        raise
    _leave(held, lock, keep=False)


def _leave(path: Path, lock: FileLock, *, keep: bool) -> None:
    """Drop the work while the lock is still held, or another process would take it for an interrupted run's."""
    try:
        if not keep:
            for work in (path / _WORK).glob("*-*"):
                remove(work)
        if not any((path / _WORK).glob("*-*")):
            discard(lock)
            with suppress(OSError):
                (path / _WORK).rmdir()
                path.rmdir()
    finally:
        lock.release()


def _finished(path: Path) -> bool:
    return (path / "study.json").exists() or ((path / "metrics.json").exists() and (path / "run.json").exists())


def _lock(path: Path) -> FileLock | None:
    lock = FileLock(path / _WORK / "lock")
    try:
        (path / _WORK).mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except (Timeout, FileNotFoundError):  # The second: its holder is just clearing it away.
        return None
    return lock


def _closed(path: Path, key: str) -> bool:
    """Whether a folder holds a finished run, with nothing left for this command to do."""
    return _finished(path) and not RunFolder(path, key).computed()


def _given(path: Path, key: str, overwrite: bool) -> tuple[Path, FileLock]:
    if path.is_file():
        raise InputError(f"out={path} is a file. Give a folder.")
    known = _finished(path) or (path / _WORK).exists()
    if not known and (taken := [name for name in _OWN_NAMES if (path / name).exists()]):
        raise InputError(
            f"{path} is not a run's folder, and a run would replace its {listing(taken)}. Choose another out=."
        )
    if (lock := _lock(path)) is None:
        raise InputError(f"Another run is writing to {path}. Wait for it, or choose another out=.")
    if _closed(path, key) and not overwrite:
        _leave(path, lock, keep=True)
        raise InputError(f"{path} holds a finished run. Choose another out=, or add overwrite=true to replace it.")
    return path, lock


def _shelter(output: Path, key: str) -> tuple[Path, FileLock]:
    """Lock a place in the cache for a stage's work. Queued experiments may run one stage side by side."""
    shelters = workspace() / "cache" / ".stages" / output.name
    is_temporary = lasting(output) != output
    earlier = sorted(shelters.glob(f"{key}-*"))
    if not is_temporary:  # As in any run's folder, what was begun with other settings is dropped.
        for other in shelters.glob("*-*"):
            if other not in earlier and (lock := _lock(other)):
                _leave(other, lock, keep=False)
    for path in earlier:
        if lock := _lock(path):
            return path, lock
    while True:
        path = shelters / f"{key}-{uuid.uuid4().hex[:8]}"
        if lock := _lock(path):
            return path, lock


def _default(name: str, key: str) -> tuple[Path, FileLock]:
    runs = workspace() / "runs"
    for work in sorted(runs.glob(f"*/{_WORK}/{key}-*")):
        path = work.parents[1]
        if not _closed(path, key) and (lock := _lock(path)):
            if RunFolder(path, key).begun() and not _closed(path, key):  # It may have ended in the meantime.
                return path, lock
            _leave(path, lock, keep=True)
    numbers = itertools.count(1)
    while True:
        number = next(numbers)
        path = runs / (f"{date.today()}-{name}" + (f"-{number}" if number > 1 else ""))
        with suppress(FileExistsError):
            path.mkdir(parents=True)
            if lock := _lock(path):
                return path, lock
