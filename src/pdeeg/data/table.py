"""Cohorts listed in a table, one row per recording."""

from dataclasses import dataclass
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import Dataset, match
from pdeeg.data.paths import existing
from pdeeg.data.spreadsheet import read_table


@dataclass(kw_only=True)
class TableDataset(Dataset):
    """A table with the columns ``subject``, ``file`` and a label, and optionally ``session``, ``site`` or any other.

    Parameters
    ----------
    table
        The table's path. The paths inside it are relative to it.
    """

    table: str

    @property
    def name(self) -> str:
        return Path(self.table).stem

    def discover(self) -> tuple[list[Source], list[Notice]]:
        path = existing(self.table, "data.table")
        table = read_table(path)
        columns = {name: match(name, table) for name in ("subject", "file", "session", "site")}
        for needed in ("subject", "file"):
            if columns[needed] is None:
                raise InputError(
                    f"{path} has no column {needed!r}; it has: {listing(table)}. Add or rename the column."
                )
        sources = []
        for number, row in enumerate(table.to_dict("records"), start=1):
            subject, file, session, site = (row.get(column, "") for column in columns.values())
            if not any(row.values()):
                continue
            if not subject or not file:
                raise InputError(f"Row {number} of {path} lacks its subject or its file. Fill it in or delete the row.")
            recording = existing(path.parent / file.replace("\\", "/"), f"Row {number} of {path.name}")
            scoring = row.get(match("hypnogram", row), "").replace("\\", "/")
            hypnogram = existing(path.parent / scoring, f"Row {number} of {path.name}") if scoring else None
            attributes = {
                name: value for name, value in row.items() if name not in (columns["subject"], columns["file"])
            }
            sources.append(
                Source(subject, recording, session=session, site=site, attributes=attributes, hypnogram=hypnogram)
            )
        if not sources:
            raise InputError(f"{path} has no rows. Add one for each recording.")
        return sorted(sources, key=lambda source: (source.subject, source.session, source.path.name)), []
