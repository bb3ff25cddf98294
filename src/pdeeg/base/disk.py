"""Sizes on disk, and recognising a full disk, which each library reports with a different exception."""

import errno
import re
from pathlib import Path

from pdeeg.base.workspace import workspace

BYTES = {"B": 1, "kB": 10**3, "MB": 10**6, "GB": 10**9, "TB": 10**12}

_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# SQLite, safetensors (Rust), NumPy and shutil.copytree give no errno.
_WORDS = re.compile(r"database or disk is full|(os error|Errno) (27|28|122)\b|\d+ requested and \d+ written")


class DiskFull(OSError):
    """A write found no room. The message names the place and the way out."""


def size_text(size: float) -> str:
    unit = next((unit for unit in reversed(BYTES) if size >= BYTES[unit]), "B")
    return f"{size / BYTES[unit]:.{0 if unit == 'B' else 1}f} {unit}"


def disk_full(error: BaseException, place: Path | str | None = None) -> DiskFull | None:
    """Return the error to show if a full disk is behind ``error``. ``place`` is what was being written."""
    chain: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    if named := next((one for one in chain if isinstance(one, DiskFull)), None):
        return named
    for one in chain:
        if getattr(one, "errno", None) in _CODES or _WORDS.search(str(one)):
            where = place or getattr(one, "filename", None) or f"in {workspace()}"
            return DiskFull(
                f"No space is left to write {where}. "
                "Free some: `pdeeg cache` shows and prunes the cache. The same command then carries on."
            )
    return None
