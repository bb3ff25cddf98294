"""Cohorts listed in a table, one row per recording."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import Dataset
from pdeeg.data.paths import existing, locate
from pdeeg.data.readers import is_recording
from pdeeg.data.spreadsheet import heading, read_numbered
from pdeeg.data.text import fold, match, person

PERSON_COLUMNS = ("subject", "participant_id", "subject_id", "participant", "patient", "patient_id")
FILE_COLUMNS = ("file", "filename", "file_name", "recording")
_NEEDED = ("subject", "file")


@dataclass(kw_only=True)
class TableDataset(Dataset):
    """A table with the columns ``subject``, ``file`` and a label, and optionally any others.

    Of those, ``session``, ``site`` and ``hypnogram`` (a path) have a meaning of their own.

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
        required = (self.subject_column or "subject", "file")
        table = read_numbered(path, required)
        table, assumed = _with_columns(table, required, path)
        if self.subject_column:
            table[match("subject", table) or "subject"] = table[match(self.subject_column, table)]
        table = table.rename(columns={match(name, table): name for name in (*_NEEDED, "session", "site", "hypnogram")})
        found: dict[int, Source] = {}
        unrecorded, skipped = [], []
        for number, row in table.to_dict("index").items():
            subject, file = row.pop("subject"), row.pop("file")
            if file and not subject:
                raise InputError(f"Row {number} of {path} lacks its subject. Fill it in or delete the row.")
            if not file:
                unrecorded.append(f"{subject or 'no subject'} (row {number})")
                continue
            try:
                found[number] = self._source(subject, file, row, path.parent, f"Row {number} of {path.name}")
            except InputError as error:
                if not self.skip_broken:
                    raise InputError(f"{error} Mend the path, or add data.skip_broken=true to go on.") from error
                skipped.append(f"Left out for {subject}: {error}")
        if not found:
            cause = skipped[0] if skipped else "Add one for each recording."
            raise InputError(f"{path} has no rows with a recording. {cause}")
        sources, respelled = one_spelling(_once(found, path))
        if unrecorded:
            skipped.append(f"These rows of {path.name} name no file and are left out: {listing(unrecorded)}.")
        if unlisted := _unlisted(sources):
            skipped.append(f"These recordings have no row in {path.name} and are left out: {listing(unlisted, 20)}.")
        sources.sort(key=lambda source: (source.subject, source.session, source.path.name))
        return sources, [Notice("excluded_recording", message) for message in skipped] + respelled + assumed

    def _source(self, subject: str, file: str, row: dict[str, str], folder: Path, place: str) -> Source:
        recording = existing(locate(folder, file), place)
        hypnogram = locate(folder, row["hypnogram"]) if row.get("hypnogram") else None
        if hypnogram and self.stages:
            existing(hypnogram, place)
        session, site = row.get("session", ""), row.get("site", "")
        return Source(subject, recording, session=session, site=site, attributes=row, hypnogram=hypnogram)


def _with_columns(table: pd.DataFrame, required: tuple[str, str], path: Path) -> tuple[pd.DataFrame, list[Notice]]:
    """Let the one column that can be meant, such as ``Patient`` or ``Recording``, stand for a missing one."""
    meant = {"subject": PERSON_COLUMNS, "file": FILE_COLUMNS}
    notices = []
    for needed in required:
        if match(needed, table) is not None:
            continue
        if len(found := [name for name in table if heading(name) in meant.get(needed, ())]) != 1:
            ask = ", or say which is the subject with data.subject_column=" * (needed != "file")
            raise InputError(
                f"{path} has no column {needed!r}; it has: {listing(table)}. Add or rename the column{ask}."
            )
        table = table.rename(columns={found[0]: needed})
        notices.append(Notice("assumed_column", f"{path.name} has no column {needed}, so {found[0]} is taken for it."))
    return table, notices


def _once(rows: dict[int, Source], path: Path) -> list[Source]:
    """Drop repeated rows, and refuse two rows that say different things of one file."""

    def said(source: Source) -> list[str]:
        return [person(source.subject), *map(fold, source.attributes.values())]

    first: dict[Path, int] = {}
    for number, source in rows.items():
        earlier = first.setdefault(source.path.resolve(), number)
        if said(rows[earlier]) != said(source):
            raise InputError(
                f"Rows {earlier} and {number} of {path} both name {source.path.name}, but differ. Keep one."
            )
    return [rows[number] for number in first.values()]


def one_spelling(sources: list[Source]) -> tuple[list[Source], list[Notice]]:
    """Make ``P01`` and ``p 01`` one person, who would otherwise be on both sides of a split. Sessions and sites too."""
    people: dict[str, str] = {}
    words: dict[tuple[str, str], str] = {}
    spelled = [
        replace(
            source,
            subject=people.setdefault(person(source.subject), source.subject),
            session=words.setdefault(("session", fold(source.session)), source.session),
            site=words.setdefault(("site", fold(source.site)), source.site),
        )
        for source in sources
    ]
    pairs = {(old.subject, new.subject) for old, new in zip(sources, spelled, strict=True)}
    changed = sorted(f"{old} is {new}" for old, new in pairs if old != new)
    message = f"Ids that differ only in letter case or spacing are taken for one person: {listing(changed)}."
    return spelled, [Notice("merged_ids", message)] if changed else []


def _unlisted(sources: list[Source]) -> list[str]:
    """Name the recordings that lie beside the listed ones and have no row."""
    listed = {path.resolve() for source in sources for path in (source.path, source.hypnogram) if path}
    beside = (file for folder in {source.path.parent for source in sources} for file in folder.iterdir())
    recordings = (file for file in beside if is_recording(file) and not file.name.startswith("."))
    return sorted(file.name for file in recordings if file.resolve() not in listed and "hypno" not in file.name.lower())
