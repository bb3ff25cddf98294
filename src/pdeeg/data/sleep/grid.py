"""Cutting a text export into its preamble, its header, its rows and the notes among and below them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.clock import time_value
from pdeeg.data.sleep.codes import claims_a_stage, stage_of
from pdeeg.data.sleep.headings import SECONDS, role_of, unit_of, without_units
from pdeeg.data.sleep.scored import NoStagesError

MAX_LINES = 500_000
MAX_LINE_LENGTH = 10_000
MAX_COLUMNS = 200
MAX_CELLS = 2_000_000
_PREAMBLE = 200
_COMMENT = re.compile(r'[ "]*(%|//|\*\w|#(?!N/A|[A-Z/0]+[!?]))')  # A spreadsheet's #REF! stands for a cell.
_SETTING = re.compile(r"[^\d,;\t]*[^\W\d] ?[:=]")  # "Rate: 30 s"
_SUMMARY = re.compile(r"\W*(totale?s?|sum|summe|summary|gesamt|statistics|tst)\b", re.IGNORECASE)
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?:sleep )?stage (?:n?\d|w|r|rem|\?)(?!\S)|\S+(?: [ap]m\b| [\[(][^\])]{0,20}[\])])?', re.IGNORECASE
)

Rows = dict[int, list[str]]  # Cells, by the number of their line.


@dataclass(frozen=True)
class Column:
    """A column's heading (its number where it has none), what that says it holds, and its cells."""

    name: str
    role: str
    cells: list[str]

    @property
    def unit(self) -> float:
        """The seconds in the unit that the heading names."""
        return SECONDS.get(unit_of(self.name), 1.0)


@dataclass(frozen=True)
class Grid:
    """A table of text.

    Attributes
    ----------
    lines
        The number of each row's line in the file.
    preamble, titles
        Comments and what stands above the table, and the part of that which could have been rows.
    notes
        The lines among and below the rows that are no rows.
    """

    columns: list[Column]
    lines: list[int]
    preamble: list[str]
    titles: list[str]
    has_header: bool
    notes: dict[int, str] = field(default_factory=dict)

    def find(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def read_grid(text: str) -> Grid:
    lines = _lines(text)
    comments = {n: lines.pop(n) for n in list(lines) if _COMMENT.match(lines[n])}
    table = {n: line for n, line in lines.items() if not _is_setting(line)}
    separator = _separator(list(table.values()))
    _check_size(text.count(separator) if separator else 0)
    rows = {n: _cells(line, separator) for n, line in table.items()}
    shape = _usual_shape(rows)
    head, header = _header(rows, shape)
    first = head + 1 if head else next(n for n, cells in rows.items() if _starts_table(cells, shape))
    header = header or _commented_header([line for n, line in comments.items() if n < first], separator, len(shape))
    below = {n: cells for n, cells in rows.items() if n >= first and cells != header}
    if header and below and all(re.fullmatch(r"([\[(].*[\])])?", cell) for cell in below[min(below)]):
        units = below.pop(min(below))  # Noxturnal gives them a line of their own.
        header = [
            f"{name} {unit.strip('[]') and unit}".strip() for name, unit in zip_longest(header, units, fillvalue="")
        ]
    if not (body := _body(below, shape)):
        raise NoStagesError

    width = max(len(header), *map(len, body.values()))
    _check_size(width * len(body))
    columns = []
    for place, name in enumerate(header + [""] * (width - len(header))):
        cells = [row[place] if place < len(row) else "" for row in body.values()]
        columns.append(Column(name or str(place + 1), role_of(name), cells))
    above = [n for n in lines if n < (head or first)]
    titles = [lines[n] for n in above if n in rows and (not head or _shape(rows[n]) == shape)]
    notes = {n: lines[n] for n in lines if n >= first and n not in body and (n in below or n not in rows)}
    return Grid(columns, list(body), [*comments.values(), *(lines[n] for n in above)], titles, bool(header), notes)


def _lines(text: str) -> dict[int, str]:
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise InputError(f"It has over {MAX_LINES:,} lines, the limit for a hypnogram. Export the stages alone.")
    lines = {n: line for n, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1) if line.strip(' \t\xa0,;"\x1a')}
    if any(len(line) > MAX_LINE_LENGTH for line in lines.values()):
        raise InputError(f"It has a line of over {MAX_LINE_LENGTH:,} characters. Write one epoch a line.")
    return lines


def _check_size(n_cells: int) -> None:
    if n_cells > MAX_CELLS:
        raise InputError(f"It has over {MAX_CELLS:,} cells, the limit for a hypnogram. Export the stages alone.")


def _is_setting(line: str) -> bool:
    return bool(_SETTING.match(line) and _SETTING.match(without_units(line[:300])))


def _separator(lines: list[str]) -> str:
    """Return the separator of a header, or else of most rows. Empty means that there is one column."""
    for separator in "\t;,|":
        if any(
            _count_roles(line.split(separator)[:MAX_COLUMNS]) >= 2 for line in lines[:_PREAMBLE] if separator in line
        ):
            return separator
    sample = lines[:: 1 + len(lines) // _PREAMBLE]
    several = [line for line in sample if _kind(line.strip(' \t"')) != "stage"]
    counts = {}
    for separator in "\t;,| ":
        split = [_cells(line, separator) for line in several if separator in line.strip()]
        counts[separator] = sum(any(_shape(cells)) for cells in split)
    counts[""] = sum(bool(_kind(line.strip(' \t"'))) for line in sample)
    return next((separator for separator, count in counts.items() if 2 * count > max(counts.values())), "")


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        is_aligned_header = "  " in line.strip() and not re.search(r"\d", line)
        cells = re.split(r" {2,}", line.strip()) if is_aligned_header else _SPACED_CELL.findall(line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator else [line]
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"It has over {MAX_COLUMNS} columns. Write one epoch a line.")
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@lru_cache(maxsize=1024)
def _kind(cell: str) -> str:
    """Return ``number`` (a time is one), ``stage``, or nothing for any other text."""
    if time_value(cell) is not None:
        return "number"
    return "stage" if stage_of(cell) is not None else ""


def _shape(cells: list[str]) -> tuple[str, ...]:
    return tuple(map(_kind, cells))


def _usual_shape(rows: Rows) -> tuple[str, ...]:
    """Return the kinds of cell in a typical row."""
    sample = list(rows.values())[:: 1 + len(rows) // (5 * _PREAMBLE)]
    shapes = [shape for shape in map(_shape, reversed(sample)) if any(shape)]
    if not shapes:
        raise NoStagesError
    wide = [shape for shape in shapes if len(shape) > 1]
    has_header = any(_count_roles(cells) >= 2 for cells in sample[:_PREAMBLE])
    if wide and (has_header or 2 * len(wide) > len(shapes)):
        shapes = wide
    return Counter(shapes).most_common(1)[0][0]


def _count_roles(cells: list[str]) -> int:
    """Count the known headings in a line. One with a number in it is no header."""
    if "number" in _shape(cells):
        return 0
    return sum(bool(role_of(cell)) and not _kind(cell) for cell in cells)


def _starts_table(cells: list[str], shape: tuple[str, ...]) -> bool:
    own = _shape(cells)
    if len(shape) == 1:
        return any(own)
    return own == shape or (len(own) > 1 and ("stage" in own or all(own)))


def _header(rows: Rows, shape: tuple[str, ...]) -> tuple[int, list[str]]:
    """Find the last line of known headings above the rows, or else words that stand right above each column."""
    top = list(rows)[:_PREAMBLE]
    first = next((n for n in top if _shape(rows[n]) == shape), top[-1])
    known = []
    for n in top:
        could_head = len(rows[n]) == len(shape) and n < first and not _kind(rows[n][0] if rows[n] else "")
        if _count_roles(rows[n]) >= (1 if could_head else 2):
            known.append(n)
    above = [n for n in known if n < first]
    if known:
        head = above[-1] if above else known[0]
        return head, rows[head]
    start = next((n for n in top if _starts_table(rows[n], shape)), 0)
    words = rows.get(start - 1, [])
    if len(words) == len(shape) > 1 and "number" not in _shape(words):
        return start - 1, words
    return 0, []


def _commented_header(comments: list[str], separator: str, width: int) -> list[str]:
    """Find the likes of MNE's ``# onset, duration, description``."""
    for line in reversed(comments[-3:]):
        for text in (line.lstrip("#%/ "), line):
            cells = _cells(text, separator)
            if len(cells) >= width > 1 and _count_roles(cells) >= min(2, width - 1) and not _is_setting(text):
                return cells
    return []


def _body(rows: Rows, shape: tuple[str, ...]) -> Rows:
    """Leave out remarks, and all from a summary or another table on. In one column, any word is an epoch."""
    body: Rows = {}
    for n, cells in rows.items():
        own = _shape(cells)
        if body and (_SUMMARY.match(next(filter(None, cells), "")) or _count_roles(cells) >= 2):
            break
        if len(shape) == 1 or any(own):
            body[n] = cells
    while body and _is_footer(body[last := next(reversed(body))], shape):
        del body[last]
    return body


def _is_footer(cells: list[str], shape: tuple[str, ...]) -> bool:
    if any(map(claims_a_stage, cells)):
        return False
    if len(shape) == 1:
        return not cells or (not _kind(cells[0]) and (" " in cells[0] or len(cells) > 1))
    return any(usual == "number" and cell and not _kind(cell) for usual, cell in zip(shape[:2], cells, strict=False))
