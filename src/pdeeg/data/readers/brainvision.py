"""BrainVision: a text header (.vhdr), text markers (.vmrk) and bare samples (.eeg)."""

from datetime import datetime
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Span
from pdeeg.data.readers import header
from pdeeg.data.readers.fif import describe
from pdeeg.data.readers.header import Damaged, Header, Matrix, Run, Signal, companion, count, number, wrong_size

_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}


def open_brainvision(path: Path) -> Header:
    sections = _sections(path)
    common, binary = sections.get("common infos", {}), sections.get("binary infos", {})
    if not common:
        raise Damaged("it is not a BrainVision header")
    n_channels = header.channel_count(common.get("numberofchannels", ""))
    if (domain := common.get("datatype", "TIMEDOMAIN")).upper() != "TIMEDOMAIN":
        raise Damaged(f"it holds {domain} data, not signals over time")
    if (interval := number(common.get("samplinginterval", ""), "SamplingInterval")) <= 0:
        raise Damaged(f"its SamplingInterval is {interval:g}")
    data = companion(path, common.get("datafile", ""), ".eeg")
    if common.get("dataformat", "").upper() == "ASCII":
        return describe(mne.io.read_raw_brainvision(path, verbose="error"), typed=False)
    stored, order = binary.get("binaryformat", "").upper(), common.get("dataorientation", "").upper()
    if stored not in _DTYPES or order not in ("MULTIPLEXED", "VECTORIZED"):
        raise Damaged(f"its BinaryFormat {stored!r} or DataOrientation {order!r} is unknown")
    dtype = (">" if binary.get("usebigendianorder", "").upper() == "YES" else "<") + _DTYPES[stored]
    sfreq = 1e6 / interval
    signals, gains = _channels(sections.get("channel infos", {}), n_channels, sfreq)
    n_times = _n_times(data, n_channels * np.dtype(dtype).itemsize, common.get("datapoints"))

    marker_files = [companion(path, common["markerfile"], ".vmrk")] if common.get("markerfile") else []
    segments, events = _markers(marker_files[0], n_times, sfreq) if marker_files else ({}, [])
    runs = _runs(segments, n_times, sfreq)
    notices = []
    if data.stem.casefold() != path.stem.casefold() and (own := path.with_suffix(data.suffix)).exists():
        message = f"{path.name} names {data.name} as its data, not {own.name}. If that is wrong, correct DataFile."
        notices.append(Notice("other_data_file", message))
    matrix = Matrix(data, dtype, gains, n_times, order == "MULTIPLEXED")
    return Header(signals, runs, matrix, header.place(runs, events).copy, segments.get(0), [data], notices)


def _sections(path: Path) -> dict[str, dict[str, str]]:
    if path.stat().st_size > header.MAX_TEXT_BYTES:
        raise Damaged(f"{path.name} is larger than the limit of {header.MAX_TEXT_BYTES // 2**20} MiB")
    sections: dict[str, dict[str, str]] = {}
    current: dict[str, str] = {}
    for line in (header.decode(line).strip() for line in path.read_bytes().splitlines()):
        if line.startswith("["):
            current = sections.setdefault(line.strip("[]").lower(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            current[key.strip().lower()] = value.strip()
    return sections


def _fields(entry: str, n: int) -> list[str]:
    return [field.replace(r"\1", ",").strip() for field in (entry + "," * n).split(",")[:n]]


def _channels(entries: dict[str, str], n: int, sfreq: float) -> tuple[list[Signal], tuple[float, ...]]:
    keys = [f"ch{i + 1}" for i in range(n)]
    if set(keys) != set(entries):
        raise Damaged(f"it declares {n} channels but does not list exactly Ch1 to Ch{n}")
    signals, gains = [], []
    for key in keys:
        label, reference, resolution, unit = _fields(entries[key], 4)
        gains.append(number(resolution or 1, f"resolution of {label}"))
        signals.append(Signal(label, unit or "µV", sfreq, "" if gains[-1] else "uncalibrated", reference))
    return signals, tuple(gains)


def _n_times(data: Path, frame: int, stated: str | None) -> int:
    held, spare = divmod(data.stat().st_size, frame)
    n_times = count(stated, "DataPoints", least=0) if stated else 0
    if n_times and (n_times != held or spare):
        raise wrong_size(data, n_times * frame)
    if spare or not held:
        raise Damaged(f"{data.name} is empty or ends within a sample: it is truncated, or the header is wrong")
    return held


def _markers(path: Path, n_times: int, sfreq: float) -> tuple[dict[int, datetime | None], list[Span]]:
    """Return the first sample and clock time of each segment, and the other markers in stored time."""
    segments, events = {}, []
    for entry in _sections(path).get("marker infos", {}).values():
        kind, name, position, size, _, date = _fields(entry, 6)
        at = max(0, count(position, "marker position", least=0) - 1)
        if at > n_times:  # Most headers give no length, so this is the only sign of a cut between two samples.
            raise Damaged(f"{path.name} marks sample {at + 1:,} of only {n_times:,}: the data file is truncated")
        if kind.lower() == "new segment":
            segments[at] = _date(date)
        else:
            length = count(size or 0, "marker size", least=0)  # A size of 1 is a point in time.
            name = name if kind == "Comment" else f"{kind}/{name}"
            events.append(Span(at / sfreq, length / sfreq if length > 1 else 0.0, name))
    return segments, events


def _date(text: str) -> datetime | None:
    try:
        return datetime.strptime(text, "%Y%m%d%H%M%S%f")
    except ValueError:
        return None


def _runs(segments: dict[int, datetime | None], n_times: int, sfreq: float) -> list[Run]:
    runs, end, origin = [], 0.0, segments.get(0)
    for first, last in pairwise(sorted({0, *segments, n_times})):
        clock = segments.get(first)
        onset = max(end, (clock - origin).total_seconds()) if clock and origin else end
        runs.append(Run(onset, first / sfreq, (last - first) / sfreq))
        end = onset + runs[-1].duration
    return runs
