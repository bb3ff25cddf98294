"""Keeping parsed headers, since a run opens each recording many times."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path

from pdeeg.data.readers.header import Header

_MOST = 512
_SETTLED_NS = 2_500_000_000  # FAT's clock ticks every 2 s. A file that is newer could change and keep its times.

_Stamps = dict[Path, tuple[int, int, int, int] | None]
_known: dict[tuple[Path, Path], tuple[_Stamps, Header]] = {}


def remembered(path: Path, parse: Callable[[Path], Header]) -> Header:
    """Return ``parse(path)``, from memory if none of its files has changed. A header that holds samples is not kept."""
    key, began = (path, path.absolute()), time.time_ns()
    stamps, header = _known.pop(key, ({}, None))
    if header is None or _stamps(stamps) != stamps:
        header = parse(path)
        files = [path, *header.companions, *header.consulted]
        # A folder's times show a companion that has come since.
        stamps = _stamps([*files, *(file.parent for file in files if len(files) > 1)])
        if header.loaded or not all(stamp and max(stamp[:2]) < began - _SETTLED_NS for stamp in stamps.values()):
            return header
    _known[key] = stamps, header
    for oldest in list(_known)[:-_MOST]:
        _known.pop(oldest, None)
    return header


def forget(folder: Path) -> None:
    """Drop the headers of the files in a folder."""
    for key in [key for key in _known if key[1].is_relative_to(folder)]:
        _known.pop(key, None)


def _stamps(paths: Iterable[Path]) -> _Stamps:
    stamps: _Stamps = {}
    for path in paths:
        try:
            stat = path.stat()
            stamps[path] = stat.st_mtime_ns, stat.st_ctime_ns, stat.st_size, stat.st_ino
        except OSError:
            stamps[path] = None
    return stamps
