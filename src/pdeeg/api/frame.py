"""A DataFrame of features as the folder that ``data=features`` reads."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from pdeeg.api.columns import as_ids, as_table, column_named, numbered
from pdeeg.api.store import objects_folder, store_tables
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, listing
from pdeeg.data.dataset import USUAL_LABELS
from pdeeg.data.text import match

FOLDER = "dataframe"
_ID = "participant_id"
_IDS = (_ID, "subject", "subject_id")
# Columns that say who or where, and not what the EEG was like.
_NEVER_FEATURES = (
    *_IDS,
    *USUAL_LABELS,
    *("id", "site", "session", "run", "recording", "condition", "stage", "age", "sex", "gender"),
)


@dataclass(frozen=True)
class Frame:
    """The user's ``table`` with the arguments' columns added. Those in ``named`` are no features."""

    table: pd.DataFrame
    named: list[str]
    label: str | None

    @classmethod
    def of(cls, data: pd.DataFrame, y: Any, subjects: Any, sites: Any) -> "Frame":
        """Check the arguments of `pdeeg.cross_validate`."""
        if data.empty:
            raise InputError("data is an empty DataFrame. Give one with a row for each item, and features as columns.")
        levels = [name for name in data.index.names if name is not None and name not in data]
        table = (data.reset_index(levels) if levels else data).reset_index(drop=True).rename(columns=str)
        table = table.copy()  # In one block: pandas warns of adding a column to a table that is in many.
        if len(twice := table.columns[table.columns.duplicated()]):
            raise InputError(f"data has several columns named {listing(twice.unique())}. Rename or drop them.")
        if subjects is None:
            subjects = _default_people(table)

        named, first = list(map(str, levels)), {}
        for argument, values in {"y": y, "subjects": subjects, "sites": sites}.items():
            if isinstance(values, str):
                columns = [column_named(values, table, argument)]
            elif values is not None:
                given = _for_each_row(values, argument, data.index)
                named += [name for name in table for other in given if _same(table[name], given[other])]
                table, columns = table.assign(**dict(given.items())), list(given)
            else:
                continue
            named += columns
            first[argument] = columns[0]
        ids = {_ID: "subjects", "site": "sites"}
        ids = {name: argument for name, argument in ids.items() if argument in first}
        columns_of_ids = {name: as_ids(table[first[argument]], argument) for name, argument in ids.items()}
        table = table.drop(columns=[name for name in table if match(name, ids)]).assign(**columns_of_ids)
        return cls(table, named, first.get("y"))

    def store(self, in_settings: Iterable[str]) -> Path:
        """Write `FOLDER` into an entry of the cache, and return that. ``in_settings`` are no features either."""
        table, reserved = self.table, [*_NEVER_FEATURES, *self.named, *in_settings]
        features = [name for name in table if is_numeric_dtype(table[name]) and not match(name, reserved)]
        if not features:
            raise InputError(f"data has no column of numbers to use as a feature. It has: {listing(table, most=20)}.")
        others = [name for name in table if name not in features and name != _ID]
        used = [*self.named, *in_settings, "site"]
        if unused := [name for name in others if not match(name, used)]:
            say(f"{len(features)} columns are features. These are not: {listing(unused, most=20)}.")
        keys = [_ID, *filter(None, [match("session", others)])]
        if table.duplicated(keys).any():  # Each row keeps its own label, which may vary within a person.
            table, keys = table.copy().assign(recording=numbered(len(table), "row")), [*keys, "recording"]
        participants = table[[*keys, *(name for name in others if name not in keys)]]
        rows = table[[*keys, *features]].astype(dict.fromkeys(features, float))
        files = {f"{FOLDER}/features.tsv": rows, f"{FOLDER}/participants.tsv": participants}
        return store_tables(files, objects_folder())


def _default_people(table: pd.DataFrame) -> str | list[str]:
    """Each row is a person, unless a column of ids says otherwise."""
    for column in filter(None, (match(name, table) for name in _IDS)):
        if table[column].duplicated().any():
            say(f"Rows with the same {column} are taken for one person. To change that, give subjects=.")
        return column
    return numbered(len(table), "sub")


def _for_each_row(values: Any, argument: str, index: pd.Index) -> pd.DataFrame:
    given = as_table(values, argument)
    if len(given) != len(index):
        raise InputError(f"{argument} has {len(given)} values. Give one for each of the {len(index)} rows of data.")
    own = values.index if isinstance(values, pd.Series | pd.DataFrame) else index
    if not own.equals(index) and set(own) == set(index):
        raise InputError(
            f"{argument} has the index of data in another order. Give {argument}.loc[data.index] to match them by "
            f"index, or {argument}.to_numpy() to match them by position."
        )
    return given


def _same(column: pd.Series, given: pd.Series) -> bool:
    """Whether values that were given apart are still in the table, as after ``y=table["moca"].to_numpy()``."""
    if not (is_numeric_dtype(column) and is_numeric_dtype(given)):
        return False
    return column.astype(float).equals(given.astype(float))
