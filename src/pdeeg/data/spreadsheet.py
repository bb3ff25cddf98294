"""Tables that people keep, read as text.

- Encoding: UTF-8, UTF-16, or UTF-32 with a byte-order mark. Otherwise Windows-1252, or a detected code page where the
  text looks non-Western. That is a guess: save as UTF-8 if names come out wrong.
- Separator: tab, semicolon, comma or bar, detected or stated in a first line such as `sep=;`.
- Header: within the first 50 rows, in any letter case. Titles, empty rows and unnamed columns are ignored.
- Numbers: decimal point or comma. `1,200` as a score is an error, unless its column shows that commas mark decimals.
- Missing: an empty cell, `n/a`, `n.a.`, `NA`, `NaN`, `null`, or an Excel error. A code such as `999` is a number.
- Ids are text: `007` is not `7`. In a cohort table, `P01` and `p 01` are one person, with a warning. Two rows for one
  file or person are read once if they agree, and are otherwise an error.
- Workbooks: the one visible sheet that has the needed columns, with hidden rows, and formulas as last calculated.
- Limits: 32 MB, 200,000 rows, 2,000 columns and 2 million cells; for a workbook also 64 MB unpacked, 1 million XML
  elements and 64 levels of nesting.
"""

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.data.cells import MOST_CELLS, Row, delimited, is_workbook, sheets
from pdeeg.data.text import decode, fold, read_bytes

_MISSING = {"n/a", "n.a.", "na", "nan", "null", "#n/a", "#null!", "#value!", "#ref!", "#div/0!", "#name?", "#num!"}
_SEPARATORS = "\t;,|"
_HEAD = 50  # The header is among this many rows.
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


def read_table(path: Path, expect: Sequence[str] = ()) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx or xls file. Every cell is text, so ``007`` stays ``007``; a missing value is empty.

    Parameters
    ----------
    expect
        Columns that it should have. They tell the header from a title, and the right sheet from the others.
    """
    return read_numbered(path, expect).reset_index(drop=True)


def read_numbered(path: Path, expect: Sequence[str] = (), most_columns: int | None = None) -> pd.DataFrame:
    """Do what `read_table` does, with the row numbers that the user sees as the index."""
    data = read_bytes(path)
    if workbook := is_workbook(data):
        rows = _sheet(sheets(data, path), expect, path)
    else:
        rows = _text_rows(decode(data, path), expect, path, most_columns)
    if not rows:
        raise InputError(f"{path} cannot be read as a table: it is empty. Add a header and rows.")
    (_, header), *body = rows[_header(rows, expect) :]
    body = [(number, cells) for number, cells in body if cells != header]  # Joined exports repeat their header.
    if not workbook:
        _check_widths(header, body, path)
    if len(header) * len(body) > MOST_CELLS:
        raise InputError(f"{path} is past the limit of {MOST_CELLS:,} cells. Keep only the columns that you need.")
    columns: dict[str, list[str]] = {}
    names: dict[str, str] = {}
    for place, name in enumerate(header):
        if name:
            values = _column([cells[place] if place < len(cells) else "" for _, cells in body])
            if columns.setdefault(names.setdefault(fold(name), name), values) != values:
                raise InputError(f"{path} has two columns named {name!r} that differ. Rename or delete one.")
    return pd.DataFrame(columns, index=[number for number, _ in body], dtype=object)


def as_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma. What is missing or not a number is NaN."""
    plain = fold(text).replace(",", ".").replace("\u2212", "-")
    number = float(plain) if _NUMBER.fullmatch(plain) else math.nan
    return number if math.isfinite(number) else math.nan


def heading(name: str) -> str:
    """Return a column's name as BIDS would write it: ``Participant ID`` is ``participant_id``."""
    return fold(name).replace(" ", "_")


def may_be_thousands(text: str) -> bool:
    """Tell whether a number, such as ``1,200``, has a comma that can be read two ways."""
    return re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text) is not None


def _text_rows(text: str, expect: Sequence[str], path: Path, most_columns: int | None) -> list[Row]:
    if stated := re.match(r'"?sep=([^\n"])"?[\t;, ]*(?=\n)', text, re.IGNORECASE):
        return delimited(text[stated.end() :], stated[1], path, most_columns)
    lines = [line[:100_000] for line in text.lstrip().split("\n", _HEAD)[:_HEAD]]

    def fit(separator: str) -> tuple[bool, bool, int]:
        rows = [(0, next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])) for line in lines]
        widths = [len(cells) for _, cells in rows if len(cells) > 1]
        usual = separator == "\t" and path.suffix.lower() == ".tsv" and bool(widths)
        return _named(rows, expect) is not None, usual, max(map(widths.count, widths), default=0)

    return delimited(text, max(_SEPARATORS, key=fit), path, most_columns)


def _sheet(book: dict[str, list[Row]], expect: Sequence[str], path: Path) -> list[Row]:
    filled = {name: rows for name, rows in book.items() if rows}
    fitting = [name for name, rows in filled.items() if _named(rows, expect) is not None]
    if len(fitting) > 1:
        raise InputError(f"{path} has such a table on several sheets: {listing(fitting)}. Join them, or keep one.")
    return filled[fitting[0]] if fitting else next(iter(filled.values()), [])


def _named(rows: list[Row], expect: Sequence[str]) -> int | None:
    """Find the first row that has all the expected names."""
    wanted = set(map(heading, expect))
    places = (place for place, (_, cells) in enumerate(rows[:_HEAD]) if wanted <= set(map(heading, cells)))
    return next(places, None) if wanted else None


def _header(rows: list[Row], expect: Sequence[str]) -> int:
    """Find the header by its names, or else as the first row that is not much narrower than the table."""
    if (place := _named(rows, expect)) is not None:
        return place
    widths = [sum(map(bool, cells)) for _, cells in rows[:_HEAD]]
    return next(place for place, width in enumerate(widths) if 2 * width > max(widths))


def _check_widths(header: list[str], body: list[Row], path: Path) -> None:
    for number, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path} has a row with more cells than its header (row {number}). "
                "Name every column, and put quotes around a value that holds the separator."
            )


def _column(cells: list[str]) -> list[str]:
    """Empty what is missing, unwrap Excel's ``="007"``, and turn decimal commas into points where that is sure."""
    values = ["" if cell.lower() in _MISSING else cell for cell in cells]
    values = [value[2:-1] if value.startswith('="') and value.endswith('"') else value for value in values]
    commas = {value for value in values if "," in value and not math.isnan(as_number(value))}
    if all(map(may_be_thousands, commas)):
        return values
    return [value.replace(",", ".") if value in commas else value for value in values]
