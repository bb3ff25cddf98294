"""What running jobs use of the cache, so that pruning can spare it."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from pdeeg.base.presence import Presence, forget, marks
from pdeeg.base.workspace import workspace


def turn(cache: Path) -> FileLock:
    """Return the lock under which an entry is either noted as used or taken away, never both at once."""
    return FileLock(cache / ".users" / "turn")


def note_use(entry: Path) -> None:
    """Date ``<cache>/<kind>/<entry>`` to now, and count this process as a user of the cache while it lives."""
    cache = workspace() / "cache"
    if entry.parent.parent != cache:  # Nothing prunes a folder that the caller chose.
        return
    with suppress(OSError), turn(cache):  # The entry may be absent, or the cache read-only.
        _join(cache)
        os.utime(entry)


def busy_since(cache: Path) -> float | None:
    """Return when the oldest living user of the cache began. Call it during a `turn`."""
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
