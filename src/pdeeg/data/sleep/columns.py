"""Finding which column of a table holds the stages and which hold times, by their headings and else by their cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from pdeeg.base.errors import InputError, listing
from pdeeg.data.readers import SUFFIXES
from pdeeg.data.sleep.clock import clock_seconds, elapsed, time_value
from pdeeg.data.sleep.codes import Scoring, code_of, number, plain, stage_of
from pdeeg.data.sleep.grid import Column, Grid
from pdeeg.data.sleep.headings import TIMES, unit_of
from pdeeg.data.sleep.scored import NoStagesError, ask_for_codes

_MOST_CODES = 12
_PERSON = re.compile(r"(subject|subj|participant|patient|person|proband|sujet|paciente|paziente)( ?(id|code|no|name))?")
_TRAIT = re.compile(r"age|sex|gender|group|diagnosis|(mds )?updrs.*|moca|mmse|hoehn.*|h ?&? ?y( .*)?")


def refuse_cohort(grid: Grid) -> None:
    """Stop at a table with a row for each person, whose ``Stage`` is that of a disease."""
    is_timed = bool(grid.find(*TIMES))
    has_sleep = any(stage_of(cell) in ("W", "REM") for c in grid.find("stage", "event", "") for cell in set(c.cells))
    for column in grid.find("", "aside"):
        values = set(column.cells) - {""}
        varies = len(values) > 1 or len(grid.lines) == 1
        names_files = any(value.lower().endswith(tuple(SUFFIXES)) for value in values)
        names_people = bool(_PERSON.fullmatch(plain(column.name)) or _TRAIT.fullmatch(plain(column.name)))
        all_differ = len(values) == len(grid.lines) > 2 and not any(map(stage_of, values))
        has_ids = all_differ and (plain(column.name) == "id" or all(time_value(value) is None for value in values))
        if (varies and (names_files or names_people)) or (has_ids and not has_sleep and not is_timed):
            raise NoStagesError(
                f"By its column {column.name}, it is a table of several people or recordings. "
                "Name a hypnogram of one night instead."
            )


def with_time_roles(grid: Grid) -> Grid:
    """Where no heading says when a row starts, take a column that only rises for it."""
    unknown = grid.find("")
    if grid.find("onset", "time") or len(grid.find("", "stage", "event")) < 2:
        return grid
    rising = [column for column in unknown if is_clock(column) or rises(column)]
    if not grid.find("stage", "event") and len(rising) == len(unknown):
        rising = rising[:-1]  # In a few rows, numbered stages may rise too.
    times = [column for column in rising if not counts_rows(column)]
    if times and (not grid.find("epoch") or is_clock(times[0])):
        return with_role(grid, times[0], "time")
    if rising and not grid.find("epoch"):
        return with_role(grid, rising[0], "epoch")
    return grid


def with_length_roles(grid: Grid, stages: Column) -> Grid:
    """Where no heading says how long a row lasts, look for a column of ends or of durations."""
    for column in grid.find("stage"):  # "Stage seconds" and "Stage confidence" hold no stages.
        if column is not stages and any(map(stage_of, set(stages.cells))) and values_of(column):
            grid = with_role(grid, column, "")
    if grid.find("duration", "end"):
        return grid
    starts = next(iter(grid.find("onset", "time") or grid.find("epoch")), None)
    others = [c for c in grid.find("", "time", "epoch") if c is not stages and c is not starts and values_of(c)]
    others = [column for column in others if not counts_rows(column)]
    is_numbered = starts is not None and starts.role == "epoch" and counts_rows(starts)
    if starts and not is_numbered and (rises(starts) or is_clock(starts)):
        for column in others:
            if role := _role_beside(starts, column):
                return with_role(grid, column, role)
        return grid
    lengths = [column for column in others if min(values_of(column)) > 0]
    if is_numbered and starts and unit_of(starts.name):  # Rows that are called epochs are no bouts.
        return grid
    if (starts and not is_numbered) or not lengths or not are_bouts(stages):
        return grid
    if len(lengths) > 1:
        names = listing(column.name for column in lengths)
        raise InputError(f"Its rows seem to be bouts, and columns {names} could say how long. Head one 'Duration (s)'.")
    return with_role(grid, lengths[0], "duration")


def _role_beside(starts: Column, column: Column) -> str:
    """Tell whether a column's values are the next row's start, or in step with the time until then."""
    onsets, values = values_of(starts), values_of(column)
    if len(onsets) < 2:
        return ""
    steps = [after - onset for onset, after in pairwise(onsets)]
    if is_clock(starts):
        steps = [after - onset for onset, after in pairwise(elapsed(onsets)[0])]
    if _mostly([0 <= after - value <= 1 for value, after in zip(values, onsets[1:], strict=False)]):
        return "end"
    for factor in (1, 30, 60, 1 / 30, 1 / 60, 1000, 0.001):
        if _mostly([abs(value * factor - step) < 0.01 * step for value, step in zip(values, steps, strict=False)]):
            return "duration"
    return ""


def stage_column(grid: Grid, scoring: Scoring, levels: Mapping[str, object], has_key: bool) -> Column:
    """Return the column that ``scoring`` names, or else the only one that can hold the stages."""
    free = grid.find("", "stage", "event")
    named = [column for column in free if any(map(stage_of, set(column.cells)))]
    if scoring.column is not None:
        for place, column in enumerate(grid.columns, start=1):
            if plain(str(scoring.column)) in (plain(column.name), str(place)):
                return column
        if len(free) > 1 and (named or grid.find("stage")):
            names = listing(column.name for column in free)
            raise InputError(f"It has no column {scoring.column!r}. Set data.stage_column to one of: {names}.")
    found = _likeliest(grid, named, levels)
    if not found and scoring.codes:
        found = grid.find("event")
    if not found:
        raise NoStagesError
    if len({tuple(stage_of(cell) or code_of(cell) for cell in column.cells) for column in found}) == 1:
        return found[0]
    names = listing(column.name for column in found)
    message = f"Several columns could hold the stages. Set data.stage_column to one of: {names}."
    if scoring.codes or has_key or found[0] in named or levels.get(found[0].name):
        raise InputError(message)
    raise InputError(f"{message} {ask_for_codes(found[0].cells)}")


def _likeliest(grid: Grid, named: list[Column], levels: Mapping[str, object]) -> list[Column]:
    """Return the columns with the best claim to hold the stages. ``named`` are those that name any."""
    # RemLogic repeats the current stage beside every event; the epochs themselves are among the events.
    if remlogic := [c for c in named if c.role == "event" and any(x.upper().startswith("SLEEP-") for x in c.cells)]:
        return remlogic
    if headed := grid.find("stage"):
        return [column for column in headed if column in named] or headed
    if spelled := [column for column in named if column.role or _mostly_stages(column)]:
        return spelled
    free = grid.find("", "event")
    if explained := [column for column in free if levels.get(column.name)]:
        return explained
    if not grid.has_header and all(map(_mostly_stages, free)):
        return _coded(free)
    return _coded(grid.find("event"))


def _mostly_stages(column: Column) -> bool:
    return 2 * sum(stage_of(cell) is not None or number(cell) is not None for cell in column.cells) >= len(column.cells)


def _coded(columns: list[Column]) -> list[Column]:
    """Return the columns of a few whole numbers. Codes are small, and a column with two values is a flag."""
    coded = []
    for column in columns:
        values = {value for cell in set(column.cells) if (value := number(cell)) is not None}
        if 0 < len(values) <= _MOST_CODES and all(value.is_integer() for value in values):
            coded.append((column, values))
    coded = [(column, values) for column, values in coded if min(values) < 10] or coded
    return [column for column, values in coded if len(values) > 2] or [column for column, _ in coded]


def with_role(grid: Grid, column: Column, role: str) -> Grid:
    return replace(grid, columns=[replace(other, role=role) if other is column else other for other in grid.columns])


def values_of(column: Column) -> list[float]:
    """Return a column's numbers or times; nothing, if more than a tenth of its cells are neither."""
    values = [value for cell in column.cells if (value := time_value(cell)) is not None]
    return values if len(values) >= 0.9 * len(column.cells) else []


def is_clock(column: Column) -> bool:
    """Tell times such as 23:50:00 from numbers, and from dates such as 01.03.20, which hardly change."""
    cells = column.cells
    if all(clock_seconds(cell) is None for cell in cells[:3]):
        return False
    return bool(column.role) or any(":" in cell for cell in cells[:3]) or len(set(cells)) > min(2, len(cells) - 1)


def rises(column: Column) -> bool:
    steps = [after - value for value, after in pairwise(values_of(column))]
    forward = sum(step > 0 for step in steps)
    return forward > len(steps) / 2 and forward + steps.count(0) >= 0.9 * len(steps)


def counts_rows(column: Column) -> bool:
    return _mostly([after - value == 1 for value, after in pairwise(values_of(column))])


def are_bouts(stages: Column) -> bool:
    """Tell bouts from epochs, most of which repeat the stage before them."""
    return sum(stage == after for stage, after in pairwise(stages.cells)) <= len(stages.cells) / 4


def _mostly(truths: Sequence[bool]) -> bool:
    return 2 * sum(truths) > len(truths)
