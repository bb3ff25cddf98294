"""A public cohort, downloaded or read from the user's copy."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from pdeeg.base.console import say
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Source
from pdeeg.data.paths import existing
from pdeeg.data.public.catalogue import CATALOGUE, Entry
from pdeeg.data.public.download import fetch
from pdeeg.data.public.harmonise import harmonise
from pdeeg.data.public.tasks import TaskDataset


@dataclass(kw_only=True)
class PublicDataset(TaskDataset):
    """The resting recordings of a cohort in the catalogue.

    Parameters
    ----------
    cohort
        Its OpenNeuro id.
    root
        A copy to read, with no use of the network. Default: download it into the workspace.
    """

    cohort: str
    root: str | None = None

    @property
    def name(self) -> str:
        return self.cohort

    @property
    def entries(self) -> list[Entry]:
        if self.cohort not in CATALOGUE:
            raise InputError(f"There is no public cohort {self.cohort!r}. There are: {listing(CATALOGUE)}.")
        return [CATALOGUE[self.cohort]]

    def discover(self) -> tuple[list[Source], list[Notice]]:
        sources, notices = recordings(self.entries[0], self.root)
        sources, more = self._select(sources)
        return sources, notices + more


def recordings(entry: Entry, root: str | None, setting: str = "data.root") -> tuple[list[Source], list[Notice]]:
    """Print the cohort's citation and cautions, and return all its resting recordings, harmonised."""
    say("\n".join([f"{entry.id}: {entry.citation}", *(f"  Caution: {caution}" for caution in entry.cautions)]))
    folder = fetch(entry) if root is None else existing(root, setting)
    _check_copy(entry, folder, setting)
    sources, notices = BidsDataset(root=str(folder), task=entry.rest).discover()
    if len(sources) < entry.n_recordings:
        message = f"{folder} has {len(sources)} of the {entry.n_recordings} resting recordings of {entry.id}."
        notices.append(Notice("excluded_recording", message))
    return [_mended(entry, source) for source in sources], notices


def _mended(entry: Entry, source: Source) -> Source:
    source = entry.mend(source) if entry.mend else source
    return replace(
        source,
        site=entry.id,
        attributes=harmonise(source.attributes) | {"site": entry.id},
        not_eeg=tuple(dict.fromkeys((*source.not_eeg, *entry.not_eeg))),
        line_freq=entry.line_freq,
    )


def _check_copy(entry: Entry, folder: Path, setting: str) -> None:
    """Refuse another dataset, whose columns would be misread. A mirror gives OpenNeuro's DOI as its source."""
    path = folder / "dataset_description.json"
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    versions = dict(re.findall(r"openneuro\.(ds\d+)\.v(\d+(?:\.\d+)*)", text))
    if versions and entry.id not in versions:
        raise InputError(f"{folder} is a copy of {listing(versions)}, not of {entry.id}. Change data or {setting}.")
    if versions.get(entry.id) != entry.version:
        found = f"is version {versions[entry.id]}" if versions else "does not state its version"
        say(f"  Caution: {folder} {found}; pdeeg was checked against {entry.id} v{entry.version}.")
