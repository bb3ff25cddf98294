"""Waiting until what was written is on the disk. Without that, a power cut can keep a rename and lose the content."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

# Some network shares cannot flush, and some folders may be written but not opened. The write itself is good.
_CANNOT_FLUSH = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF, errno.EACCES, errno.EPERM)


def flush_all(path: Path) -> None:
    """Flush a file, or a folder with all that it holds. No link is followed."""
    for part in path.rglob("*") if path.is_dir() and not path.is_symlink() else ():
        flush(part)
    flush(path, drive=True)


def flush(path: Path, *, drive: bool = False) -> None:
    """Flush a file's content, or a folder's list of names.

    On macOS ``fsync`` stops at the drive's own cache. ``drive`` empties that too, for all that was flushed before.
    """
    if path.is_symlink() or (os.name == "nt" and path.is_dir()):  # Windows cannot open a folder.
        return
    try:
        descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)  # Nor flush what is open to read.
        try:
            os.fsync(descriptor)
            if sys.platform == "darwin" and drive:
                import fcntl

                with suppress(OSError):  # Not every file system has it.
                    fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_FLUSH:
            raise
