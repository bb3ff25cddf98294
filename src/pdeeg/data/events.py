"""What an ``events.tsv`` says of the signal: which parts are bad, and where the recording breaks.

- A bad span has a name that starts with `bad`, contains `artifact` or `artefact`, or is `rejected` or `excluded`.
  `no_artifact` and `SpO2 artifact` are not bad, nor is a row whose `channel` is not EEG.
- Names are in `trial_type`, `value`, `type`, `label`, `description`, `status`, `quality` and the like. A numeric code
  stands for its `Levels` entry in `events.json`.
- A column `artifact`, `bad`, `reject` or `exclude` marks a bad span where it is not empty, 0, `no` or `false`.
- `blink`, `movement`, `muscle` and `noise` are kept, with an `unclear_events` warning, since they may be the task.
- With no onset, a row is timed by `sample`, or by `begsample` and `endsample`. With no duration, `artifact_start` lasts
  until `artifact_end`, and any other mark drops the window at its onset, with a warning.
- `boundary` and `New Segment` are breaks, which no window spans.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pdeeg.base.errors import listing
from pdeeg.data.cohort import Span
from pdeeg.data.inheritance import Row, fields, levels, rows
from pdeeg.data.spreadsheet import as_number
from pdeeg.data.text import read_bytes

NAME_COLUMNS = ("trial_type", "value", "event_type", "type", "event", "label", "description", "annotation")
_REMARK_COLUMNS = ("status", "quality", "comment", "note", "notes", "hed")
_FLAG_COLUMN = re.compile(r"(is_)?(bad|art[ie]facts?|reject(ed)?|excluded?)")
_NOT_FLAGGED = {"", "0", "0.0", "false", "no", "n", "none", "good", "clean", "ok", "-"}

_ARTEFACT = re.compile(r"art[ie]fa[ck]t|\bartf\b|/bad|^(rejected|excluded?)( (segment|epoch|span|data))?$")
# An artefact that is denied, or that lies in another sensor.
_HARMLESS = re.compile(r"\b(no|non|not|without) ?art|fa[ck]ts? ?(free|removed|corrected)|s[ap]o2|co2|resp|flow|pleth")
# These are artefacts in one study, and the task in another.
_DOUBTFUL = re.compile(r"\b(blink|move|motion|musc|nois[ey]|chew|cough|swallow|sweat|electrode|eyem|elpp|reject)")
_BREAK = re.compile(r"((bad|edge) )?boundary|edge|new segment/?|discontinuity")
_OPENS, _CLOSES = re.compile(r"\b(start|begin|onset)\b"), re.compile(r"\b(end|stop|offset)\b")


@dataclass
class Marks:
    """Bad spans, the times of breaks in seconds, and what the user should check."""

    bad: list[Span] = field(default_factory=list)
    breaks: list[float] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def is_bad(name: str) -> bool:
    """Whether an event's name says that the signal is unusable: it starts with ``bad``, or names an artefact."""
    words = _words(name)
    return words.startswith("bad") or bool(_ARTEFACT.search(words) and not _HARMLESS.search(words))


def is_break(name: str) -> bool:
    return _BREAK.fullmatch(_words(name)) is not None


def read_marks(path: Path, recording: Path, sfreq: float, not_eeg: Collection[str]) -> Marks:
    """Read the marks of a recording's events table. Those that concern only ``not_eeg`` channels are passed over."""
    marks, doubtful, untimed = Marks(), set(), set()
    if not read_bytes(path).strip():
        return marks
    meanings = {column.lower(): levels(about) for column, about in fields(recording, "events.json").items()}
    for row in rows(path, "onset"):
        if (named := re.findall(r"[^,;|]+", row.get("channel", ""))) and all(n.strip() in not_eeg for n in named):
            continue
        names = list(_names(row, meanings))
        if not (
            notable := [name for name in names if is_break(name) or is_bad(name) or _DOUBTFUL.search(_words(name))]
        ):
            continue
        onset, duration = _timing(row, sfreq)
        if any(map(is_break, notable)):
            marks.breaks += [] if math.isnan(onset) else [onset]
        elif not (bad := next(filter(is_bad, notable), "")):
            doubtful |= set(notable) if duration > 0 else set()
        elif math.isnan(onset):
            untimed.add(bad)
        else:
            name = bad if bad.lower().startswith("bad") else f"BAD_{bad}"  # Else it might pass for a sleep stage.
            marks.bad.append(Span(onset, duration if duration > 0 else 0.0, name))
    marks.bad = _paired(marks.bad)
    if instants := {span.condition for span in marks.bad if not span.duration}:
        marks.doubts.append(f"gives no duration for {listing(sorted(instants), 5)}: only the window at its onset goes")
    if untimed:
        marks.doubts.append(f"gives no onset or sample for {listing(sorted(untimed), 5)}, so nothing is dropped for it")
    if doubtful:
        marks.doubts.append(f"has {listing(sorted(doubtful), 5)}, which is kept: to drop it, start its name with BAD_")
    marks.bad = [Span(span.onset, span.duration or 1 / sfreq, span.condition) for span in marks.bad]
    return marks


def _words(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()).strip()


def _names(row: Row, meanings: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    """Yield all that a row calls its event. A numeric code stands for what ``events.json`` says that it means."""
    for column, text in row.items():
        if _FLAG_COLUMN.fullmatch(column) and text.lower() not in _NOT_FLAGGED:
            yield f"BAD_{column}"
        elif text and column in (*NAME_COLUMNS, *_REMARK_COLUMNS):
            yield meanings.get(column, {}).get(text, text) if text.lstrip("-").isdigit() else text


def _timing(row: Row, sfreq: float) -> tuple[float, float]:
    """Return onset and duration in seconds, or NaN. FieldTrip's ``begsample`` and ``endsample`` count from 1."""

    def number(column: str) -> float:
        return as_number(row.get(column, ""))

    def first(*values: float) -> float:
        return next((value for value in values if not math.isnan(value)), math.nan)

    onset = first(number("onset"), number("sample") / sfreq, (number("begsample") - 1) / sfreq)
    return onset, first(number("duration"), first(number("end"), number("endsample") / sfreq) - onset)


def _paired(spans: list[Span]) -> list[Span]:
    """Join marks such as ``artifact_start`` and ``artifact_end`` into one span."""
    joined: list[Span] = []
    opened: dict[str, int] = {}
    for span in sorted(spans, key=lambda span: span.onset):
        words = _words(span.condition)
        if not span.duration and _CLOSES.search(words) and (kind := _CLOSES.sub("", words)) in opened:
            start = joined[at := opened.pop(kind)]
            joined[at] = Span(start.onset, span.onset - start.onset, start.condition)
            continue
        if not span.duration and _OPENS.search(words):
            opened.setdefault(_OPENS.sub("", words), len(joined))
        joined.append(span)
    return joined
