"""Hypnograms kept as text: a label a line, change points, BIDS events and vendors' event lists."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Span
from pdeeg.data.sleep.clock import clock_seconds, elapsed
from pdeeg.data.sleep.codes import Scoring, code_of, number, plain, stage_of, stated_codes
from pdeeg.data.sleep.grid import Column, Grid, read_grid
from pdeeg.data.sleep.hypnogram import DAY
from pdeeg.data.sleep.scored import NoStagesError, Scored, ask_for_codes

_RATE = re.compile(
    r"(?:rate|epoch(?:[ _]?(?:length|duration))?)\s*[:=]\s*(\d+)\s*s|1 value per (\d+) sec", re.IGNORECASE
)
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")
_MOST_CODES = 12


def read_tabular(text: str, scoring: Scoring, levels: Mapping[str, Mapping[str, str]]) -> Scored:
    """``levels`` holds the codes that a sidecar states, by column."""
    grid = read_grid(text)
    if not grid.has_header:
        grid = replace(grid, columns=_infer_roles(grid.columns))
    stated = stated_codes(grid.preamble)
    column = _stage_column(grid, scoring, levels, bool(stated))
    codes = levels.get(column.name) or stated
    if grid.find("onset"):
        return replace(_timed(grid, column), codes=codes)

    rate = _RATE.search("\n".join(grid.preamble))
    epoch = float(rate[1] or rate[2]) if rate else scoring.epoch
    cautions = []
    if counters := grid.find("epoch"):
        places = _numbers(counters[0], grid)
        origin = min(1.0, *places)
        places = [place - origin for place in places]
    else:
        places = [float(place) for place in range(len(grid.lines))]
        if grid.titles:
            cautions.append(f"{listing(map(repr, grid.titles), most=3)} is taken for a title, not for an epoch.")
        if empty := grid.lines[-1] - grid.lines[0] + 1 - len(grid.lines):
            cautions.append(f"{empty} lines with no label are skipped. If they stand for epochs, write ? in them.")
    marks = [Span(place * epoch, epoch, label) for place, label in zip(places, column.cells, strict=True)]
    return Scored(marks, codes=codes, cautions=cautions)


def _timed(grid: Grid, column: Column) -> Scored:
    starts = grid.find("onset")[0]
    is_clock = clock_seconds(starts.cells[0]) is not None
    onsets = times = _numbers(starts, grid, is_clock)
    clock, cautions = None, []
    if is_clock:
        onsets, clock = elapsed(times)
        if clock == 0 and not grid.preamble and len(starts.cells[0]) <= len("00:00:00.000"):
            clock = None
            cautions.append("Its times begin at 00:00:00, which is taken for the recording's start, not for midnight.")
    if lengths := grid.find("duration"):
        durations = _numbers(replace(lengths[0], cells=[_duration(cell) for cell in lengths[0].cells]), grid)
    elif ends := grid.find("end"):
        durations = [end - start for start, end in zip(times, _numbers(ends[0], grid, is_clock), strict=True)]
        durations = [duration % DAY for duration in durations] if is_clock else durations
    else:
        durations = [0.0] * len(onsets)
    marks = [Span(*row) for row in zip(onsets, durations, column.cells, strict=True)]
    return Scored(marks, clock, mixed=column.role == "event", cautions=cautions)


def _duration(cell: str) -> str:
    """Write a missing duration as 0, and one given as hh:mm:ss in seconds."""
    return "0" if plain(cell) in ("", "n/a", "na", "nan") else str(clock_seconds(cell) or cell)


def _numbers(column: Column, grid: Grid, is_clock: bool = False) -> list[float]:
    values: list[float] = []
    unit = 1.0 if is_clock else column.unit
    for line, cell in zip(grid.lines, column.cells, strict=True):
        if (value := clock_seconds(cell) if is_clock else number(cell)) is None:
            raise InputError(
                f"Line {line} has {cell[:40]!r} in column {column.name}. Write a number, or a clock time as hh:mm:ss, "
                "in the same way on every line."
            )
        if values and value * unit < values[-1] and column.role == "onset" and _THOUSANDS.fullmatch(cell):
            raise InputError(f"Line {line} goes back in time to {cell}. Write times with no mark between thousands.")
        values.append(value * unit)
    return values


def _infer_roles(columns: list[Column]) -> list[Column]:
    """With no header, a first column that only rises is time, and the second may say how long each row lasts."""
    if len(columns) < 2:
        return columns
    first, second, *rest = columns
    if clock_seconds(first.cells[0]) is not None:
        return [replace(first, role="onset"), second, *rest]
    times = [value for cell in first.cells if (value := number(cell)) is not None]
    steps = [after - time for time, after in pairwise(times)]
    if not steps or sum(step > 0 for step in steps) < 0.9 * len(steps):
        return columns
    if 2 * steps.count(1) > len(steps):
        return [replace(first, role="epoch"), second, *rest]
    following = [number(cell) for cell in second.cells]
    for role, expected in (("duration", steps), ("end", times[1:])):
        if rest and 2 * sum(a == b for a, b in zip(following, expected, strict=False)) > len(steps):
            return [replace(first, role="onset"), replace(second, role=role), *rest]
    return [replace(first, role="onset"), second, *rest]


def _stage_column(grid: Grid, scoring: Scoring, levels: Mapping[str, object], has_key: bool) -> Column:
    free = [column for column in grid.columns if column.role in ("", "stage", "event")]
    named = [column for column in free if any(map(stage_of, set(column.cells)))]
    if scoring.column is not None:
        for place, column in enumerate(grid.columns, start=1):
            if plain(str(scoring.column)) in (plain(column.name), str(place)):
                return column
        if len(free) > 1 and (named or grid.find("stage")):
            names = listing(column.name for column in free)
            raise InputError(f"It has no column {scoring.column!r}. Set data.stage_column to one of: {names}.")
    # RemLogic repeats the current stage beside every event; the epochs themselves are among the events.
    remlogic = [c for c in named if c.role == "event" and any(cell.upper().startswith("SLEEP-") for cell in c.cells)]
    only_numbers = not grid.has_header and all(map(_mostly_stages, free))
    found = (
        remlogic
        or grid.find("stage")
        or [column for column in named if column.role or _mostly_stages(column)]
        or [column for column in free if levels.get(column.name)]
        or _coded([column for column in free if column.role or only_numbers])
        or (grid.find("event") if scoring.codes else [])
    )
    if not found:
        raise NoStagesError
    if len({tuple(stage_of(cell) or code_of(cell) for cell in column.cells) for column in found}) > 1:
        message = (
            f"Several columns could hold the stages. Set data.stage_column to one of: {listing(c.name for c in found)}."
        )
        is_clear = scoring.codes or has_key or found[0] in named or levels.get(found[0].name)
        raise InputError(message if is_clear else f"{message} {ask_for_codes(found[0].cells)}")
    return found[0]


def _mostly_stages(column: Column) -> bool:
    return 2 * sum(stage_of(cell) is not None or number(cell) is not None for cell in column.cells) >= len(column.cells)


def _coded(columns: list[Column]) -> list[Column]:
    """Return the columns of a few whole numbers. Beside one with more values, one with two is a flag."""
    values = [(column, set(map(number, set(column.cells))) - {None}) for column in columns]
    coded = [(c, v) for c, v in values if 0 < len(v) <= _MOST_CODES and all(x == int(x or 0) for x in v)]
    return [column for column, seen in coded if len(seen) > 2] or [column for column, _ in coded]
