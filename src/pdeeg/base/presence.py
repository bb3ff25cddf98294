"""Telling which processes are alive by file locks. A lock is freed however its process ends; a pid may be reused."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

_WINDOWS = os.name == "nt"


class Presence:
    """A marker file in ``folder`` with a lock, which shows this process as alive until it is released or exits."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.mark = folder / f"{uuid.uuid4().hex}.mark"
        self._lock = FileLock(self.mark.with_suffix(".lock"), thread_local=False)
        self._lock.acquire()
        self.mark.touch()  # After the lock, so that it is never taken for a dead one.

    def release(self) -> None:
        self._lock.release()


def marks(folder: Path) -> dict[Path, bool]:
    """Map a folder's marker files to whether their process lives. The check takes each lock: call it one at a time."""
    found = {}
    for mark in folder.glob("*.mark"):
        with if_free(mark.with_suffix(".lock")) as free:
            found[mark] = not free
    return found


def forget(mark: Path) -> None:
    """Delete the marker file and the lock of a process that has ended."""
    mark.unlink(missing_ok=True)
    with suppress(PermissionError):  # Windows deletes no file that a process has open.
        mark.with_suffix(".lock").unlink(missing_ok=True)


def discard(lock: BaseFileLock) -> None:
    """Release a lock and delete its file, unless that is by then another process's lock.

    POSIX lets anyone delete an open file, so it is deleted while still held. Windows lets no one, so there it is
    released first, and stays if another has taken it.
    """
    if _WINDOWS:
        lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()
    lock.release()


@contextmanager
def if_free(path: Path) -> Iterator[bool]:
    """Hold a lock unless another has it, and say which. Another user's lock file counts as held."""
    lock = FileLock(path)
    with suppress(Timeout, PermissionError):
        lock.acquire(blocking=False)
    try:
        yield lock.is_locked
    finally:
        lock.release()
