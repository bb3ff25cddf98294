"""The cells of a delimited text or an Excel workbook, within limits, before anything is made of them."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.parsers import expat

from pdeeg.base.errors import InputError
from pdeeg.data.text import tidy

MOST_ROWS = 200_000
MOST_COLUMNS = 2_000
MOST_CELLS = 2_000_000
MOST_UNPACKED = 64_000_000
MOST_ELEMENTS = 1_000_000
MOST_DEPTH = 64

Row = tuple[int, list[str]]  # Its number, as an editor or Excel shows it, and its cells.

_EXCEL_ROWS = 1_048_576
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_END = "\0"  # No decoded text holds it.


def delimited(text: str, separator: str, path: Path, most_columns: int | None = None) -> list[Row]:
    """Return the rows of a text that have anything in them."""
    _within(text.count(separator), MOST_CELLS, "cells", path)
    _within(text.count("\n"), _EXCEL_ROWS, "lines", path)
    return _filled(_records(text, separator, path), path, most_columns)


def _records(text: str, separator: str, path: Path) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n", text + "\n"))
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            # A stray quote swallows rows up to the next quote, or to the end of the file.
            swallowed = any("\n" in cell and cell.count(separator) >= max(2, len(cells) - 1) for cell in cells)
            if swallowed or (cells and cells[-1].endswith(_END)):
                raise InputError(f'Row {number} of {path} opens a quote (") that it does not close. Remove the quote.')
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Row {number} of {path} cannot be read ({error}). Look for a stray quote.") from error


def is_workbook(data: bytes) -> bool:
    """Tell an xlsx or xls file by its first bytes: many a ``.xls`` export is plain text."""
    return data.startswith((_XLSX, _XLS))


def sheets(data: bytes, path: Path) -> dict[str, list[Row]]:
    """Return the rows that have anything in them, for each visible sheet of a workbook."""
    if data.startswith(_XLS):
        return _old_sheets(data, path)
    import openpyxl

    try:
        _check_archive(data, path)
        with (
            warnings.catch_warnings(action="ignore"),  # They concern styles and extensions, never values.
            closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)) as book,
        ):
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _filled(_sheet_rows(sheet, path), path) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl fail in any way.
        raise InputError(f"{path} cannot be read as a workbook ({error}). Save it again as .xlsx or CSV.") from error


def _check_archive(data: bytes, path: Path) -> None:
    """Stream through a workbook's parts, of which openpyxl would hold some in memory whole."""
    depth = elements = 0

    def enter(*_: object) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        _within(depth, MOST_DEPTH, "levels of XML", path)
        _within(elements, MOST_ELEMENTS, "XML elements", path)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _within(sum(part.file_size for part in archive.infolist()), MOST_UNPACKED, "bytes when unpacked", path)
        for part in archive.infolist():
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = enter, leave, refuse
            with archive.open(part) as file:
                while piece := file.read(1 << 20):  # A part that understates its size fails its checksum here.
                    if part.filename.endswith((".xml", ".rels")):
                        parser.Parse(piece)


def _sheet_rows(sheet: Any, path: Path) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        _within(number, _EXCEL_ROWS, "rows", path)
        _within(seen := seen + len(cells), MOST_CELLS, "cells", path)
        yield number, ["" if cell.data_type == "e" else _shown(cell.value, cell.number_format) for cell in cells]


def _old_sheets(data: bytes, path: Path) -> dict[str, list[Row]]:
    import xlrd

    try:
        # xlrd prints its doubts, by default to the standard output.
        with xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        ) as book:
            found, seen = {}, 0
            for place in range(book.nsheets):
                sheet = book.sheet_by_index(place)
                _within(seen := seen + sum(map(sheet.row_len, range(sheet.nrows))), MOST_CELLS, "cells", path)
                if sheet.visibility == 0:
                    rows = ([_old_cell(cell, book) for cell in row] for row in sheet.get_rows())
                    found[sheet.name] = _filled(enumerate(rows, start=1), path)
            return found
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make xlrd fail in any way.
        raise InputError(
            f"{path} is an old or a password-protected Excel file that cannot be read ({error}). "
            "Save it as plain .xlsx or as CSV."
        ) from error


def _old_cell(cell: Any, book: Any) -> str:
    """Write a cell of an xls file as that of an xlsx file would be written."""
    import xlrd
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return _shown(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return ""
    style = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", None)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return _shown(cell.value, style)
    return _shown(from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH, is_timedelta_format(style)))


def _shown(value: object, style: str | None = None) -> str:
    """Write a cell's value as text. The number 7 in the format ``000`` is the id ``007``."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        padded = re.fullmatch(r'((?:"[^"]*"|\\.)*)(0+)', style or "")
        if value != int(value):
            return f"{value:.15g}"
        return re.sub(r'["\\]', "", padded[1]) + f"{int(value):0{len(padded[2])}d}" if padded else str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _filled(rows: Iterable[Row], path: Path, most_columns: int | None = None) -> list[Row]:
    kept, size, widest = [], 0, most_columns or MOST_COLUMNS
    for number, cells in rows:
        # A workbook stores a repeated text once, so its size does not bound that of its cells.
        _within(size := size + sum(map(len, cells)), MOST_UNPACKED, "characters", path)
        if any(tidied := [tidy(cell) if cell else "" for cell in cells]):
            if any(tidied[widest:]):
                _within(len(tidied), widest, "columns", path)
            kept.append((number, tidied[:widest]))
            _within(len(kept), MOST_ROWS, "rows", path)
    return kept


def _within(count: int, most: int, what: str, path: Path) -> None:
    if count > most:
        raise InputError(f"{path} is past the limit of {most:,} {what}. Copy what you need into a new, smaller table.")
