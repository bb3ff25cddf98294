"""Cohorts kept as a folder for each class, with a file or a folder for each person."""

from dataclasses import dataclass, replace
from pathlib import Path

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import Dataset
from pdeeg.data.ids import diagnosis, ids_in, is_id, is_occasion, several_people
from pdeeg.data.labels import key
from pdeeg.data.layout import holds_only_stages, recordings_in, visible
from pdeeg.data.owners import Filed, owners
from pdeeg.data.participants import Row, find_participants, rows_of
from pdeeg.data.paths import existing
from pdeeg.data.readers import SUFFIXES, is_recording, stem_of
from pdeeg.data.single import hypnogram_beside, single_source
from pdeeg.data.spreadsheet import heading
from pdeeg.data.table import PERSON_COLUMNS, one_spelling
from pdeeg.data.text import match

GROUP = "group"


@dataclass(kw_only=True)
class FolderDataset(Dataset):
    """Recordings such as ``PD/p01.edf`` and ``HC/p02/visit1/rest.edf``. The class folder is the column ``group``.

    Parameters
    ----------
    root
        The folder that holds the class folders.
    participants
        A table with a row for each person. Default: ``participants.tsv`` or the like in ``root``, if there is one.
    subject_from
        Who a recording is of: ``name``, the whole name of the file or folder in the class; ``id``, the id in that name,
        so that ``p01_rest`` and ``p01_task`` are one person's; or a regular expression that finds the id in the path
        within the class. Default: ``name``, with a warning where ``id`` would differ.
    same_people
        Whether a name that two classes have is one person. Default: unless the classes name different diagnoses,
        with a warning either way.
    """

    root: str
    participants: str | None = None
    subject_from: str | None = None
    same_people: bool | None = None

    @property
    def name(self) -> str:
        return Path(self.root).resolve().name

    def discover(self) -> tuple[list[Source], list[Notice]]:
        root = existing(self.root, "data.root")
        files, notices = _filed(root)
        files, doubts = owners(files, self.subject_from, self.same_people)
        table, unread = (self._table(root), []) if self.participants else find_participants(root)
        rows, unmatched = rows_of(files, table) if table else ([{} for _ in files], [])
        if all(_stated_person(row) or match(self.subject_column or "", row) for row in rows):
            doubts = []  # The table says whose each file is.
        sources, respelled = one_spelling([self._source(file, row) for file, row in zip(files, rows, strict=True)])
        sources.sort(key=lambda source: (source.subject, source.session, source.path))
        return sources, [*doubts, *notices, *unread, *unmatched, *respelled]

    def _table(self, root: Path) -> Path:
        beside = root / str(self.participants)
        return beside if beside.is_file() else existing(str(self.participants), "data.participants")

    def _source(self, file: Filed, row: Row) -> Source:
        attributes = dict(row)
        if file.group:
            listed = attributes.pop(match(GROUP, row) or GROUP, "")
            if listed and key(listed) != key(file.group):
                attributes[f"listed_{GROUP}"] = listed
            attributes = {GROUP: file.group, **attributes}
        return replace(
            single_source(file.path),
            subject=_stated_person(row) or file.subject,
            session=file.session or row.get(match("session", row) or "", ""),
            site=row.get(match("site", row) or "", ""),
            attributes=attributes,
            hypnogram=_hypnogram(file.path) if self.stages else None,
        )

    def _label_column(self, sources: list[Source]) -> str:
        if self.label or GROUP not in sources[0].attributes:
            return super()._label_column(sources)
        return replace(self, label=GROUP)._label_column(sources)  # The folders go before a table's column "label".


def _filed(root: Path) -> tuple[list[Filed], list[Notice]]:
    """Sort the recordings into classes. A folder that holds the people themselves has none."""
    found = {path: (*path.parent.relative_to(root).parts, stem_of(path)) for path in recordings_in(root)}
    if not found:
        raise InputError(
            f"{root} has no sub-* folders and no recordings ({listing(SUFFIXES)}); it holds: "
            f"{listing((child.name for child in visible(root)), 20)}. Name the folder that has a folder for each class."
        )
    folders = {parts[0] for parts in found.values() if len(parts) > 1}
    loose = [path.name for path, parts in found.items() if len(parts) == 1]
    inside = {name: [parts[1] for parts in found.values() if parts[0] == name and parts[1:]] for name in folders}
    of_people = all(is_id(name) and not several_people(name, inside[name]) for name in folders)
    if of_people or (len(folders) == 1 and loose and not diagnosis(*folders)):
        return [Filed(path, "", parts) for path, parts in found.items()], []
    messages = []
    if loose:
        messages.append(f"These recordings are in no class folder and are left out: {listing(loose, 20)}.")
    if empty := _empty(root, folders, list(found)):
        messages.append(f"These folders hold no recording that pdeeg reads and are left out: {listing(empty, 20)}.")
    files = [Filed(path, parts[0], parts[1:]) for path, parts in found.items() if len(parts) > 1]
    return files, [Notice("excluded_recording", message) for message in messages]


def _empty(root: Path, classes: set[str], recordings: list[Path]) -> list[str]:
    """Name the folders that seem to be a class's or a person's and have no recording."""
    used = {place for path in recordings for place in (path, *path.parents)}
    expected = [child for child in visible(root) if diagnosis(child.name)]
    expected += [child for name in sorted(classes) for child in visible(root / name) if not is_occasion(child.name)]
    return [child.relative_to(root).as_posix() for child in expected if child.is_dir() and child not in used]


def _stated_person(row: Row) -> str:
    """Return the person in a row that was found by its file's name."""
    return next((value for name, value in row.items() if heading(name) in PERSON_COLUMNS[:2]), "")


def _hypnogram(recording: Path) -> Path | None:
    """Find the hypnogram named for a recording, or the only one that its person has beside their only recording."""
    if named := hypnogram_beside(recording):
        return named
    beside = visible(recording.parent)
    ids = ids_in(file.stem for file in beside)
    hypnograms = [file for file in beside if holds_only_stages(file)]
    recordings = [file for file in beside if is_recording(file) and file not in hypnograms]
    alone = len(recordings) == 1
    own = [file for file in hypnograms if ids[file.stem] == ids[recording.stem] or (alone and is_occasion(file.stem))]
    return own[0] if len(own) == 1 == sum(ids[file.stem] == ids[recording.stem] for file in recordings) else None
