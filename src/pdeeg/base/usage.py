"""Recording which cache entries running jobs use, so that pruning does not delete them."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from pdeeg.base.presence import Presence, forget, marks
from pdeeg.base.workspace import workspace


def turn(cache: Path) -> FileLock:
    """Return the lock that keeps one process from deleting a cache entry while another marks it as used."""
    return FileLock(cache / ".users" / "turn")


def note_use(entry: Path) -> None:
    """Update the modification time of ``<cache>/<kind>/<entry>``, and register this process as using the cache."""
    cache = workspace() / "cache"
    if entry.parent.parent != cache:  # Nothing prunes a folder that the caller chose.
        return
    with suppress(OSError), turn(cache):  # The entry may be absent, or the cache read-only.
        _join(cache)
        os.utime(entry)


def busy_since(cache: Path) -> float | None:
    """Return when the oldest running process began to use the cache. Hold the lock of `turn` while calling it."""
    began = []
    for mark, alive in marks(cache / ".users").items():
        if alive:
            began.append(mark.stat().st_mtime)
        else:
            forget(mark)
    return min(began, default=None)


@lru_cache(maxsize=8)  # Keeps the lock open.
def _join(cache: Path) -> Presence:
    busy_since(cache)  # Clears away the marks of those who have left.
    return Presence(cache / ".users")
