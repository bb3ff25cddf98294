"""Listing and pruning the whole cache, ``cache/<kind>/<entry>``, beside running jobs."""

import time
import uuid
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from pdeeg.base.files import PARTIAL, is_draft, remove
from pdeeg.base.presence import if_free
from pdeeg.base.usage import busy_since, turn

# Only features are written under a lock. Another draft counts as abandoned once it has lain still for this long.
_SECONDS_TO_ABANDON = 3600
# Named, so that a folder called cache in a user's project loses nothing of its own.
KINDS = (
    "acquisition",
    "backbones",
    "duplicates",
    "features",
    "objects",
    "profiles",
    "runs",
    "scores",
    "simulated",
    "stages",
)


@dataclass(frozen=True)
class Item:
    """An entry or a draft. ``used`` is when it was last written or, for features and cohorts, read."""

    path: Path
    size: int
    used: float

    @property
    def kind(self) -> str:
        return self.path.parent.name

    @property
    def draft(self) -> bool:
        return is_draft(self.path)


@dataclass(frozen=True)
class Pruned:
    removed: list[Item]
    in_use: list[Item]


def contents(cache: Path) -> list[Item]:
    """Return what the cache holds, least recently used first. No link is followed."""
    folders = [cache / kind for kind in KINDS if (cache / kind).is_dir() and not (cache / kind).is_symlink()]
    items = []
    for path in (path for folder in folders for path in folder.iterdir()):
        if is_draft(path) or not (path.name.startswith(".") or path.suffix == ".lock"):
            with suppress(FileNotFoundError):  # A job has just renamed it.
                stats = [part.lstat() for part in _parts(path)]
                items.append(Item(path, sum(s.st_size for s in stats), max(s.st_mtime for s in stats)))
    return sorted(items, key=lambda item: item.used)


def prune(cache: Path, older_than: float | None = None, max_size: float | None = None) -> Pruned:
    """Remove drafts, damaged features, entries unused for ``older_than`` seconds, then more down to ``max_size``."""
    items, done = contents(cache), Pruned([], [])
    total = sum(item.size for item in items)
    waste = {item.path for item in items if item.draft or _damaged(item)}
    for item in sorted(items, key=lambda item: item.path not in waste):
        old = older_than is not None and time.time() - item.used > older_than
        if item.path in waste or old or (max_size is not None and total > max_size):
            if _take(cache, item):
                done.removed.append(item)
                total -= item.size
            else:
                done.in_use.append(item)
    return done


def _parts(path: Path) -> Iterator[Path]:
    yield path
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            yield from _parts(child)


def _damaged(item: Item) -> bool:
    from pdeeg.transforms.cache import Entry

    return item.kind == "features" and Entry.open(item.path) is None


def _take(cache: Path, item: Item) -> bool:
    """Remove an item unless a job may need it. It is renamed first, so that no one finds half of it."""
    key = item.path.name.lstrip(".").partition(".")[0]
    lock = item.path.with_name(f".{key}.lock")
    away = item.path.with_name(f".{key}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    with if_free(lock) if item.kind == "features" else nullcontext(True) as free, suppress(FileNotFoundError):
        with turn(cache):
            if not free or _needed(item, busy_since(cache)):
                return False
            item.path.rename(away)
        remove(away)
    return True


def _needed(item: Item, busy: float | None) -> bool:
    if item.draft:
        return item.kind != "features" and time.time() - item.used < _SECONDS_TO_ABANDON
    # Jobs date the features that they use. Of the other kinds, any entry may be in use.
    return busy is not None and (item.kind != "features" or item.path.lstat().st_mtime >= busy)
