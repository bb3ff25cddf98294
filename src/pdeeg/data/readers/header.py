"""What the reader of each format returns, and the checks that they share."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Span

MAX_CHANNELS = 2048
MAX_SFREQ = 1e6
MAX_SECONDS = 366 * 86400
MAX_TEXT_BYTES = 32 * 2**20
CHUNK_BYTES = 8 * 2**20  # The most of a file that is mapped at a time.


class Damaged(Exception):
    """Why a file cannot be read, worded to follow its name."""


@dataclass(frozen=True)
class Signal:
    """One stored channel. ``kind``, ``reference`` and ``filters`` are empty unless the format has a field for them."""

    label: str
    unit: str
    sfreq: float
    kind: str = ""
    reference: str = ""
    filters: str = ""


@dataclass(frozen=True)
class Run:
    """Unbroken samples that began ``onset`` seconds into the recording and lie ``stored`` seconds into the data."""

    onset: float
    stored: float
    duration: float


@dataclass(frozen=True)
class Header:
    """A file as its format describes it.

    ``fetch(indices, start, stop)`` returns stored samples of signals of one rate, each in its own unit.
    ``events()`` returns annotations in elapsed time. ``reference`` is what it states for all channels at once.
    ``bad_channels`` are labels. ``epochs`` lie end to end, each named for its event. ``consulted`` are files
    that were read and hold no samples. ``loaded`` says that ``fetch`` keeps the samples in memory.
    """

    signals: Sequence[Signal]
    runs: Sequence[Run]
    fetch: Callable[[Sequence[int], int, int], NDArray[np.float64]]
    events: Callable[[], Sequence[Span]]
    start: datetime | None = None
    companions: Sequence[Path] = ()
    notices: Sequence[Notice] = ()
    reference: str = ""
    bad_channels: Sequence[str] = ()
    line_freq: float | None = None
    epochs: Sequence[Span] = ()
    consulted: Sequence[Path] = ()
    loaded: bool = False


@dataclass(frozen=True)
class Matrix:
    """A file of bare samples, stored time by time (multiplexed) or channel by channel."""

    path: Path
    dtype: str
    gains: tuple[float, ...]
    n_times: int
    multiplexed: bool = True

    def __call__(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
        out = np.empty((len(indices), stop - start))
        width, n_channels = np.dtype(self.dtype).itemsize, len(self.gains)
        with np.errstate(invalid="ignore"):  # A stored NaN is a lost sample.
            if self.multiplexed:
                step = CHUNK_BYTES // (width * n_channels)
                for at in range(start, stop, step):
                    n = min(step, stop - at)
                    chunk = np.fromfile(self.path, self.dtype, n * n_channels, offset=at * n_channels * width)
                    out[:, at - start : at - start + n] = chunk.reshape(n, n_channels)[:, indices].T
            else:
                for row, index in zip(out, indices, strict=True):
                    offset = (index * self.n_times + start) * width
                    row[:] = np.fromfile(self.path, self.dtype, stop - start, offset=offset).reshape(len(row))
            out *= np.array(self.gains)[list(indices), None]
        return out


def number(value: object, what: str) -> float:
    try:
        found = float(str(value).replace(",", "."))
    except ValueError:
        found = math.nan
    if not math.isfinite(found):
        raise Damaged(f"its {what} is {str(value)[:40]!r}, not a number")
    return found


def count(value: object, what: str, least: int = 1) -> int:
    found = number(value, what)
    if found < least or not found.is_integer():
        raise Damaged(f"its {what} is {found:g}")
    return int(found)


def channel_count(value: object) -> int:
    if (found := count(value, "number of channels")) > MAX_CHANNELS:
        raise Damaged(f"it declares {found} channels, and the limit is {MAX_CHANNELS}")
    return found


def wrong_size(path: Path, expected: int) -> Damaged:
    size = path.stat().st_size
    cause = "it is truncated, or the header is wrong" if size < expected else "the header is wrong"
    return Damaged(f"the header calls for {expected:,} bytes but {path.name} has {size:,}: {cause}")


def decode(text: bytes) -> str:
    """Headers should be ASCII. Vendors write UTF-8 or Latin-1."""
    try:
        return text.decode("utf-8-sig")
    except UnicodeDecodeError:
        return text.decode("latin-1")


def companion(path: Path, named: str, suffix: str) -> Path:
    """Find the file that a header names, in any letter case. Renaming a set of files leaves a stale name inside."""
    names = [PureWindowsPath(named).name or path.stem + suffix, path.stem + suffix]
    for name in names:
        if found := beside(path, name):
            return found
    raise Damaged(f"it needs {names[0]}, which is not in its folder")


def beside(path: Path, name: str) -> Path | None:
    """Return the file of that name, in any letter case, in the folder of ``path``."""
    with suppress(OSError):
        if (path.parent / name).is_file():
            return path.parent / name
        alike = (other for other in path.parent.iterdir() if other.name.casefold() == name.casefold())
        return min(filter(Path.is_file, alike), default=None)
    return None


def elapsed(runs: Sequence[Run], stored: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn seconds into the stored data into seconds since the first sample."""
    at = np.searchsorted([run.stored for run in runs], stored + 1e-9, side="right") - 1
    return stored + np.array([run.onset - run.stored for run in runs] or [0.0])[np.maximum(at, 0)]


def place(runs: Sequence[Run], events: Sequence[Span]) -> list[Span]:
    """Move events from stored time to elapsed time. One that lasts across a gap grows by the gap."""
    onsets = elapsed(runs, np.array([event.onset for event in events]))
    ends = elapsed(runs, np.array([event.end for event in events]) - 1e-7) + 1e-7
    return [
        Span(float(onset), round(float(end - onset), 9) if event.duration > 0 else 0.0, event.condition)
        for event, onset, end in zip(events, onsets, ends, strict=True)
    ]
