"""EDF, EDF+ and BDF: a text header, then records that each hold a slice of every signal."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Span
from pdeeg.data.readers import header
from pdeeg.data.readers.header import Damaged, Header, Run, Signal, count, decode, number, wrong_size
from pdeeg.data.readers.length import cut_notice, is_blank, padding_notice

_FIELDS = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "min": 8, "max": 8, "filter": 80, "samples": 8}
_ANNOTATIONS = ("edf annotations", "bdf annotations")
_TIMES = rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14"
_EVENT = re.compile(_TIMES + rb"(.*)", re.DOTALL)
_CLOCK = re.compile(_TIMES + rb"\x14")


@dataclass(frozen=True)
class _Records:
    """Where each signal lies in the file. ``borders`` are byte positions within a record."""

    path: Path
    offset: int
    n: int
    width: int
    borders: tuple[int, ...]
    scales: tuple[tuple[float, float], ...]
    notes: tuple[int, ...]

    def fetch(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
        out = np.empty((len(indices), stop - start))
        size, samples = self.borders[-1], (self.borders[indices[0] + 1] - self.borders[indices[0]]) // self.width
        last, step = -(-stop // samples), max(1, header.CHUNK_BYTES // size)
        with self.path.open("rb") as file:
            for first in range(start // samples, last, step):
                n = min(step, last - first)
                begin, end = max(start, first * samples), min(stop, (first + n) * samples)
                at, skip = self.offset + first * size, begin - first * samples
                chunk = np.memmap(file, np.uint8, "r", at, (n, size)) if n > 1 else None
                for row, index in zip(out, indices, strict=True):
                    if chunk is None:  # One record can be the whole night.
                        file.seek(at + self.borders[index] + skip * self.width)
                        data = np.frombuffer(file.read((end - begin) * self.width), np.uint8)
                    else:
                        data = chunk[:, self.borders[index] : self.borders[index + 1]].ravel()[skip * self.width :]
                    gain, shift = self.scales[index]
                    row[begin - start : end - start] = self._integers(data, end - begin) * gain + shift
        return out

    def _integers(self, data: NDArray[np.uint8], n: int) -> NDArray[np.signedinteger]:
        if self.width == 2:
            return data[: 2 * n].view("<i2")
        padded = np.zeros((n, 4), np.uint8)  # Filling the high bytes lets the shift carry the sign down.
        padded[:, 4 - self.width :] = data[: n * self.width].reshape(n, self.width)
        return padded.view("<i4")[:, 0] >> 8 * (4 - self.width)

    def texts(self, index: int, records: Sequence[int]) -> Iterator[bytes]:
        with self.path.open("rb", buffering=0) as file:
            for record in records:
                file.seek(self.offset + record * self.borders[-1] + self.borders[index])
                yield file.read(min(self.borders[index + 1] - self.borders[index], header.MAX_TEXT_BYTES))

    def clocks(self, records: Sequence[int]) -> NDArray[np.float64]:
        """Return when records began, in seconds after the header's start time. NaN where one does not say."""
        if not (self.notes and self.n):
            return np.full(len(records), np.nan)
        found = map(_CLOCK.match, self.texts(self.notes[0], records))
        return np.array([number(match[1].decode(), "record time") if match else np.nan for match in found])

    def in_step(self, n: int) -> bool:
        """Whether annotations lie where they should in the first ``n`` records. Plain EDF has none to go by."""
        for text in self.texts(self.notes[0], [0, min(1, n - 1), n - 1]) if self.notes else ():
            if not (_CLOCK.match(text) and all(map(_EVENT.match, re.findall(rb"[^\0]+", text.rstrip(b" \0"))))):
                return False
        return True

    def origin(self) -> float:
        return float(np.nan_to_num(self.clocks([0])[0]))

    def events(self) -> list[Span]:
        events, origin = [], self.origin()
        for index in self.notes:
            for record, text in enumerate(self.texts(index, range(self.n)), 1):
                for entry in re.findall(rb"[^\0]+", text):
                    if match := _EVENT.match(entry):
                        onset, duration = float(match[1]) - origin, float(match[2] or 0)
                        events += [Span(onset, duration, decode(name)) for name in match[3].split(b"\x14") if name]
                    elif entry.strip():
                        raise Damaged(f"record {record} has an annotation without a time, {decode(entry[:40])!r}")
        return events


def open_edf(path: Path) -> Header:
    with path.open("rb") as file:
        head = file.read(256)
        if len(head) < 256 or not (head[:1] == b"\xff" or _text(head[:8]) == "0"):
            raise Damaged("it does not begin with an EDF or BDF header")
        n_signals = header.channel_count(_text(head[252:]))
        table = file.read(256 * n_signals)
    offset, width = 256 * (n_signals + 1), 3 if head[:1] == b"\xff" else 2
    if len(table) < 256 * n_signals:
        raise wrong_size(path, offset)
    if count(_text(head[184:192]), "header size") != offset:
        raise Damaged(f"its header size, {_text(head[184:192])} bytes, does not fit its {n_signals} signals")
    rows = _rows(table, n_signals)
    samples = [count(row["samples"], f"number of samples for {row['label']}", least=0) for row in rows]
    borders = (0, *accumulate(n * width for n in samples))
    notes = tuple(index for index, row in enumerate(rows) if row["label"].lower() in _ANNOTATIONS)
    seconds = number(_text(head[244:252]), "record duration")
    if not borders[-1]:
        raise Damaged("its records hold no samples")
    scales = tuple(map(_scale, rows))
    held = _Records(path, offset, (path.stat().st_size - offset) // borders[-1], width, borders, scales, notes)
    n_records, notices = _n_records(held, count(_text(head[236:244]), "number of records", least=-1), seconds)
    if len(notes) < n_signals and not (seconds > 0 and n_records):
        raise Damaged(f"it holds no samples: {n_records} records of {seconds:g} s")

    records = replace(held, n=n_records)
    signals = []
    for index, (row, n) in enumerate(zip(rows, samples, strict=True)):
        kind = "annotations" if index in notes else "" if n and scales[index][0] else "uncalibrated"
        signals.append(
            Signal(row["label"], row["unit"], n / seconds if seconds > 0 else 0.0, kind, filters=row["filter"])
        )
    runs = []
    if len(notes) < n_signals:
        runs = _runs(records, seconds, head[195:197] == b"+D", max(signal.sfreq for signal in signals))
    return Header(signals, runs, records.fetch, records.events, _start(head, records.origin()), notices=notices)


def _text(field: bytes) -> str:
    return decode(field).replace("\0", " ").strip()


def _rows(table: bytes, n: int) -> list[dict[str, str]]:
    """The header lists one field for all signals, then the next field."""
    starts = dict(zip(_FIELDS, accumulate(_FIELDS.values(), initial=0), strict=False))
    return [
        {name: _text(table[(at := starts[name] * n + i * size) : at + size]) for name, size in _FIELDS.items()}
        for i in range(n)
    ]


def _scale(row: dict[str, str]) -> tuple[float, float]:
    """Return the gain and shift from stored to physical values. A gain of 0 spoils one signal, not the file."""
    try:
        low, high, least, most = (number(row[name], name) for name in ("low", "high", "min", "max"))
    except Damaged:
        return 0.0, 0.0
    gain = (high - low) / (most - least) if most != least else 0.0
    return (gain, low - gain * least) if abs(gain) < 1e30 else (0.0, 0.0)


def _n_records(held: _Records, stated: int, seconds: float) -> tuple[int, list[Notice]]:
    """Return how many records to read. A cut or padding is told from a header that is wrong about their length."""
    path, size = held.path, held.borders[-1]
    n_bytes, end = path.stat().st_size - held.offset, held.offset + stated * size
    spare = n_bytes % size
    if stated == held.n and not spare:
        return stated, []
    if stated < 1 and held.n:  # The recorder never came back to fill it in.
        message = f"{path.name} was never closed: its header gives no length. All its {held.n * seconds:g} s are read."
        lost = f" It ends in {spare:,} bytes that are not a whole record, and are lost." * bool(spare)
        return held.n, [Notice("partial_record" if spare else "unfinished", message + lost)]
    n = min(stated, held.n)
    if n < 1 or stated * seconds > header.MAX_SECONDS or not held.in_step(n) or _miscounted(held, stated, n_bytes):
        raise wrong_size(path, held.offset + max(stated, 1) * size)
    if stated > held.n:
        if len(held.notes) == len(held.scales):  # A part of a hypnogram would pass for the whole night.
            raise wrong_size(path, end)
        return n, [cut_notice(path, n * seconds, stated * seconds)]
    if held.n > stated and not is_blank(path, end):
        if held.in_step(held.n) and (held.notes or not spare):  # The count was last written before the end.
            message = f"The header of {path.name} gives {stated * seconds:g} s, but it holds {held.n * seconds:g} s."
            return held.n, [Notice("unfinished", f"{message} All are read.")]
        if not held.notes and not n_bytes % (stated * held.width):  # The records may be longer than they claim.
            raise wrong_size(path, end)
    return stated, [padding_notice(path, n_bytes - stated * size)]


def _miscounted(records: _Records, stated: int, n_bytes: int) -> bool:
    """Whether the file would be whole if one signal had as many samples in a record as another has."""
    sizes = {b - a for index, (a, b) in enumerate(pairwise(records.borders)) if index not in records.notes}
    excess, rest = divmod(n_bytes - stated * records.borders[-1], stated)
    return not records.notes and not rest and any(size + excess in sizes for size in sizes)


def _runs(records: _Records, seconds: float, discontinuous: bool, sfreq: float) -> list[Run]:
    whole = [Run(0.0, 0.0, records.n * seconds)]
    slack = max(0.5 / sfreq, 1e-3)  # Record times are rounded text.
    if not discontinuous:  # Some files call themselves continuous and are not: their last record shows it.
        first, last = records.clocks([0, records.n - 1])
        if not last - first > (records.n - 1) * seconds + slack:
            return whole
    clocks = records.clocks(range(records.n))
    gaps = np.diff(clocks) - seconds
    if np.isnan(clocks).any() or (gaps < -slack).any():
        raise Damaged("it has gaps, but the times of its records are missing or run backwards")
    borders = [0, *(np.flatnonzero(gaps > slack) + 1).tolist(), records.n]
    return [Run(float(clocks[a] - clocks[0]), a * seconds, (b - a) * seconds) for a, b in pairwise(borders)]


def _start(head: bytes, origin: float) -> datetime | None:
    if head[168:184] == b"01.01.8500.00.00":  # What writers put when they do not know.
        return None
    full_year = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", head[88:168])
    try:
        day, month, year = map(int, re.findall(rb"\d+", head[168:176].replace(b"yy", b"00")))
        hour, minute, second = map(int, re.findall(rb"\d+", head[176:184]))
        year = int(full_year[1]) if full_year else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second) + timedelta(seconds=origin)
    except (ValueError, OverflowError):  # Anonymisers blank it.
        return None
