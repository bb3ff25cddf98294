"""Opening the files that hypnograms come in: text, workbooks, JSON lists and MNE's annotations."""

import json
import re
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.data.cells import Row, is_workbook, sheets
from pdeeg.data.cohort import Span
from pdeeg.data.sleep.hypnogram import time_of_day
from pdeeg.data.sleep.scored import Scored
from pdeeg.data.text import decode, read_bytes, read_text


def read_texts(path: Path, most_bytes: int) -> dict[str, str]:
    """Return a file as text, or each filled sheet of a workbook as text with tabs, by its name."""
    data = read_bytes(path, most_bytes)
    if is_workbook(data):
        return {name: _as_text(rows) for name, rows in sheets(data, path).items() if rows}
    text = decode(data, path)
    if path.suffix.lower() == ".json":
        return {"": _listed(text)}
    return {"": text + _description(path, most_bytes)}


def _as_text(rows: list[Row]) -> str:
    lines = [""] * rows[-1][0]
    for number, cells in rows:
        lines[number - 1] = "\t".join(cells).rstrip("\t")
    return "\n".join(lines)


def _listed(text: str) -> str:
    """Write a JSON list of labels, as in Dreem's open datasets, with one a line. Other JSON holds no stages."""
    try:
        labels = json.loads(text)
    except (ValueError, RecursionError):
        return ""
    if not isinstance(labels, list) or any(isinstance(label, list | dict) for label in labels):
        return ""
    return "\n".join("?" if label in (None, "") else str(label) for label in labels)


def _description(path: Path, most_bytes: int) -> str:
    """Return, as comments, the epoch and the codes that Visbrain's Sleep keeps in a file beside the labels."""
    beside = path.with_name(f"{path.stem}_description.txt")
    if not beside.is_file():
        return ""
    pairs = re.findall(r"^(\w+) (-?[\d.]+)$", read_text(beside, most_bytes), re.MULTILINE)
    return "".join(f"\n# {'Epoch length' if name == 'time' else name}: {value}" for name, value in pairs)


def is_mne_annotations(path: Path) -> bool:
    return re.search(r"[-_]annot\.fif(\.gz)?$", path.name.lower()) is not None


def read_mne_annotations(path: Path) -> Scored:
    import mne

    try:
        with mne.use_log_level("error"):
            found = mne.read_annotations(path)
    except Exception as error:  # A damaged file can make MNE fail in any way.
        raise InputError(f"MNE cannot read it as annotations ({error}). Save it again.") from error
    rows = zip(found.onset, found.duration, found.description, strict=True)
    marks = [Span(float(onset), float(duration), str(label)) for onset, duration, label in rows]
    is_dated = found.orig_time is not None and found.orig_time.timestamp() != 0
    return Scored(marks, time_of_day(found.orig_time) if is_dated else None, mixed=True)
