"""BrainVision: a text header (.vhdr), text markers (.vmrk) and bare samples (.eeg)."""

import re
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Span
from pdeeg.data.readers import header
from pdeeg.data.readers.fif import describe
from pdeeg.data.readers.header import Damaged, Header, Matrix, Run, Signal, companion, count, number
from pdeeg.data.readers.length import cut_notice, sound_samples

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
    if is_text(path):
        if count(sections.get("ascii infos", {}).get("skiplines") or 0, "SkipLines", least=0) > data.stat().st_size:
            raise Damaged(f"its SkipLines is more than {data.name} has")
        if re.search(rb"\S[^\S\n]{1000,}\S", path.read_bytes()):  # MNE's time grows with the square of such a run.
            raise Damaged("its header has a line with 1,000 or more blanks in a row")
        described = describe(mne.io.read_raw_brainvision(path, verbose="error"), typed=False)
        return replace(described, consulted=_marker_file(path, common)[0])
    stored, order = binary.get("binaryformat", "").upper(), common.get("dataorientation", "").upper()
    if stored not in _DTYPES or order not in ("MULTIPLEXED", "VECTORIZED"):
        raise Damaged(f"its BinaryFormat {stored!r} or DataOrientation {order!r} is unknown")
    dtype = (">" if binary.get("usebigendianorder", "").upper() == "YES" else "<") + _DTYPES[stored]
    sfreq = 1e6 / interval
    signals, gains = _channels(sections.get("channel infos", {}), n_channels, sfreq)
    frame, stated = n_channels * np.dtype(dtype).itemsize, count(common.get("datapoints") or 0, "DataPoints", least=0)
    n_times, notices = sound_samples(data, frame, stated, sfreq, order == "MULTIPLEXED")

    marker_files, unmarked = _marker_file(path, common)
    segments, events, last = _markers(marker_files[0], n_times, sfreq) if marker_files else ({}, [], 0)
    if last > n_times and not notices:  # Most headers give no length, so this is the only sign of some cuts.
        if order != "MULTIPLEXED":
            raise Damaged(f"it has a marker at sample {last + 1:,} of only {n_times:,}: the data file is truncated")
        cut = cut_notice(data, n_times / sfreq)
        notices.append(Notice(cut.code, f"{cut.message} Its markers go on until {last / sfreq:g} s."))
    notices += unmarked
    runs = _runs(segments, n_times, sfreq)
    if data.stem.casefold() != path.stem.casefold() and (own := path.with_suffix(data.suffix)).exists():
        message = f"{path.name} names {data.name} as its data, not {own.name}. If that is wrong, correct DataFile."
        notices.append(Notice("other_data_file", message))
    matrix = Matrix(data, dtype, gains, n_times, order == "MULTIPLEXED")
    placed = header.place(runs, events)
    return Header(signals, runs, matrix, placed.copy, segments.get(0), [data], notices, consulted=marker_files)


def is_text(path: Path) -> bool:
    """Whether a header's samples are stored as text. Those are left to MNE."""
    return _sections(path).get("common infos", {}).get("dataformat", "").upper() == "ASCII"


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


def _marker_file(path: Path, common: dict[str, str]) -> tuple[list[Path], list[Notice]]:
    if not (named := common.get("markerfile")):
        return [], []
    try:
        return [companion(path, named, ".vmrk")], []
    except Damaged:
        message = (
            f"{path.name} is read without its marker file, {named}, which is not in its folder. Its events and start "
            "time are lost, and a pause in the recording cannot be seen."
        )
        return [], [Notice("no_markers", message)]


def _markers(path: Path, n_times: int, sfreq: float) -> tuple[dict[int, datetime | None], list[Span], int]:
    """Return each segment's first sample and clock time, the other markers in stored time, and the last marked."""
    segments, events, last = {}, [], 0
    for entry in _sections(path).get("marker infos", {}).values():
        kind, name, position, size, _, date = _fields(entry, 6)
        at = max(0, count(position, "marker position", least=0) - 1)
        last = max(last, at)
        if at > n_times:
            continue
        if kind.lower() == "new segment":
            segments[at] = _date(date)
        else:
            length = count(size or 0, "marker size", least=0)  # A size of 1 is a point in time.
            name = name if kind == "Comment" else f"{kind}/{name}"
            events.append(Span(at / sfreq, length / sfreq if length > 1 else 0.0, name))
    return segments, events, last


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
