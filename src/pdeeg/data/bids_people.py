"""What a BIDS folder says of people and visits: participants, phenotype, sessions and scans tables.

A later source overrides an earlier one, unless its cell is empty:

1. `task`, `acq`, `run` and `desc` in file names, where recordings differ in them. A session's runs are all used; so are
   its `acq` or `desc` versions, with a warning.
2. `participants.tsv`, with a row for each person or `session_id`. A folder in `derivatives/` without one has its
   source's.
3. `phenotype/*.tsv`. A column that another table has too is named after its own: `moca_total`.
4. `sessions.tsv` and `sub-*_sessions.tsv`.
5. `*_scans.tsv`. A recording whose `status` or `quality` is `bad` is left out, with a warning. `acq_time` is not kept.

Codes stay as written. If the table's JSON file gives their `Levels`, values can be named by those instead, and a level
`missing` or `unknown` is a missing value.
"""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.inheritance import Row, json_object, levels
from pdeeg.data.labels import key
from pdeeg.data.paths import locate
from pdeeg.data.spreadsheet import heading, read_table
from pdeeg.data.text import fold, person

_MEANS_MISSING = {"missing", "missing value", "missing data", "unknown", "not available", "not recorded", "n/a"}
_NOT_KEPT = ("acq_time",)  # A date can identify a person, and these columns travel with exported features.

Visits = dict[tuple[str, str], Row]  # By person and session. An empty session stands for all of a person's.


class People:
    """The tables of one BIDS folder. A folder under ``derivatives/`` without a participants table has its source's.

    Attributes
    ----------
    listed
        The ids in ``participants.tsv``, spelled as the folders in ``recorded`` are.
    levels
        By column, what the JSON file beside its table says that each code means.
    """

    def __init__(self, root: Path, recorded: Iterable[str] = ()) -> None:
        self.root, self._names = root, {person(name): name for name in recorded}
        self.levels: dict[str, dict[str, str]] = {}
        self.notices: list[Notice] = []
        self._spellings: dict[str, str] = {}
        homes = [root, *(parent.parent for parent in (root, root.parent) if parent.name == "derivatives")]
        home = next((folder for folder in homes if locate(folder, "participants.tsv").exists()), root)
        self.path = locate(home, "participants.tsv")
        self._participants = self._visits(self.path)
        self.listed = list(dict.fromkeys(subject for subject, _ in self._participants))
        self._tables = [self._participants, *self._phenotypes(home), self._visits(locate(home, "sessions.tsv"))]
        self._homes = list(dict.fromkeys([home, root]))

    def row(self, subject: str, session: str, recording: Path) -> Row:
        """Return all that is said of a recording. A scan's value goes first, then its session's, then its person's."""
        sessions = [self._visits(locate(home, f"{subject}/{subject}_sessions.tsv"), subject) for home in self._homes]
        visit = _session(session)
        found = [table.get((subject, each), {}) for table in (*self._tables, *sessions) for each in ("", visit)]
        if visit and any(sessions) and not any((subject, visit) in table for table in sessions):
            message = f"{subject}_sessions.tsv has no row for ses-{session}. Make its ids match the folders."
            self.notices.append(Notice("sidecar_mismatch", message))
        merged: Row = {}
        for row in (*found, self.scan(subject, session, recording)):
            for name, value in row.items():
                name = self._spellings.setdefault(fold(name), name)
                merged[name] = value or merged.get(name, "")
        return merged

    def scan(self, subject: str, session: str, recording: Path) -> Row:
        """Return a recording's row of ``scans.tsv``, which may name it by another ending."""
        names = [f"{subject}/ses-{session}/{subject}_ses-{session}_scans.tsv"] if session else []
        for name in (*names, f"{subject}/{subject}_scans.tsv"):
            for row in self._read(locate(self.root, name), "filename"):
                if Path(_take(row, "filename").replace("\\", "/")).stem.lower() == recording.stem.lower():
                    return _without_dates(row)
        return {}

    def _visits(self, path: Path, subject: str = "") -> Visits:
        """Read a table of people, or with ``subject`` the table of that person's sessions."""
        found: Visits = {}
        rows = self._read(path, "session_id" if subject else "participant_id")
        ids = [self._subject(_take(row, "participant_id")) or subject for row in rows]
        counts = Counter(ids)
        for who, row in zip(ids, rows, strict=True):
            # In participants.tsv, one row is all there is to say of a person, whichever session it names.
            whole = path == self.path and counts[who] == 1
            session = "" if whole else _session(_take(row, "session_id"))
            row = row if path == self.path else _without_dates(row)
            if who and list(map(fold, found.setdefault((who, session), row).values())) != list(map(fold, row.values())):
                raise InputError(f"{path} has differing rows for {who}. Keep one row per person, or per session_id.")
        return found

    def _phenotypes(self, home: Path) -> list[Visits]:
        """Read ``phenotype/``. A column that another table has too gets its table's name, as in ``moca_total``."""
        tables = {}
        for path in sorted(locate(home, "phenotype").glob("[!.]*.tsv")):
            try:
                tables[path.stem] = self._visits(path)
            except InputError as error:
                self.notices.append(Notice("sidecar_mismatch", f"The columns of {path.name} are not used: {error}"))
        columns = Counter(
            fold(name) for table in (self._participants, *tables.values()) for name in next(iter(table.values()), {})
        )
        return [
            {
                visit: {f"{stem}_{name}" if columns[fold(name)] > 1 else name: value for name, value in row.items()}
                for visit, row in table.items()
            }
            for stem, table in tables.items()
        ]

    def _read(self, path: Path, needed: str) -> list[Row]:
        """Return a table's rows, without the codes that its JSON file gives for a missing value."""
        if not path.exists():
            return []
        try:
            table = read_table(path, [needed])
            if needed not in map(heading, table):
                raise InputError(f"{path} has no column {needed}; it has: {listing(table)}. Rename the column of ids.")
        except InputError as error:
            if path == self.path or path.parent.name.lower() == "phenotype":
                raise
            self.notices.append(Notice("sidecar_mismatch", f"The columns of {path.name} are not used: {error}"))
            return []
        for column, about in self._described(path).items():
            if column in table and (meanings := {key(code): text for code, text in levels(about).items()}):
                self.levels.setdefault(column, meanings)
                missing = {code for code, text in meanings.items() if key(text) in _MEANS_MISSING}
                table[column] = ["" if key(value) in missing else value for value in table[column]]
        return table.to_dict("records")

    def _described(self, path: Path) -> dict[str, object]:
        inherited = self.root / f"{path.stem.rpartition('_')[2]}.json"
        try:
            return json_object(inherited) | json_object(path.with_suffix(".json"))
        except InputError as error:
            self.notices.append(Notice("sidecar_mismatch", f"The levels of {path.name} are not used: {error}"))
            return {}

    def _subject(self, written: str) -> str:
        subject = f"sub-{written[4:] if written.lower().startswith('sub-') else written}"
        return self._names.setdefault(person(subject), subject) if written else ""


def _take(row: Row, column: str) -> str:
    """Remove a column from a row, and return its value."""
    return row.pop(next((name for name in row if heading(name) == column), ""), "")


def _without_dates(row: Row) -> Row:
    return {name: value for name, value in row.items() if heading(name) not in _NOT_KEPT}


def _session(written: str) -> str:
    return fold(written).removeprefix("ses-")
