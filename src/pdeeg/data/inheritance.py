"""Which sidecar files apply to a recording, by the inheritance principle of BIDS, and what they hold."""

import json
import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from pdeeg.base.errors import InputError
from pdeeg.data.spreadsheet import heading, read_table
from pdeeg.data.text import read_bytes, read_text

Row = dict[str, str]


def sidecars(recording: Path, ending: str) -> list[Path]:
    """List the files, such as ``*_events.tsv``, that apply to a recording. The most specific comes last.

    One applies if it lies beside or above the recording, and has no entity that the recording lacks. A recording
    without a BIDS name has only those that lie beside it under its own name: ``p1_events.tsv`` for ``p1.edf``.
    """
    name = _stem(recording)
    stem = name.removesuffix("_eeg")
    if not (name.startswith("sub-") and name.endswith("_eeg")):
        return [file for file in _ending_in(recording.parent, ending) if file.name.lower() == f"{stem}_{ending}"]
    folders = [recording.absolute().parent]
    while folders[-1].name.lower() == "eeg" or folders[-1].name.startswith(("sub-", "ses-")):
        folders.append(folders[-1].parent)
    own = _entities(recording)
    found = [file for folder in reversed(folders) for file in _ending_in(folder, ending) if _entities(file) <= own]
    if found:
        return found
    # A slip in naming: the sidecar has an entity more, such as a run, and belongs to no other recording.
    others = [_entities(file) for file in recording.parent.glob("*_[eE][eE][gG].*") if file.suffix != ".json"]
    longer = [file for file in _ending_in(recording.parent, ending) if _entities(file) > own]
    return longer if len(longer) == 1 and _entities(longer[0]) not in others else []


def nearest(recording: Path, ending: str) -> Path | None:
    """Return the table that applies. Tables are not merged: the most specific one stands alone."""
    return next(reversed(sidecars(recording, ending)), None)


def fields(recording: Path, ending: str) -> dict[str, Any]:
    """Return the fields of all JSON sidecars that apply. A more specific file overrides the others key by key."""
    return {name: value for file in sidecars(recording, ending) for name, value in json_object(file).items()}


def json_object(path: Path) -> dict[str, Any]:
    """Read a JSON sidecar. One that does not exist is empty, as is ``[]``, which the Iowa cohort has."""
    if not path.exists():
        return {}
    text = read_text(path)
    try:
        found = json.loads(text)
        return {} if found == [] else dict(found.items())
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not a JSON object ({error}). Mend or remove it.") from error


def levels(described: object) -> dict[str, str]:
    """Return what each code of a column means, given the column's entry in a JSON sidecar."""
    found = described.get("Levels") if isinstance(described, dict) else None
    if not isinstance(found, dict):
        return {}
    return {code: str(text.get("Description", "") if isinstance(text, dict) else text) for code, text in found.items()}


def rows(path: Path, first_column: str) -> tuple[Row, ...]:
    """Return a table's rows under its BIDS headings. They are shared between callers, and must not be changed."""
    return _rows(path, first_column, hash(read_bytes(path)))


@lru_cache(maxsize=512)  # A run opens each recording many times.
def _rows(path: Path, first_column: str, _content: int) -> tuple[Row, ...]:
    table = read_table(path, [first_column])
    names = [heading(name) for name in table]
    return tuple(dict(zip(names, cells, strict=True)) for cells in table.to_numpy().tolist())


def _ending_in(folder: Path, ending: str) -> list[Path]:
    names = []
    with suppress(OSError):  # A cohort's top folder is listed for every recording, and paths are slow to make.
        names = [name for name in os.listdir(folder) if f"_{name.lower()}".endswith(f"_{ending}")]  # noqa: PTH208
    return [folder / name for name in sorted(names, key=lambda name: (name.count("_"), name)) if name[0] != "."]


def _stem(file: Path) -> str:
    return Path(file.name.lower().removesuffix(".gz")).stem


def _entities(file: Path) -> set[str]:
    """Return the parts of a name before its suffix. ``run-01`` is ``run-1``."""
    parts = _stem(file).split("_")[:-1]
    return {f"run-{part[4:].lstrip('0')}" if part.startswith("run-") else part for part in parts}
