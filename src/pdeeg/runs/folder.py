"""Choosing a run's folder, and holding it while the run lasts."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import remove
from pdeeg.base.workspace import workspace

_WORK = ".unfinished"
_OWN_NAMES = ("config.yaml", "metrics.json", "predictions.csv", "report.html", "model", "plots", "folds", "tables")


@dataclass(frozen=True)
class RunFolder:
    """Results go to ``path`` only at the end, so a run that fails leaves an earlier one there whole."""

    path: Path
    key: str

    def work(self, identity: str) -> Path:
        """Return the folder for unfinished work. What was begun on other data or settings is dropped."""
        root = self.path / _WORK
        mine = root / f"{self.key}-{identity}"
        for other in root.glob("*-*"):
            if other != mine:
                remove(other)
        mine.mkdir(exist_ok=True)
        return mine


@contextmanager
def claim(out: str | None, name: str, key: str, overwrite: bool) -> Iterator[RunFolder]:
    """Lock ``out``; or the folder of an interrupted run with this ``key``; or a new ``runs/<date>-<name>``."""
    path, lock = _given(Path(out).expanduser().absolute(), overwrite) if out else _default(name, key)
    try:
        yield RunFolder(path, key)
    except BaseException:
        lock.release()
        if not any(file.is_file() for file in (path / _WORK).glob("*-*/**/*")):
            remove(path / _WORK)
            with suppress(OSError):
                path.rmdir()
        raise
    lock.release()
    remove(path / _WORK)


def _finished(path: Path) -> bool:
    return (path / "study.json").exists() or ((path / "metrics.json").exists() and (path / "run.json").exists())


def _lock(path: Path) -> FileLock | None:
    (path / _WORK).mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / _WORK / "lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return None
    return lock


def _given(path: Path, overwrite: bool) -> tuple[Path, FileLock]:
    if path.is_file():
        raise InputError(f"out={path} is a file. Give a folder.")
    if _finished(path):
        if not overwrite:
            raise InputError(f"{path} holds a finished run. Choose another out=, or add overwrite=true to replace it.")
    elif not (path / _WORK).exists() and (taken := [name for name in _OWN_NAMES if (path / name).exists()]):
        raise InputError(
            f"{path} is not a run's folder, and a run would replace its {listing(taken)}. Choose another out=."
        )
    if (lock := _lock(path)) is None:
        raise InputError(f"Another run is writing to {path}. Wait for it, or choose another out=.")
    return path, lock


def _default(name: str, key: str) -> tuple[Path, FileLock]:
    runs = workspace() / "runs"
    for work in sorted(runs.glob(f"*/{_WORK}/{key}-*")):
        path = work.parents[1]
        if not _finished(path) and (lock := _lock(path)):
            return path, lock
    numbers = itertools.count(1)
    while True:
        number = next(numbers)
        path = runs / (f"{date.today()}-{name}" + (f"-{number}" if number > 1 else ""))
        with suppress(FileExistsError):
            path.mkdir(parents=True)
            if lock := _lock(path):
                return path, lock
