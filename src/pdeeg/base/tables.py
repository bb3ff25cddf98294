"""pdeeg's own CSV files, which give back exactly what was written."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic

# A spreadsheet would run such a cell as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table without its index; a name that ends in ``.gz`` is compressed."""
    text = [name for name, kind in table.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]
    table = table.copy()
    for name in text:
        table[name] = table[name].map({value: _defuse(value) for value in table[name].unique()})
    gzip = {"method": "gzip", "mtime": 0, "compresslevel": 3, "filename": ""} if path.suffix == ".gz" else None
    with atomic(path) as draft, draft.open("wb") as stream:
        table.rename(columns=_defuse).to_csv(stream, index=False, lineterminator="\n", compression=gzip)


def read_csv(path: Path, text: Collection[str]) -> pd.DataFrame:
    """Read what `write_csv` wrote. The columns named in ``text`` stay text: ``007`` and ``NA`` are ids too."""
    try:
        return pd.read_csv(path, converters=dict.fromkeys(text, _restore), float_precision="round_trip")
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the command that made it again.") from error


def _defuse(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _restore(value: str) -> str:
    return value.removeprefix("'") if _FORMULA.match(value) else value
