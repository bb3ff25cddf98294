"""The cells of a column of times, as people write them."""

import re
from dataclasses import replace

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.clock import clock_seconds, time_value
from pdeeg.data.sleep.codes import plain
from pdeeg.data.sleep.columns import is_clock
from pdeeg.data.sleep.grid import Column, Grid
from pdeeg.data.sleep.headings import SECONDS, unit_of
from pdeeg.data.sleep.hypnogram import DAY

MISSING = ("", ".", "n/a", "na", "nan")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_AMOUNT = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?([a-z]{1,12}) ?", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"((?:.{6,24}[ T])?(?:[01]?\d|2[0-3]):[0-5]\d)( ?[ap]m)?", re.IGNORECASE)
_RANGE = re.compile(r"(\d[\d:.]*) ?(?:-|\N{EN DASH}|to) ?(\d[\d:.]*)")


def with_plain_times(grid: Grid) -> Grid:
    """Rewrite ``2 min``, ``23:50`` and ``1-4`` as plain numbers and clock times."""
    columns = [_with_seconds(_without_units(column)) for column in grid.columns]
    return replace(grid, columns=[part for column in columns for part in _split_range(column)])


def _without_units(column: Column) -> Column:
    seconds = []
    for cell in column.cells:
        amounts = [(float(amount.replace(",", ".")), unit_of(unit)) for amount, unit in _AMOUNT.findall(cell)]
        if not amounts or _AMOUNT.sub("", cell) or any(unit not in SECONDS for _, unit in amounts):
            return column
        seconds.append(str(sum(amount * SECONDS[unit] for amount, unit in amounts)))
    return Column(f"{column.name} (s)", column.role, seconds)


def _split_range(column: Column) -> list[Column]:
    """Make columns of starts and ends of one that has ranges, such as 1-4."""
    if not any(_RANGE.fullmatch(cell) for cell in column.cells[:20]):
        return [column]
    ranges = [found.groups() if (found := _RANGE.fullmatch(cell)) else (cell, cell) for cell in column.cells]
    return [
        Column(column.name, "onset", [start for start, _ in ranges]),
        Column(column.name, "end", [end for _, end in ranges]),
    ]


def _with_seconds(column: Column) -> Column:
    """Write times of day such as 23:50 in full. Bare ones that begin at 00:00 may be minutes and seconds."""
    if column.role == "duration" or unit_of(column.name) == "mm:ss":
        return column
    first = _HOURS_AND_MINUTES.fullmatch(column.cells[0])
    if not first or (not first[2] and (time_value(first[1]) or DAY) < 600) or time_value(first[0]) == 0:
        return column
    found = [_HOURS_AND_MINUTES.fullmatch(cell) for cell in column.cells]
    cells = [f"{time[1]}:00{time[2] or ''}" for time in found if time]
    return replace(column, cells=cells) if all(found) else column


def read_times(grid: Grid, column: Column) -> list[float]:
    """Return a column's numbers, or its seconds after midnight. A missing duration is 0."""
    values: list[float] = []
    read = clock_seconds if is_clock(column) else time_value
    for line, cell in zip(grid.lines, column.cells, strict=True):
        value = 0.0 if column.role == "duration" and plain(cell) in MISSING else read(cell)
        if value is None:
            raise InputError(
                f"Line {line} has {cell[:40]!r} in column {column.name}. Write a number, or a clock time as "
                "hh:mm:ss, in the same way on every line."
            )
        goes_back = bool(values) and value < values[-1] and values[-1].is_integer()
        if goes_back and column.role != "duration" and _THOUSANDS.fullmatch(cell):
            raise InputError(f"Line {line} goes back in time to {cell}. Write no mark between thousands.")
        values.append(value)
    if column.role == "duration":
        marked = [cell for cell in column.cells if "." in cell or "," in cell]
        if 0 < len(marked) < len(values) and all(re.fullmatch(r"[1-9]\d?[.,]\d\d0", cell) for cell in marked):
            raise InputError(f"Column {column.name} has {marked[0]}. Write no mark between thousands.")
    return values


def contradictions(grid: Grid, used: list[Column]) -> list[str]:
    """Name the columns of ends that disagree with the starts and durations in ``used``."""
    if len(used) < 2 or used[1].role != "duration":
        return []
    start, length = used
    cautions = []
    for end in grid.find("end"):
        units = {unit_of(column.name) for column in (start, length, end) if not is_clock(column)}
        if len(units - {""}) > 1 or is_clock(start) != is_clock(end) or len(set(end.cells)) == 1:
            continue
        if units & {"samples"} or (is_clock(start) and units - {"", "s"}):
            continue
        for line, *cells in zip(grid.lines, start.cells, length.cells, end.cells, strict=True):
            onset, duration, stop = (time_value(cell) or 0.0 for cell in cells)
            if 1 < (onset + duration - stop) % DAY < DAY - 1:
                cautions.append(f"On line {line}, {end.name} disagrees with {length.name}, which is used.")
                break
    return cautions
