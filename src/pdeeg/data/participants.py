"""The table of participants that may lie beside class folders."""

from collections import defaultdict
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.ids import ids_in
from pdeeg.data.labels import key
from pdeeg.data.layout import visible
from pdeeg.data.owners import Filed
from pdeeg.data.readers import SUFFIXES, is_recording, stem_of, suffix_of
from pdeeg.data.spreadsheet import heading, read_table
from pdeeg.data.table import FILE_COLUMNS, PERSON_COLUMNS
from pdeeg.data.text import fold, person

Row = dict[str, str]

_NAMES = ("participants", "subjects", "demographics")
_TABLES = (".tsv", ".csv", ".xlsx", ".xls")
_ID_COLUMNS = (*FILE_COLUMNS, *PERSON_COLUMNS, "id", "name")  # Of those that fit equally well, the first is used.
_CLASS_COLUMNS = ("group", "label", "diagnosis", "class", "state", "condition")


def find_participants(root: Path) -> tuple[Path | None, list[Notice]]:
    """Return the table of participants in a folder. Without one, name the tables that could be meant for it."""
    tables = [file for file in visible(root) if file.suffix.lower() in _TABLES]
    for name in _NAMES:
        if len(found := [file for file in tables if fold(file.stem) == name]) > 1:
            raise InputError(f"{root} has {listing(f.name for f in found)}. Name one with data.participants=.")
        if found:
            return found[0], []
    recordings = tuple(stem_of(file) for file in visible(root) if is_recording(file))
    unread = [file.name for file in tables if not file.name.startswith(recordings)]
    message = f"{listing(unread, 5)} is not read. If it lists the participants, name it with data.participants=."
    return None, [Notice("unused_table", message)] if unread else []


def rows_of(files: list[Filed], path: Path) -> tuple[list[Row], list[Notice]]:
    """Return each recording's row, without the column of ids. That of a recording which has none is empty."""
    table = read_table(path)
    ids = ids_in(file.name for file in files)
    names = {
        file: [_plain(name) for name in (file.subject, file.name, file.parts[-1], ids[file.name])] for file in files
    }
    columns = [name for wanted in _ID_COLUMNS for name in table if heading(name) == wanted]

    def matches(column: str) -> int:
        listed = set(map(_plain, table[column]))
        return sum(not listed.isdisjoint(own) for own in names.values())

    column = max([*columns, *table.columns[:1]], key=matches, default="")
    if not column or not matches(column):
        raise InputError(
            f"{path} lists nobody who has a recording. Its columns: {listing(table, 10)}. The people: "
            f"{listing(dict.fromkeys(file.name for file in files), 5)}. Put their ids in a column participant_id."
        )
    listed: dict[str, list[Row]] = defaultdict(list)
    for row in table.to_dict("records"):
        if name := _plain(row.pop(column)):
            listed[name].append(row)
    found = {file: next((name for name in own if name in listed), "") for file, own in names.items()}
    classes: dict[str, set[str]] = defaultdict(set)  # Of the different people who share a name
    for file, name in found.items():
        if file.subject.startswith(f"{file.group}:"):
            classes[name].add(file.group)
    folders = {key(file.group) for file in files} - {""}
    rows = [_own(file, listed.get(name, []), len(classes[name]) > 1, folders, path) for file, name in found.items()]
    used, parts = set(found.values()), []
    if absent := [name for name in table[column] if name and _plain(name) not in used]:
        parts.append(f"In {path.name}, but with no recording: {listing(absent, 20)}.")
    if unlisted := [file.subject for file, row in zip(files, rows, strict=True) if row is None]:
        parts.append(f"With a recording, but no row of their own in {path.name}: {listing(sorted(set(unlisted)), 20)}.")
    return [row or {} for row in rows], [Notice("unmatched_participants", " ".join(parts))] if parts else []


def _plain(name: str) -> str:
    """Return what an id has in common with its spelling as a BIDS id or as a file."""
    file = Path(name.replace("\\", "/"))
    return person(stem_of(file) if suffix_of(file) in SUFFIXES else name).removeprefix("sub-")


def _own(file: Filed, rows: list[Row], shared: bool, folders: set[str], path: Path) -> Row | None:
    """Choose among the rows of an id by class and session. A name that people share needs a row that has the class."""

    def classes(row: Row) -> set[str]:
        return {key(value) for name, value in row.items() if heading(name) in _CLASS_COLUMNS} & folders

    fitting = [row for row in rows if key(file.group) in classes(row)]
    if not (fitting or shared):
        fitting = [row for row in rows if not classes(row)]
        if rows and not fitting:
            raise InputError(
                f"{file.shown} lies in {file.group}, but {path} puts {file.name} in {listing(classes(rows[0]))}. "
                "Move the file, or correct or add the row."
            )
    session = ("session", fold(file.session))
    fitting = [row for row in fitting if session in ((fold(a), fold(b)) for a, b in row.items())] or fitting
    if len({tuple(map(fold, row.values())) for row in fitting}) > 1:
        raise InputError(f"{path} has differing rows for {file.name}. Keep one, or add a column group or session.")
    return fitting[0] if fitting else None
