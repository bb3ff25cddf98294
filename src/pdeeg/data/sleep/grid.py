"""Cutting a text export into its preamble, its header and its rows."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.clock import clock_seconds
from pdeeg.data.sleep.codes import claims_a_stage, number, plain, stage_of
from pdeeg.data.sleep.scored import NoStagesError

MAX_LINES = 500_000
MAX_LINE_LENGTH = 10_000
MAX_COLUMNS = 200
MAX_CELLS = 2_000_000
_PREAMBLE = 200
_COMMENT = re.compile(r'[ "]*(%|//|#(?!N/A|[A-Z/0]+[!?]))')  # A spreadsheet's #REF! stands for a cell.
_SETTING = re.compile(r"[^\d,;\t]*[^\W\d] ?[:=]")  # "Rate: 30 s"
_ROLES = {
    "onset": r"(onset|start|begin|clock|elapsed)( ?time)?|time( ?stamp)?|date ?time|sec(ond)?s?|(heure de )?debut|heure"
    r"|(start|anfangs)?zeit",
    "end": r"(end|stop)( ?time)?|(heure de )?fin|endzeit",
    "duration": r"duration|length|duree|dauer",
    "epoch": r"epoche?( ?(number|no\.?|#))?",
    "stage": r"(\w+ )?(sleep|schlaf)?(stages?|staging|stadium|stade|hypno(gram)?)( ?\w+)?",
    "event": r"event( ?type)?|evenement|ereignis|trial type|value|label|description|annotation|score",
}
_UNIT = re.compile(r" ?[\[(](.*)[\])]$| (?:in )?(s|sec|seconds|ms|min|minutes|h|hours)$")
_SECONDS = {"ms": 0.001, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0}


@dataclass(frozen=True)
class Column:
    """A column's heading (its number where it has none), what that says it holds, and its cells."""

    name: str
    role: str
    cells: list[str]

    @property
    def unit(self) -> float:
        """The seconds in the unit that the heading names."""
        found = _UNIT.search(plain(self.name))
        return _SECONDS.get(found[1] or found[2], 1.0) if found else 1.0


@dataclass(frozen=True)
class Grid:
    """``lines`` numbers the rows as in the file. ``titles`` is the part of ``preamble`` that could have been rows."""

    columns: list[Column]
    lines: list[int]
    preamble: list[str]
    titles: list[str]
    has_header: bool

    def find(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]


def read_grid(text: str) -> Grid:
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise InputError(f"It has over {MAX_LINES:,} lines, the limit for a hypnogram. Export the stages alone.")
    lines = {n: line for n, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1) if line.strip(' \t\xa0,;"\x1a')}
    if any(len(line) > MAX_LINE_LENGTH for line in lines.values()):
        raise InputError(f"It has a line of over {MAX_LINE_LENGTH:,} characters. Write one epoch a line.")
    comments = [lines.pop(n) for n in list(lines) if _COMMENT.match(lines[n])]
    tail = [line for line in list(lines.values())[-9:] if not _SETTING.match(line)]
    separator = _separator(tail)
    _check_size(text.count(separator) if separator else 0)
    rows = {n: _cells(line, separator) for n, line in lines.items()}
    if not tail:
        raise NoStagesError
    width = Counter(len(_cells(line, separator)) for line in reversed(tail)).most_common(1)[0][0]
    top = list(rows)[:_PREAMBLE]
    head = next((n for n in top if _is_header(rows[n], width) and not _SETTING.match(lines[n])), 0)
    first = next((n for n in top if n > head and any(map(_is_data, rows[n])) and not _SETTING.match(lines[n])), 0)
    if not first:
        raise NoStagesError
    header = rows.get(head, [])
    start = head + 1 if len(header) == 1 else first  # Under a lone heading, an unknown label is still an epoch.
    body = {n: cells for n, cells in rows.items() if n >= start and cells != header}
    names = header or [str(n + 1) for n in range(width)]
    _check_size(len(names) * len(body))
    columns = [
        Column(name, _role(name), [cells[n] if n < len(cells) else "" for cells in body.values()])
        for n, name in enumerate(names)
    ]
    above = [lines[n] for n in top if n < (head or first)]
    titles = [] if head else [line for line in above if not _SETTING.match(line)]
    return Grid(columns, list(body), comments + above, titles, bool(head))


def _check_size(n_cells: int) -> None:
    if n_cells > MAX_CELLS:
        raise InputError(f"It has over {MAX_CELLS:,} cells, the limit for a hypnogram. Export the stages alone.")


def _separator(lines: list[str]) -> str:
    """Go by the last lines, as a preamble has a layout of its own. Empty means that there is one column."""
    for separator in "\t;,|":
        if 2 * sum(separator in line.strip() for line in lines) > len(lines):
            return separator
    spaced = sum(len(line.split()) > 1 and not claims_a_stage(line.strip(' "')) for line in lines)
    return " " if 2 * spaced > len(lines) else ""


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = line.split()
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator else [line]
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"It has over {MAX_COLUMNS} columns. Write one epoch a line.")
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _role(name: str) -> str:
    bare = _UNIT.sub("", plain(name))
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, bare)), "")


def _is_header(cells: list[str], width: int) -> bool:
    roles = sum(bool(_role(cell)) for cell in cells)
    is_row = any(map(_is_data, cells)) and roles < 2
    return not is_row and roles >= (1 if len(cells) == width else 2)


def _is_data(cell: str) -> bool:
    return stage_of(cell) is not None or number(cell) is not None or clock_seconds(cell) is not None
