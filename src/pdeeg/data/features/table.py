"""One table of features, read into rows that each have an owner."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.features.folder import Sidecar, find_table, read_sidecar
from pdeeg.data.features.names import ID, KEYS, column_key, describes_person, split_name
from pdeeg.data.labels import key
from pdeeg.data.spreadsheet import as_number, heading, may_be_thousands, read_numbered
from pdeeg.data.text import fold, match, person

MOST_COLUMNS = 16_384  # As many as Excel opens.

ID_NAMES = (ID, "subject", "subject_id", "participant", "patient_id", "id")
_GAPS = {"", "-", "?", ".", "none", "inf", "+inf", "-inf", "infinity", "-infinity"}


@dataclass(frozen=True)
class Row(Source):
    """A row of features, which stands where a recording would. Its ``path`` is the table's.

    Attributes
    ----------
    names, values
        Its features. NaN is a missing value.
    """

    names: tuple[str, ...] = field(default=(), repr=False)
    values: NDArray[np.float64] = field(default_factory=lambda: np.empty(0), repr=False, compare=False)
    sidecar: Sidecar = field(default_factory=Sidecar, repr=False)


def read_features(
    root: Path, reserved: Collection[str] = (), id_column: str | None = None, features: Collection[str] = ()
) -> tuple[list[Row], list[Notice]]:
    """Read a folder with ``features.tsv`` and ``participants.tsv``, or one table that holds both kinds of column.

    The ``reserved`` columns describe people, whatever they hold. If ``features`` are named, so do all others.
    """
    if (path := find_table(root, "features") if root.is_dir() else root) is None:
        held = listing(sorted(child.name for child in root.iterdir()), most=20)
        raise InputError(f"{root} has no features.tsv; it holds: {held}. Give its folder, or the table itself.")
    beside = find_table(path.parent, "participants") if fold(path.stem) == "features" else None
    table, sidecar = _read(path, id_column), read_sidecar(path)
    people = _read(beside, id_column) if beside else pd.DataFrame({ID: []})
    if wanted := set(map(column_key, features)):
        reserved = [name for name in table if column_key(name) not in wanted]
        if len(reserved) == table.shape[1]:
            raise InputError(f"{path.name} lacks the model's columns: {listing(features, 10)}. Add them.")
    found, notices = _features(table, path, sidecar, [*reserved, ID, *KEYS, "site", *people])
    described = table.drop(columns=list(found)).to_dict("records")
    if beside:
        described, unmatched = _joined(described, people, path, beside)
        notices += unmatched
    names, rows = tuple(found), []
    for about, values in zip(described, found.to_numpy(np.float64), strict=True):
        subject, session, site = about.pop(ID), about.get("session", ""), about.get("site", "")
        rows.append(Row(subject, path, session, site, attributes=about, names=names, values=values, sidecar=sidecar))
    return rows, notices


def numbers(cells: pd.Series, path: Path | str) -> pd.Series:
    """Read a column of text, whose index is the rows' numbers. Gaps and infinite values become NaN."""
    values = cells.map(as_number).astype(float)
    for number, text in cells.items():
        if may_be_thousands(text):
            raise InputError(
                f"Row {number} of {path} has {text} for {cells.name}, where the comma may mark decimals or thousands. "
                "Write it with a decimal point and no thousands separator."
            )
    for number, text in cells[values.isna()].items():
        if fold(text) not in _GAPS:
            raise InputError(
                f"Row {number} of {path} has {text!r} for {cells.name}, which is not a number. Make it one or n/a. "
                f"If the column is no feature, add 'data.participant_columns=[{cells.name}]'."
            )
    return values


def _read(path: Path, id_column: str | None) -> pd.DataFrame:
    """Read a table as text, with the usual names for its id, keys and site."""
    wanted = (heading(id_column),) if id_column else ID_NAMES
    table = read_numbered(path, wanted[:1], MOST_COLUMNS)
    headings = {heading(name): name for name in table}
    if (found := next((headings[name] for name in wanted if name in headings), None)) is None:
        raise InputError(
            f"{path} has no column {wanted[0]}; it has: {listing(table, 10)}. Give that name to the column of "
            "people's ids, or name the column in data.subject_column."
        )
    if found != headings.get(ID, found):
        table = table.drop(columns=headings[ID])
    table = table.rename(columns={headings.get(name): name for name in (*KEYS, "site")} | {found: ID})
    if table.empty:
        raise InputError(f"{path} has no rows. Add one for each person or recording.")
    if len(nameless := table.index[table[ID] == ""]):
        raise InputError(f"Row {nameless[0]} of {path} lacks its {found}. Fill it in or delete the row.")
    return table


def _features(
    table: pd.DataFrame, path: Path, sidecar: Sidecar, reserved: Sequence[str]
) -> tuple[pd.DataFrame, list[Notice]]:
    """Return the columns that are features, as numbers, and say which others are not."""
    known = set(map(fold, reserved))
    features, aside, empty = {}, [], []
    for name in (name for name in table if fold(name) not in known):
        filled = [text for text in table[name] if fold(text) not in _GAPS]
        words = sum(np.isnan(as_number(text)) for text in filled)
        foreign = describes_person(name) or (words > len(filled) / 2 and not split_name(name)[0])
        if name not in sidecar.units and (foreign or sidecar.units):
            aside.append(name)
        elif filled:
            features[name] = numbers(table[name], path)
        else:
            features[name] = pd.Series(np.nan, table.index)
            empty.append(name)
    if len(features) == len(empty):
        raise InputError(f"{path} has no column of features; it has: {listing(table, 20)}. Add columns of numbers.")
    spellings: dict[str, str] = {}
    for name in features:
        if (first := spellings.setdefault(column_key(name), name)) != name:
            raise InputError(f"{path} has both {first} and {name}, which name one feature. Delete or rename one.")
    notices = []
    if aside:
        message = f"These columns of {path} are taken to describe people, and are not features: {listing(aside, 20)}."
        notices.append(Notice("not_features", f"{message} To predict from one, name it in covariates.add."))
    found = pd.DataFrame(features)
    return found, notices + ([] if sidecar.units else _doubts(found.drop(columns=empty), path))


def _doubts(features: pd.DataFrame, path: Path) -> list[Notice]:
    """Name the features that may be a label or a clinical score under a name that pdeeg does not know."""
    unplaced = [name for name in features if not split_name(name)[0]]
    if len(unplaced) >= features.shape[1] / 2:  # The table does not name its features by channel.
        unplaced = [name for name in unplaced if (features[name].dropna() % 1 == 0).all()]
    message = (
        f"These columns of {path} are used as features, and may not be EEG: {listing(unplaced, 20)}. A code or a "
        "clinical score can give the label away: name any such in data.participant_columns."
    )
    return [Notice("doubtful_features", message)] if unplaced else []


def _joined(
    rows: list[dict[str, str]], people: pd.DataFrame, path: Path, beside: Path
) -> tuple[list[dict[str, str]], list[Notice]]:
    """Give each row its person's columns. Where a person has several rows there, the keys of both tables choose."""
    keys = [name for name in KEYS if name in people and name in rows[0]]
    listed: dict[tuple[str, ...], dict[str, str]] = {}
    for about in people.to_dict("records"):
        first = listed.setdefault((person(about[ID]), *(key(about[name]) for name in keys)), about)
        if differing := [name for name in about if name != ID and key(about[name]) != key(first[name])]:
            raise InputError(
                f"{beside} has two rows for {about[ID]} that differ in {listing(differing)}. Keep one, or tell them "
                "apart by a column session in both tables."
            )
    if not {person(row[ID]) for row in rows} & {found[0] for found in listed}:
        raise InputError(
            f"{beside} lists nobody who is in {path.name}. Its ids: {listing(people[ID], 5)}. "
            f"The others: {listing((row[ID] for row in rows), 5)}. Make the ids match."
        )
    joined = []
    for row in rows:
        own = {match(name, people) or name: text for name, text in row.items()}
        about = listed.get((person(row[ID]), *(key(row[name]) for name in keys)), {})
        for name, text in about.items():
            if name != ID and text and own.get(name) and key(own[name]) != key(text):
                raise InputError(f"{row[ID]} has {name} {own[name]} in {path} and {text} in {beside.name}. Mend one.")
        joined.append(own | {name: text for name, text in about.items() if text or name not in own})
    present = {person(row[ID]) for row in rows}
    absent = sorted({name for name in people[ID] if person(name) not in present})
    message = f"These people of {beside} have no row in {path.name} and are left out: {listing(absent, 20)}."
    return joined, [Notice("excluded_recording", message)] if absent else []
