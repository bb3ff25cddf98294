"""A file's header, amended by what the BIDS sidecars beside and above it say.

A sidecar supplies what the file leaves open. Where the two contradict each other, the file stands, with a notice.

- A sidecar applies if it has no entity that the recording lacks. JSON files merge key by key, and the most specific
  table stands alone. `p1.edf`, which has no BIDS name, takes `p1_events.tsv`, `p1_channels.tsv` and `p1_eeg.json`.
- Channels are matched by label, then by electrode. If the file only numbers them and the table has as many rows, they
  are named in order, with a warning.
- A channel of another `type` than EEG is left out. Many converters type everything EEG, so a label such as `EXG1` gives
  way only to a table that tells kinds apart, or where there is no other EEG. EOG, ECG, EMG, trigger and reference
  labels never do.
- A channel whose `status` is bad is rebuilt. Channels that differ in `reference` are not averaged.
- `PowerLineFrequency` sets the notch. `RecordingType: epoched` puts a break after every `EpochLength`.
- Positions in `electrodes.tsv` are not read.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.channels import derivation, other_kind, standard_name
from pdeeg.data.cohort import Span
from pdeeg.data.events import Marks, is_bad, read_marks
from pdeeg.data.inheritance import Row, fields, nearest, rows
from pdeeg.data.readers.choice import PLAINLY_OTHER, Choice, choose, microvolts
from pdeeg.data.readers.header import Header, Run, Signal, elapsed, place
from pdeeg.data.spreadsheet import as_number

_NEVER_EEG = ("uncalibrated", "impedance", "EEG at another rate", "duplicate", "declared not EEG", "reference")
_SAME_BREAK = 0.02  # Seconds. Tables round their onsets.
_SHORTEST_EPOCH = 0.1


@dataclass(frozen=True)
class Amended:
    """A header and its EEG channels. ``changes`` is empty if channels and breaks are as without any sidecar."""

    header: Header
    choice: Choice
    changes: tuple[object, ...]


def amend(path: Path, header: Header, not_eeg: Sequence[str]) -> Amended:
    """Choose a file's EEG channels, and add the bad spans and breaks that its sidecars give."""
    choice = plain = choose(header.signals, not_eeg, path.name)
    signals = list(header.signals)
    said: dict[int, Row] = {}
    doubts: list[str] = []
    if table := nearest(path, "channels.tsv"):
        said = _matched(signals, [row for row in rows(table, "name") if row.get("name")], doubts)
        signals = _described(signals, said, path, doubts)
        other = [signals[index].label for index, row in said.items() if row.get("type", "").upper() not in ("", "EEG")]
        choice = choose(signals, [*not_eeg, *other], path.name)
        if eeg := _declared_eeg(signals, said, choice, not_eeg, doubts):
            choice = choose(signals, [*not_eeg, *other], path.name, eeg)
    notices = [Notice("sidecar_mismatch", f"{table and table.name} {doubt}.") for doubt in doubts]
    bad = tuple(
        signal.label
        for index, signal in enumerate(signals)
        if header.signals[index].label in header.bad_channels or said.get(index, {}).get("status", "").lower() == "bad"
    )

    sfreq = max(signal.sfreq for signal in [signals[own.index] for own in choice.channels.values()] or signals)
    about, marks = fields(path, "eeg.json"), _marks(path, header, sfreq, choice, notices)
    runs = _split(header.runs, [*marks.breaks, *_epoch_borders(about, header.runs)], sfreq)
    notices += [
        Notice("sidecar_mismatch", f"The eeg.json of {path.name} {doubt}.") for doubt in _odd(about, runs, sfreq)
    ]

    events = partial(_with_bad_spans, header, marks.bad, sfreq)
    changes: list[object] = [] if _reading(choice) == _reading(plain) else [_reading(choice)]
    changes += [] if len(runs) == len(header.runs) else [[run.stored for run in runs]]
    notices = [*header.notices, *notices]
    amended = replace(header, signals=signals, runs=runs, events=events, notices=notices, bad_channels=bad)
    return Amended(amended, choice, tuple(changes))


def _with_bad_spans(header: Header, bad: Sequence[Span], sfreq: float) -> list[Span]:
    own = list(header.events())
    known = [span for span in own if is_bad(span.condition)] if bad else []
    return own + [span for span in bad if not any(_within(span, other, 1 / sfreq) for other in known)]


def _reading(choice: Choice) -> list[tuple[str, int, float]]:
    return [(name, channel.index, channel.gain) for name, channel in choice.channels.items()]


def _matched(signals: Sequence[Signal], listed: list[Row], doubts: list[str]) -> dict[int, Row]:
    """Return each signal's row: by its label, else by its electrode, else by its place in the table."""
    free = {index: signal.label for index, signal in enumerate(signals) if signal.kind != "annotations"}
    places, left = list(free), dict(enumerate(listed))
    pairs: dict[int, int] = {}
    for spelling in (str.casefold, derivation, standard_name):
        wanted = {spelling(row["name"]): number for number, row in reversed(left.items())}
        for index, label in list(free.items()):
            if (name := spelling(label.strip())) and name in wanted:
                pairs[index] = wanted.pop(name)
                del free[index], left[pairs[index]]
    if len(places) == len(listed) and all(places[number] == index for index, number in pairs.items()):
        unnamed = [n for n in left if not derivation(free[places[n]]) and not other_kind(free[places[n]])]
        if taken := [f"{free.pop(places[number])} is {left.pop(number)['name']}" for number in unnamed]:
            doubts.append(
                f"names channels otherwise than the file, and is followed by their order: {listing(taken, 5)}"
            )
        pairs |= {places[number]: number for number in unnamed}
    if left and (free or any(row.get("status", "").lower() == "bad" for row in left.values())):
        names = listing((row["name"] for row in left.values()), 8)
        doubts.append(f"lists {names}, which the file lacks, so those rows are not used. Make the names agree")
    return {index: listed[number] for index, number in pairs.items()}


def _described(signals: Sequence[Signal], said: dict[int, Row], path: Path, doubts: list[str]) -> list[Signal]:
    """Give signals the electrodes, units and references that the file leaves open."""
    eeg = {index: row for index, row in said.items() if row.get("type", "").upper() in ("", "EEG")}
    # One reference for all changes no cleaning. Several do: their mean cannot be subtracted.
    several = len({derivation(row.get("reference", "")) for row in eeg.values()} - {None}) > 1
    found, clashes = list(signals), {}
    for index, row in eeg.items():
        signal, unit = signals[index], row.get("units", "")
        if derivation(row["name"]) and not derivation(signal.label):
            signal = replace(signal, label=row["name"])
        if several and not signal.reference:
            signal = replace(signal, reference=row.get("reference", ""))
        if microvolts(unit) and not microvolts(signal.unit):
            signal = replace(signal, unit=unit)
        elif microvolts(unit) not in (None, 0, microvolts(signal.unit)) and path.suffix.lower() != ".fif":
            clashes[signal.label] = f"{unit} where the file has {signal.unit}"
        found[index] = signal
    if clashes:
        doubts.append(f"gives {listing(clashes, 5)} the unit {next(iter(clashes.values()))}. The file's is used")
    return found


def _declared_eeg(
    signals: Sequence[Signal], said: dict[int, Row], choice: Choice, not_eeg: Sequence[str], doubts: list[str]
) -> list[str]:
    """Return the labels that are EEG only because the table says so.

    Many converters type every channel EEG. So a label that hints at something else, such as ``EXG1``, gives way only
    to a table that tells kinds apart, or where there would be no EEG at all.
    """
    types = {index: row.get("type", "").upper() for index, row in said.items()}
    trusted = not choice.channels or bool(set(types.values()) - {"", "EEG", "TRIG"})
    eeg, refused = [], []
    for index in (index for index, declared in types.items() if declared == "EEG"):
        label, kind = signals[index].label, choice.others.get(signals[index].label)
        if kind is None or kind in _NEVER_EEG or label in not_eeg or microvolts(signals[index].unit) == 0:
            continue
        if kind == "unknown" or (trusted and kind not in PLAINLY_OTHER):
            eeg.append(label)
        else:
            refused.append(f"{label} ({kind})")
    if refused:
        doubts.append(
            f"types as EEG what the file shows to be something else, so it is left out: {listing(refused, 8)}"
        )
    return eeg


def _marks(path: Path, header: Header, sfreq: float, choice: Choice, notices: list[Notice]) -> Marks:
    """Return the marks of ``events.tsv`` on the file's timeline."""
    if not (table := nearest(path, "events.tsv")) or not header.runs or sfreq <= 0:
        return Marks()
    try:
        marks = read_marks(table, path, sfreq, choice.others)
    except InputError as error:
        notices.append(Notice("unclear_events", f"Any bad spans in {table.name} are not dropped: {error}"))
        return Marks()
    if path.suffix.lower() == ".set":  # EEGLAB times its events by counting samples, so they ignore what it cut out.
        marks.bad, marks.breaks = place(header.runs, marks.bad), elapsed(header.runs, np.array(marks.breaks)).tolist()
    end = header.runs[-1].onset + header.runs[-1].duration
    if late := [span for span in marks.bad if span.onset >= end or span.duration > 2 * end]:
        marks.doubts.append(f"marks {len(late)} bad spans past the recording's {end:g} s. Give its times in seconds")
    notices += [Notice("unclear_events", f"{table.name} {doubt}.") for doubt in marks.doubts]
    return marks


def _within(span: Span, other: Span, slack: float) -> bool:
    return other.duration > 0 and other.onset - slack <= span.onset and span.end <= other.end + slack


def _epoch_borders(about: dict[str, object], runs: Sequence[Run]) -> list[float]:
    length = as_number(str(about.get("EpochLength")))
    if str(about.get("RecordingType")).lower() != "epoched" or len(runs) != 1 or not length >= _SHORTEST_EPOCH:
        return []
    return (runs[0].onset + np.arange(length, runs[0].duration, length)).tolist()


def _split(runs: Sequence[Run], breaks: Sequence[float], sfreq: float) -> Sequence[Run]:
    """Cut the runs at the breaks that the file does not know of."""
    if not breaks:
        return runs
    parts, slack, times = [], _SAME_BREAK + 2 / sfreq, sorted(breaks)
    for run in runs:
        cuts = [0.0]
        for time in times:
            if cuts[-1] + slack < time - run.onset < run.duration - slack:
                cuts.append(round((time - run.onset) * sfreq) / sfreq)
        parts += [Run(run.onset + a, run.stored + a, b - a) for a, b in pairwise([*cuts, run.duration])]
    return parts


def _odd(about: dict[str, object], runs: Sequence[Run], sfreq: float) -> Iterator[str]:
    """Word what ``eeg.json`` says that the file does not bear out."""
    rate, seconds = (as_number(str(about.get(name))) for name in ("SamplingFrequency", "RecordingDuration"))
    if abs(rate - sfreq) > 0.005 * sfreq:
        yield f"gives {rate:g} Hz, and the file {sfreq:g} Hz. The file's rate is used: check which is right"
    lengths = (sum(run.duration for run in runs), max((run.onset + run.duration for run in runs), default=0.0))
    if seconds > 0 and all(abs(seconds - length) > max(2.0, 0.02 * length) for length in lengths):
        yield f"gives {seconds:g} s, and the file has {lengths[0]:g} s. Check that the events still fit it"
    kind = str(about.get("RecordingType")).lower()
    if kind in ("epoched", "discontinuous") and len(runs) == 1:
        fix = "Give its EpochLength" if kind == "epoched" else "Add a boundary row to events.tsv for each"
        yield f"calls it {kind}, but no break is marked, so a window may span one. {fix}"
