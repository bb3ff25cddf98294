"""One recording that belongs to no cohort, with what the files beside it say."""

import re
from dataclasses import replace
from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.data.bids import bids_source, entities
from pdeeg.data.cohort import Source
from pdeeg.data.readers import stem_of
from pdeeg.data.sleep.read import looks_like_hypnogram

_SIDECARS = (".json", ".eeg", ".vmrk", ".fdt")
_HYPNOGRAM = r"[\s._-]*(hypno(gram)?|(sleep[\s_-]?)?(stages|staging|scoring|scores)|nsrr|profusion)"


def single_source(path: Path) -> Source:
    """Describe a file. In a BIDS folder, its sidecars give the bad channels and the mains, as they do in training."""
    in_bids = path.parent.name.lower() == "eeg" and path.name.startswith("sub-") and path.stem.lower().endswith("_eeg")
    if in_bids and path.is_file():
        return replace(bids_source(entities(path), {}), path=path)
    return Source(path.stem, path)


def hypnogram_beside(path: Path) -> Path | None:
    """Find the likes of ``night.txt`` or ``night_hypnogram.csv`` for ``night.edf``, but not ``night2.txt``."""
    own = stem_of(path)
    stem = re.sub(r"[_-](eeg|psg|raw)$", "", own, flags=re.IGNORECASE)
    named = re.compile(f"({re.escape(stem)}|{re.escape(own)}){_HYPNOGRAM}", re.IGNORECASE)
    found = [
        file
        for file in sorted(path.parent.iterdir())
        if file.suffix.lower() not in _SIDECARS
        and ((named.fullmatch(file.stem) and file.is_file()) or (file.stem == own and looks_like_hypnogram(file)))
    ]
    if len(found) > 1:
        raise InputError(f"{path} has several hypnograms: {listing(f.name for f in found)}. Name one with --hypnogram.")
    return found[0] if found else None
