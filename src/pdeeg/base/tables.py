"""pdeeg's own CSV files, which give back exactly what was written."""

import csv
import re
import zlib
from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic

# A spreadsheet would run such a cell as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE = re.compile(r"-\d+(\.\d+)?(e[-+]\d+)?")  # No formula, and a score must stay a number for other readers.
# From 3.1 on, pandas reads floats exactly by itself and warns about this option.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table without its index; a name that ends in ``.gz`` is compressed."""
    table = _each_text(table, _defuse)
    text = table.select_dtypes(exclude=["number", "bool"])
    # Python before 3.13 leaves a lone carriage return unquoted, and a reader then ends the row there.
    cells = [*table.columns, *(value for name in text for value in table[name].unique())]
    quoting = csv.QUOTE_NONNUMERIC if any("\r" in str(cell) for cell in cells) else csv.QUOTE_MINIMAL
    gzip = {"method": "gzip", "mtime": 0, "compresslevel": 3, "filename": ""} if path.suffix == ".gz" else None
    with atomic(path) as draft, draft.open("wb") as stream:
        table.to_csv(stream, index=False, lineterminator="\n", quoting=quoting, compression=gzip)


def read_csv(path: Path, text: Collection[str]) -> pd.DataFrame:
    """Read what `write_csv` wrote. The columns named in ``text`` stay text: ``007`` and ``NA`` are ids too."""
    as_text = {_defuse(name): str for name in text}
    try:
        gaps = {name: [""] for name in pd.read_csv(path, nrows=0) if name not in as_text}
        table = pd.read_csv(
            path, dtype=as_text, keep_default_na=False, na_values=gaps, skip_blank_lines=False, **_EXACT_FLOATS
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the command that made it again.") from error
    return _each_text(table, _restore)


def _each_text(table: pd.DataFrame, change: Callable[[object], object]) -> pd.DataFrame:
    """Return a copy with ``change`` applied to the columns' names, and to the cells of those that are not numbers."""
    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map({value: change(value) for value in table[name].unique()})
    return table.rename(columns=change)


def _defuse(value: object) -> object:
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _NEGATIVE.fullmatch(value)
    return f"'{value}" if is_formula else value


def _restore(value: object) -> object:
    return value.removeprefix("'") if isinstance(value, str) and _FORMULA.match(value) else value
