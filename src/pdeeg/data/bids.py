"""Cohorts kept as a BIDS folder."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import mne_bids

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source, Span
from pdeeg.data.dataset import Dataset
from pdeeg.data.paths import existing, locate
from pdeeg.data.readers import SUFFIXES, EegFile
from pdeeg.data.spreadsheet import as_number, heading, read_table
from pdeeg.data.text import fold, match, person, read_text


@dataclass(kw_only=True)
class BidsDataset(Dataset):
    """The EEG recordings of a BIDS folder.

    Parameters
    ----------
    root
        The folder that holds ``participants.tsv`` and the ``sub-*`` folders.
    task
        The task to use. Needed only where the folder has several.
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
            raise InputError(
                f"{root} has no BIDS recordings (sub-*/eeg/*_eeg.edf or the like); it holds: {held}. "
                "Point data.root at the folder with participants.tsv, or list the files with data=table."
            )
        paths = _choose(_choose(paths, "task", self.task), "session", self.session)
        if len(tasks := sorted({path.task or "" for path in paths})) > 1:
            raise InputError(f"{root} has several tasks. Set data.task to one of: {listing(tasks)}.")
        recorded = sorted({f"sub-{path.subject}" for path in paths})
        spellings = Counter(map(person, recorded))
        if twice := [name for name in recorded if spellings[person(name)] > 1]:
            raise InputError(f"{root} has ids that differ only in letter case: {listing(twice)}. Give each person one.")
        people = _participants(root, recorded)
        self._check_participants(root / "participants.tsv", list(people), recorded)
        sources = [replace(bids_source(p, people.get(f"sub-{p.subject}", {})), path=files[str(p)]) for p in paths]
        return sources, _notices(root) + _unmatched(list(people), recorded)

    def _check_participants(self, path: Path, listed: list[str], recorded: list[str]) -> None:
        if set(listed) & set(recorded) or match(self.label or "", ("session", "condition")):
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
        path = _sidecar(entities(source.path), "events", ".tsv")
        if path is None:
            return super().events(source)
        table = read_table(path, ["onset"]).rename(columns=heading)
        if missing := {"onset", "duration", "trial_type"} - set(table):
            raise InputError(f"{path} lacks {listing(sorted(missing))}; it has: {listing(table)}. Add the column.")
        onsets, durations = (map(as_number, table[column]) for column in ("onset", "duration"))
        rows = zip(onsets, durations, table["trial_type"], strict=True)
        spans = [Span(onset, length, name) for onset, length, name in rows if length > 0 and not math.isnan(onset)]
        # EEGLAB times its events by counting samples, so they ignore what it has cut out.
        return tuple(map(EegFile(source.path).from_stored, spans) if source.path.suffix.lower() == ".set" else spans)


def _recordings(root: Path) -> list[Path]:
    files = (file for pattern in ("sub-*/*/sub-*", "sub-*/ses-*/*/sub-*") for file in root.glob(pattern))
    eeg = (file for file in files if file.parent.name.lower() == "eeg" and file.stem.lower().endswith("_eeg"))
    return sorted((file for file in eeg if file.suffix.lower() in SUFFIXES), key=str)


def entities(file: Path) -> mne_bids.BIDSPath:
    """Parse a recording's name, whose ending may be in any letter case."""
    usual = file.parent.with_name("eeg") / f"{file.stem.rpartition('_')[0]}_eeg{file.suffix.lower()}"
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


def _participants(root: Path, recorded: Sequence[str] = ()) -> dict[str, dict[str, str]]:
    """Return each person's row, under their id as the folders in ``recorded`` spell it."""
    path = locate(root, "participants.tsv")
    if not path.exists():
        return {}
    table = read_table(path, ["participant_id"])
    if (column := next((name for name in table if heading(name) == "participant_id"), None)) is None:
        raise InputError(f"{path} has no column participant_id; it has: {listing(table)}. Rename the column of ids.")
    names = {person(name): name for name in recorded}
    people: dict[str, dict[str, str]] = {}
    for row in table.to_dict("records"):
        if not (written := row.pop(column)):
            continue
        subject = f"sub-{written[4:] if written.lower().startswith('sub-') else written}"
        subject = names.setdefault(person(subject), subject)
        if list(map(fold, people.setdefault(subject, row).values())) != list(map(fold, row.values())):
            raise InputError(f"{path} has differing rows for {subject}. Keep one row per person.")
    return people


def _unmatched(listed: list[str], recorded: list[str]) -> list[Notice]:
    """Report both sides, which shows at a glance where a spreadsheet has made ``1`` of ``001``."""
    parts = []
    if absent := sorted(set(listed) - set(recorded)):
        parts.append(f"In participants.tsv, but with no recording to use: {listing(absent)}.")
    if listed and (unlisted := sorted(set(recorded) - set(listed))):
        parts.append(f"With a recording, but no row in participants.tsv: {listing(unlisted)}.")
    return [Notice("excluded_recording", " ".join(parts))] if parts else []


def _sidecar(path: mne_bids.BIDSPath, suffix: str, extension: str) -> Path | None:
    found = path.find_matching_sidecar(suffix=suffix, extension=extension, on_error="ignore")
    return Path(found) if found else None


def bids_source(path: mne_bids.BIDSPath, row: dict[str, str]) -> Source:
    not_eeg, bad = _declared_channels(_sidecar(path, "channels", ".tsv"))
    return Source(
        subject=f"sub-{path.subject}",
        path=path.fpath,
        session=path.session or "",
        site=row.get(match("site", row) or "", ""),
        attributes=row,
        not_eeg=not_eeg,
        bad_channels=bad,
        line_freq=_line_freq(_sidecar(path, "eeg", ".json")),
    )


def _declared_channels(path: Path | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the channels that ``channels.tsv`` calls something other than EEG, and those it calls bad."""
    if path is None:
        return (), ()
    table = (
        read_table(path, ["name"]).rename(columns=heading).reindex(columns=["name", "type", "status"], fill_value="")
    )
    other = ~table["type"].str.upper().isin(["EEG", ""])
    return tuple(table["name"][other]), tuple(table["name"][table["status"].str.lower() == "bad"])


def _line_freq(path: Path | None) -> float | None:
    value = _json_field(path, "PowerLineFrequency")
    return float(value) if isinstance(value, int | float) and value > 0 else None


def _notices(root: Path) -> list[Notice]:
    keywords = _json_field(root / "dataset_description.json", "Keywords")
    if isinstance(keywords, list) and "simulated" in keywords:
        return [Notice("simulated_data", "This cohort is simulated. Its scores say nothing about real patients.")]
    return []


def _json_field(path: Path | None, name: str) -> object:
    if path is None or not path.exists():
        return None
    text = read_text(path)
    try:
        return json.loads(text).get(name)
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not a JSON object ({error}). Mend or remove it.") from error
