"""Cohorts kept as a BIDS folder."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import mne_bids

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.bids_people import People
from pdeeg.data.cohort import Source, Span
from pdeeg.data.dataset import USUAL_LABELS, Dataset
from pdeeg.data.inheritance import fields, json_object, levels, nearest, rows
from pdeeg.data.labels import CONTROL_NAMES, key
from pdeeg.data.paths import existing
from pdeeg.data.readers import EegFile, is_recording, stem_of, suffix_of
from pdeeg.data.spreadsheet import as_number, heading, read_table
from pdeeg.data.text import match, person

# The entities that tell a session's recordings apart: by their names as columns, and in MNE-BIDS.
_ENTITIES = {"task": "task", "acq": "acquisition", "run": "run", "desc": "description"}


@dataclass(kw_only=True)
class BidsDataset(Dataset):
    """The EEG recordings of a BIDS folder.

    Parameters
    ----------
    root
        The folder that holds ``participants.tsv`` and the ``sub-*`` folders.
    task
        The task to use. Needed where the folder has several, unless ``label`` is ``task``.
    session
        Use this session alone.
    """

    root: str
    task: str | None = None
    session: str | None = None

    @property
    def name(self) -> str:
        return Path(self.root).resolve().name

    def discover(self) -> tuple[list[Source], list[Notice]]:
        root = existing(self.root, "data.root")
        files = {str(entities(file)): file for file in _recordings(root)}
        paths = [entities(file) for file in files.values()]
        if not paths:
            held = listing(sorted(child.name for child in root.iterdir()), most=20) if root.is_dir() else "no folders"
            nested = [*root.glob("derivatives/*/sub-*"), *root.glob("sourcedata/sub-*"), *root.glob("rawdata/sub-*")]
            wanted = listing(sorted({str(path.parent) for path in nested})) or "the folder with participants.tsv"
            raise InputError(
                f"{root} has no BIDS recordings (sub-*/eeg/*_eeg.edf or the like); it holds: {held}. "
                f"Point data.root at {wanted}, or list the files with data=table."
            )
        paths = _choose(_choose(paths, "task", self.task), "session", self.session)
        if len(tasks := sorted({path.task or "" for path in paths})) > 1 and not match(self.label or "", ["task"]):
            raise InputError(f"{root} has several tasks. Set data.task to one of: {listing(tasks)}.")
        recorded = sorted({f"sub-{path.subject}" for path in paths})
        spellings = Counter(map(person, recorded))
        if twice := [name for name in recorded if spellings[person(name)] > 1]:
            raise InputError(f"{root} has ids that differ only in letter case: {listing(twice)}. Give each person one.")
        people = People(root, recorded)
        sources, rejected = [], []
        for path, named in zip(paths, _varying(paths), strict=True):
            who = f"sub-{path.subject}", path.session or "", files[str(path)]
            if any(key(text) == "bad" for name, text in people.scan(*who).items() if self._judges_scans(name)):
                rejected.append(who[2].name)
            else:
                sources.append(bids_source(path, named | people.row(*who), who[2]))
        self._check_participants(people, recorded, sources)
        notices = [*_notices(root), *_unmatched(people.listed, recorded), *dict.fromkeys(people.notices)]
        if rejected:
            notices.append(Notice("excluded_recording", f"Left out, as scans.tsv calls them bad: {listing(rejected)}."))
        for column, meanings in people.levels.items():
            sources = self._decoded(sources, column, meanings)
            notices += self._control_last(sources, column, meanings)
        return sources, notices + _versions(sources)

    def _judges_scans(self, column: str) -> bool:
        return heading(column) in ("status", "quality") and not match(self.label or "", [column])

    def _decoded(self, sources: list[Source], column: str, meanings: dict[str, str]) -> list[Source]:
        """Put what a column's codes mean in their place, if the settings ask for a value by its meaning."""
        asked = [values for name, values in (self.where or {}).items() if match(name, [column])]
        if self._may_be_label(column):
            asked += [*(self.classes or ()), *(self.merge or {}).values()]
        words = {key(word) for values in asked for word in (values if isinstance(values, list) else [values])}
        found = {key(source.attributes.get(column, "")) for source in sources}
        if not (words - found) & set(map(key, meanings.values())):
            return sources
        coded = ((source, source.attributes.get(column, "")) for source in sources)
        return [replace(s, attributes={**s.attributes, column: meanings.get(key(code), code)}) for s, code in coded]

    def _control_last(self, sources: list[Source], column: str, meanings: dict[str, str]) -> Iterator[Notice]:
        """Warn where the order of the codes would make controls the positive class."""
        if self.classes or self.merge or self.threshold is not None or not self._may_be_label(column):
            return
        codes = sorted({key(source.attributes.get(column, "")) for source in sources} - {""})
        if len(codes) > 1 and not CONTROL_NAMES & set(codes):
            meaning = meanings.get(codes[-1], "")
            if {"control", "controls", "healthy", "hc"} & set(key(meaning).split()):
                message = f"{column} {codes[-1]} means {meaning!r}, and would be the positive class."
                yield Notice("class_order", f"{message} Set data.classes, with the positive one last.")

    def _may_be_label(self, column: str) -> bool:
        return match(column, [self.label] if self.label else USUAL_LABELS) is not None

    def _check_participants(self, people: People, recorded: list[str], sources: list[Source]) -> None:
        path, listed = people.path, people.listed
        columns = {"session", "condition", *(name for source in sources for name in source.attributes)}
        if set(listed) & set(recorded) or any(map(self._may_be_label, columns)):
            return
        if not path.exists():
            raise InputError(
                f"{path} is missing. Add it with a label column, or set data.label to session or condition."
            )
        raise InputError(
            f"{path} lists nobody who has a recording. Its ids: {listing(listed, most=5)}. "
            f"The folders: {listing(recorded, most=5)}. Make the ids match the folders."
        )

    def events(self, source: Source) -> tuple[Span, ...]:
        path = nearest(source.path, "events.tsv")
        if path is None:
            return super().events(source)
        table = read_table(path, ["onset"]).rename(columns=heading)
        column = (
            "value" if {"duration", "value"} <= set(table) and not any(table.get("trial_type", ())) else "trial_type"
        )
        if missing := {"onset", "duration", column} - set(table):
            raise InputError(f"{path} lacks {listing(sorted(missing))}; it has: {listing(table)}. Add the column.")
        meanings = levels(fields(source.path, "events.json").get(column)) if column == "value" else {}
        names = (meanings.get(name, name) if name.isdigit() else name for name in table[column])
        timed = zip(map(as_number, table["onset"]), map(as_number, table["duration"]), names, strict=True)
        spans = [Span(onset, length, name) for onset, length, name in timed if length > 0 and not math.isnan(onset)]
        # EEGLAB times its events by counting samples, so they ignore what it has cut out.
        return tuple(map(EegFile(source.path).from_stored, spans) if source.path.suffix.lower() == ".set" else spans)


def _recordings(root: Path) -> list[Path]:
    files = (file for pattern in ("sub-*/*/sub-*", "sub-*/ses-*/*/sub-*") for file in root.glob(pattern))
    eeg = (file for file in files if file.parent.name.lower() == "eeg" and stem_of(file).lower().endswith("_eeg"))
    return sorted(filter(is_recording, eeg), key=str)


def entities(file: Path) -> mne_bids.BIDSPath:
    """Parse a recording's name, whose ending may be in any letter case."""
    usual = file.parent.with_name("eeg") / f"{stem_of(file).rpartition('_')[0]}_eeg{suffix_of(file)}"
    try:
        return mne_bids.get_bids_path_from_fname(usual, check=False)
    except (KeyError, ValueError) as error:
        raise InputError(f"{file} has no BIDS name ({error}). Rename it, or list the files with data=table.") from error


def _choose(paths: list[mne_bids.BIDSPath], entity: str, wanted: str | None) -> list[mne_bids.BIDSPath]:
    if wanted is None:
        return paths
    available = sorted({getattr(path, entity) for path in paths} - {None})
    if (found := match(wanted, available)) is None:
        fix = f"Set data.{entity} to one of: {listing(available)}" if available else f"Leave data.{entity} unset"
        raise InputError(f"{paths[0].root} has no {entity} {wanted!r}. {fix}.")
    return [path for path in paths if getattr(path, entity) == found]


def _varying(paths: list[mne_bids.BIDSPath]) -> list[dict[str, str]]:
    """Return for each recording the entities in which the recordings differ. They serve as columns."""
    values = {name: [str(getattr(path, entity) or "") for path in paths] for name, entity in _ENTITIES.items()}
    varying = {name: each for name, each in values.items() if len(set(each)) > 1}
    return [{name: each[number] for name, each in varying.items()} for number in range(len(paths))]


def _versions(sources: list[Source]) -> list[Notice]:
    """Warn where one session has recordings of several kinds. Runs are repetitions, and need no warning."""
    notices = []
    for name in ("acq", "desc"):
        kinds = {(source.subject, source.session, source.attributes.get(name, "")) for source in sources}
        if len(kinds) > len({kind[:2] for kind in kinds}):
            values = sorted({kind[2] for kind in kinds} - {""})
            message = f"Some sessions have recordings that differ in {name} ({listing(values)}), and all are used."
            notices.append(Notice("several_versions", f"{message} To use one: 'data.where={{{name}:{values[0]}}}'."))
    return notices


def _unmatched(listed: list[str], recorded: list[str]) -> list[Notice]:
    """Report both sides, which shows at a glance where a spreadsheet has made ``1`` of ``001``."""
    parts = []
    if absent := sorted(set(listed) - set(recorded)):
        parts.append(f"In participants.tsv, but with no recording to use: {listing(absent)}.")
    if listed and (unlisted := sorted(set(recorded) - set(listed))):
        parts.append(f"With a recording, but no row in participants.tsv: {listing(unlisted)}.")
    return [Notice("excluded_recording", " ".join(parts))] if parts else []


def bids_source(path: mne_bids.BIDSPath, row: dict[str, str], file: Path | None = None) -> Source:
    """Describe a recording. ``file`` is where it lies, if its name differs from the usual one in letter case."""
    file = file or path.fpath
    table = nearest(file, "channels.tsv")
    channels = [channel for channel in rows(table, "name") if "name" in channel] if table else []
    mains = as_number(str(fields(file, "eeg.json").get("PowerLineFrequency")).lower().removesuffix("hz"))
    return Source(
        subject=f"sub-{path.subject}",
        path=file,
        session=path.session or "",
        site=row.get(match("site", row) or "", ""),
        attributes=row,
        not_eeg=tuple(each["name"] for each in channels if each.get("type", "").upper() not in ("EEG", "")),
        bad_channels=tuple(each["name"] for each in channels if each.get("status", "").lower() == "bad"),
        line_freq=mains if mains > 0 else None,
    )


def _notices(root: Path) -> list[Notice]:
    keywords = json_object(root / "dataset_description.json").get("Keywords")
    if isinstance(keywords, list) and "simulated" in keywords:
        return [Notice("simulated_data", "This cohort is simulated. Its scores say nothing about real patients.")]
    return []
