"""Tables that people keep, read as text."""

import math
import re
import warnings
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError

_MISSING = ("n/a", "N/A", "NA", "NaN", "nan")


def read_table(path: Path) -> pd.DataFrame:
    """Read a CSV or TSV file. Every cell is text, so ``007`` stays ``007``; a missing value is empty."""
    try:
        separator = "\t" if path.suffix.lower() == ".tsv" else ","
        # Given rows longer than the header, pandas would shift every column, or drop cells with only a warning.
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            table = pd.read_csv(
                path, sep=separator, dtype=object, keep_default_na=False, encoding="utf-8-sig", index_col=False
            )
    except pd.errors.ParserWarning as error:
        raise InputError(f"{path} has a row with more cells than its header. Name every column.") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a table ({error}). Save it as CSV or TSV in UTF-8.") from error
    return table.rename(columns=str.strip).fillna("").map(str.strip).replace(list(_MISSING), "")


def as_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma. What is missing or not a number is NaN."""
    plain = text.strip().replace(",", ".").replace("\u2212", "-")
    number = float(plain) if re.fullmatch(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", plain) else math.nan
    return number if math.isfinite(number) else math.nan
