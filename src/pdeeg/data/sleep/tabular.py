"""Hypnograms kept as tables: a label a line, bouts, change points, BIDS events and vendors' event lists.

Columns come in any order. Headings are known in English, German, French, Spanish, Italian, Portuguese and Dutch, and
other columns are judged by their cells.

| Columns beside the stage | A row |
|---|---|
| None, or epoch numbers from 0 or 1 | Lasts `data.epoch` seconds, unless the preamble gives a length |
| Start, and end or duration | Is a bout. Ranges such as 1-4, 5-6 include their end; 0-4, 4-6 do not |
| Duration alone, or end alone | Starts where the row before it ends |
| Start alone | Lasts until the next. A last row that repeats the stage ends the night; any other lasts one epoch |

Times are in the unit of their heading or cell. With none, the unit is the one that ends with the recording, else
seconds if they make whole epochs, else the only one that gives bouts like a night's. Any choice but seconds is a
`hypnogram_format` warning, as are unknown columns, footers and gaps. Stages that overlap by over a second are an error.

Clock times align with the recording's start by time of day, across midnight. Dates are ignored, as they are often
anonymised. Times count from the recording's start instead if they are bare and begin at `00:00:00`, if only then they
fit in the recording, or if they are dated 1970, as MNE writes them.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from pdeeg.base.errors import listing
from pdeeg.data.cohort import Span
from pdeeg.data.sleep.clock import clock_seconds
from pdeeg.data.sleep.codes import Scoring, plain, stated_codes
from pdeeg.data.sleep.columns import refuse_cohort, stage_column, with_length_roles, with_time_roles
from pdeeg.data.sleep.grid import Column, Grid, read_grid
from pdeeg.data.sleep.headings import role_of, unit_of
from pdeeg.data.sleep.hypnogram import DAY, time_of_day
from pdeeg.data.sleep.readings import Recorded
from pdeeg.data.sleep.scored import Scored
from pdeeg.data.sleep.times import contradictions, with_plain_times
from pdeeg.data.sleep.timing import Timing

_EPOCH = re.compile(
    r"^\W*rate\W+(?P<a>\d+) ?s|1 value per (?P<b>\d+) sec|time_base (?P<c>\d+)|(?P<d>\d+)[ -]?s(ec(ond)?s?)? epochs"
    r"|epoch(en)?[ _]?(length|duration|size|l[aä]nge|dauer)( ?[\[(]s\w*[\])])?\W+(?P<e>\d+)(?!\d| ?m)"
    r"|epoch ?[:=] ?(?P<f>\d+) ?s",
    re.IGNORECASE | re.MULTILINE,
)
_SFREQ = re.compile(r"(?:sampl\w+[ _](?:rate|frequency)|sfreq)(?: \(hz\))?\W+(\d+(?:\.\d+)?)", re.IGNORECASE)
_START = re.compile(r"\W*(?:orig_time|start ?(?:time|zeit)|recording start(?: time)?)\W+(\d.*?)\W*", re.IGNORECASE)
_UNDATED = re.compile(r"1970\W0?1\W0?1(?!\d)|0?1\W(0?1|jan\w*)\W(19)?70(?!\d)", re.IGNORECASE)
_OTHER_EPOCHS = (1, 2, 4, 5, 10, 15, 20)


def read_tabular(
    text: str, scoring: Scoring, levels: Mapping[str, Mapping[str, str]], recorded: Recorded | None = None
) -> Scored:
    """``levels`` holds the codes that a sidecar states, by column."""
    grid = read_grid(text)
    refuse_cohort(grid)
    grid = with_time_roles(with_plain_times(grid))
    stated = stated_codes([*grid.preamble, *grid.notes.values()])
    stages = stage_column(grid, scoring, levels, bool(stated))
    grid = with_length_roles(grid, stages)
    scoring, cautions = _as_stated(grid, scoring, recorded)

    timing = Timing(grid, stages, scoring, recorded)
    reading = timing.read()
    onsets, clock = reading.onsets, timing.clock
    if clock is None:
        clock = _stated_start(grid)
    elif reason := _why_elapsed(grid, timing.used[0], clock, reading.end, recorded):
        onsets, clock = [onset + clock for onset in onsets], None
        cautions += [reason] if reason != "stated" else []
    marks = [Span(*row) for row in zip(onsets, reading.durations, stages.cells, strict=True)]
    has_starts = any(column.role in ("onset", "time") for column in timing.used)
    mixed = has_starts and (stages.role == "event" or (not stages.role and len(timing.used) > 1))
    cautions += timing.cautions + contradictions(grid, timing.used) + _unread(grid, stages, timing.used)
    return Scored(marks, clock, levels.get(stages.name) or stated, mixed, cautions)


def _as_stated(grid: Grid, scoring: Scoring, recorded: Recorded | None) -> tuple[Scoring, list[str]]:
    """Fill in what the preamble says of its times, or else the epoch that fits the recording."""
    preamble = "\n".join(line[:200] for line in grid.preamble[:500])
    if "MNE-Annotations" in preamble:
        scoring = replace(scoring, time_unit="s")
    if "*Duration_sec" in preamble:  # Visbrain's Sleep gives the end of each bout.
        scoring = replace(scoring, time_unit="s", time_means="end")
    in_samples = any(unit_of(column.name) == "samples" for column in grid.columns)
    if in_samples and not scoring.time_unit and (rate := _SFREQ.search(preamble)):
        scoring = replace(scoring, time_unit=f"{rate[1]}Hz")
    if stated := _EPOCH.search(preamble):
        return replace(scoring, epoch=float(next(filter(None, stated.groupdict().values())))), []
    n_rows = len(grid.lines)
    is_timed = grid.find("onset", "time", "end", "duration")
    if recorded and not is_timed and (n_rows - 2) * scoring.epoch > 1.1 * recorded.duration:
        for epoch in _OTHER_EPOCHS:
            if abs(n_rows * epoch - recorded.duration) <= epoch:
                caution = (
                    f"Its {n_rows} rows are read as with data.epoch={epoch}, since that fits the recording's length."
                )
                return replace(scoring, epoch=epoch), [caution]
    return scoring, []


def _stated_start(grid: Grid) -> float | None:
    for line in grid.preamble:
        if (found := _START.fullmatch(line[:100])) and not found[1].startswith("1970-01-01 00:00:00"):
            return clock_seconds(found[1]) if re.search(r":\d\d:", found[1]) else None
    return None


def _why_elapsed(grid: Grid, starts: Column, first: float, length: float, recorded: Recorded | None) -> str:
    """Say why times such as 00:01:00 count from the recording's start. Nothing means that they are times of day."""
    # MNE writes the seconds of undated annotations as times in 1970. An evening in 1970 is an anonymised date.
    if _UNDATED.match(starts.cells[0]) and first < DAY / 2:
        return "stated"
    if re.match(r"\d+ days? ", starts.cells[0]) or re.search("elapsed|relative", plain(starts.name)):
        return "stated"
    if not re.fullmatch(r"[\d:.,]+", starts.cells[0]) or len(starts.cells[0]) > len("00:00:00.000000"):
        return ""
    if recorded and (began := time_of_day(recorded.start)) is not None:
        by_clock = (first - began + DAY / 2) % DAY - DAY / 2
        fits_clock, fits_elapsed = (-60 < start < recorded.duration - length + 60 for start in (by_clock, first))
        if fits_elapsed and not fits_clock:
            return "Its times count from the recording's start, since as times of day they would not fit in it."
        if fits_clock and abs(by_clock + length - recorded.duration) < 60:
            return ""
    is_dated = _stated_start(grid) is not None or any("RemLogic" in line for line in grid.preamble)
    if first == 0 and not is_dated:
        return "Its times begin at 00:00:00, which is taken for the recording's start, not for midnight."
    return ""


def _unread(grid: Grid, stages: Column, timed: list[Column]) -> list[str]:
    """Name every column and line that has no known meaning, or that was given one by its cells alone."""
    cautions = []
    unused = [c.name for c in grid.find("", "event") if c is not stages and any(c.cells) and c.cells != stages.cells]
    if unused := [name for name in unused if not (name == "value" and stages.name == "trial_type")]:
        cautions.append(f"These columns are not used: {listing(unused, most=12)}.")
    for column in timed:
        if not role_of(column.name) and column.role != "epoch" and (grid.has_header or column.role != "time"):
            cautions.append(f"Column {column.name} is taken for each row's {column.role}.")
    if grid.titles:
        titles = listing((repr(title[:60]) for title in grid.titles), most=3)
        cautions.append(f"{titles} is taken for a title, not for an epoch.")
    if grid.notes:
        notes = listing((f"{line} ({text[:40]!r})" for line, text in grid.notes.items()), most=5)
        cautions.append(f"These lines are taken for notes, not for epochs: {notes}.")
    follow_on = not any(column.role in ("onset", "time", "epoch") for column in timed)
    skipped = set(range(grid.lines[0], grid.lines[-1])) - set(grid.lines) - set(grid.notes)
    if follow_on and skipped:
        cautions.append(f"{len(skipped)} lines with no label are skipped. If they stand for epochs, write ? in them.")
    return cautions
