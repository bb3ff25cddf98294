"""The arguments ``y``, ``subjects`` and ``sites`` as columns of a table."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, listing
from pdeeg.data.text import match


def numbered(count: int, prefix: str) -> list[str]:
    """Return ids that sort in the order of the items."""
    return [f"{prefix}-{number:0{len(str(count))}d}" for number in range(1, count + 1)]


def column_named(name: str, table: pd.DataFrame, argument: str) -> str:
    """Find a column in any letter case."""
    if (found := name if name in table else match(name, table.columns)) is None:
        known = (
            f"Choose from: {listing(table.columns, most=20)}" if len(table.columns) else "Give a value for each item"
        )
        raise InputError(f"{argument}={name!r} names no column. {known}.")
    return found


def as_table(values: Any, argument: str) -> pd.DataFrame:
    """Return values as a table with plain row numbers. A Series keeps its name, and a DataFrame its columns."""
    if isinstance(values, pd.DataFrame) and len(values.columns):
        return values.rename(columns=str).reset_index(drop=True)
    if isinstance(values, Mapping | Set | pd.DataFrame) or not isinstance(values, Iterable):
        raise InputError(f"{argument} is a {type(values).__name__}. Give a column's name, or a value for each item.")
    name = values.name if isinstance(values, pd.Series) and isinstance(values.name, str) else argument
    values = list(values)
    if any(np.ndim(value) for value in values):
        raise InputError(f"{argument} has several values for one item. Give a flat list, or a DataFrame.")
    return pd.DataFrame({name: values})


def as_ids(values: pd.Series, argument: str) -> pd.Series:
    """Return people or sites as text. None may be missing, as a split could not place that item."""
    if (missing := values.isna() | (values.astype(str).str.strip() == "")).any():
        places = listing(map(str, np.flatnonzero(missing)), most=10)
        raise InputError(f"{argument} has no value at the positions {places}. Fill them in, or leave those items out.")
    return values.astype(str)
