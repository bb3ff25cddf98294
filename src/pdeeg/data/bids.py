"""Cohorts kept as a BIDS folder."""

import json
from dataclasses import dataclass
from pathlib import Path

import mne_bids
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source, Span
from pdeeg.data.dataset import Dataset, match
from pdeeg.data.paths import existing
from pdeeg.data.readers import SUFFIXES
from pdeeg.data.spreadsheet import read_table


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
        paths = mne_bids.find_matching_paths(root, datatypes="eeg", suffixes="eeg", ignore_nosub=True)
        paths = sorted((path for path in paths if (path.extension or "").lower() in SUFFIXES), key=str)
        if not paths:
            held = listing(sorted(child.name for child in root.iterdir()), most=20) if root.is_dir() else "no folders"
            raise InputError(
                f"{root} has no BIDS recordings (sub-*/eeg/*_eeg.edf or the like); it holds: {held}. "
                "Point data.root at the folder with participants.tsv, or list the files with data=table."
            )
        paths = _choose(_choose(paths, "task", self.task), "session", self.session)
        if len(tasks := sorted({path.task or "" for path in paths})) > 1:
            raise InputError(f"{root} has several tasks. Set data.task to one of: {listing(tasks)}.")
        people = _participants(root)
        self._check_participants(root / "participants.tsv", list(people), sorted({f"sub-{p.subject}" for p in paths}))
        return [_source(path, people.get(f"sub-{path.subject}", {})) for path in paths], _notices(root)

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
        path = _sidecar(mne_bids.get_bids_path_from_fname(source.path, check=False), "events", ".tsv")
        if path is None:
            return super().events(source)
        table = read_table(path)
        if missing := {"onset", "duration", "trial_type"} - set(table):
            raise InputError(f"{path} lacks {listing(sorted(missing))}; it has: {listing(table)}. Add the column.")
        onsets, durations = (pd.to_numeric(table[column], errors="coerce") for column in ("onset", "duration"))
        rows = zip(onsets, durations, table["trial_type"], strict=True)
        return tuple(Span(onset, length, name) for onset, length, name in rows if length > 0 and pd.notna(onset))


def _choose(paths: list[mne_bids.BIDSPath], entity: str, wanted: str | None) -> list[mne_bids.BIDSPath]:
    if wanted is None:
        return paths
    available = sorted({getattr(path, entity) for path in paths} - {None})
    if (found := match(wanted, available)) is None:
        fix = f"Set data.{entity} to one of: {listing(available)}" if available else f"Leave data.{entity} unset"
        raise InputError(f"{paths[0].root} has no {entity} {wanted!r}. {fix}.")
    return [path for path in paths if getattr(path, entity) == found]


def _participants(root: Path) -> dict[str, dict[str, str]]:
    path = root / "participants.tsv"
    if not path.exists():
        return {}
    table = read_table(path)
    if (column := match("participant_id", table)) is None:
        raise InputError(f"{path} has no column participant_id; it has: {listing(table)}. Rename the column of ids.")
    table[column] = "sub-" + table[column].str.removeprefix("sub-")
    table = table.drop_duplicates()
    if len(twice := table[column][table[column].duplicated()]):
        raise InputError(f"{path} has differing rows for {listing(twice)}. Keep one row per person.")
    return table.set_index(column).to_dict("index")


def _sidecar(path: mne_bids.BIDSPath, suffix: str, extension: str) -> Path | None:
    found = path.find_matching_sidecar(suffix=suffix, extension=extension, on_error="ignore")
    return Path(found) if found else None


def _source(path: mne_bids.BIDSPath, row: dict[str, str]) -> Source:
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
    table = read_table(path).reindex(columns=["name", "type", "status"], fill_value="")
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
    try:
        return json.loads(path.read_bytes()).get(name)
    except (ValueError, AttributeError) as error:
        raise InputError(f"{path} is not a JSON object ({error}). Mend or remove it.") from error
