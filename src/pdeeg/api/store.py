"""Objects in memory as files, in folders that are named by their content."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.files import atomic, digest, write_json
from pdeeg.base.workspace import workspace
from pdeeg.data.readers.epochs import epoch_annotations, epoch_seconds

Mark = tuple[float, float, str]  # Onset and duration in seconds, and the description.

_FORMAT = 1
_JOIN = "EDGE boundary"  # MNE's mark for a join, across which nothing is filtered.


def objects_folder() -> Path:
    """Return their place in the cache."""
    return workspace() / "cache" / "objects"


def store_raw(raw: mne.io.BaseRaw, folder: Path) -> Path:
    """Write a Raw into a new entry of ``folder``, and return its file."""
    marks = [(mark["onset"] - raw.first_time, mark["duration"], mark["description"]) for mark in raw.annotations]
    joins = [(onset, 0.0, _JOIN) for onset, _, text in marks if text == "boundary"]  # EEGLAB's name for one.
    return _store(raw.get_data(verbose="error"), raw.info, marks + joins, folder)


def store_epochs(epochs: mne.BaseEpochs, folder: Path) -> Path:
    """Write epochs end to end, each as a stretch of its own."""
    seconds = epoch_seconds(epochs)
    marks = [(number * seconds, 0.0, _JOIN) for number in range(1, len(epochs))]
    marks += [(span.onset, span.duration, span.condition) for span in epoch_annotations(epochs)]
    return _store(np.hstack(epochs.get_data(verbose="error")), epochs.info, marks, folder)


def store_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> Path:
    """Write TSV files, by their relative paths, into a new entry of ``folder``, and return that entry."""
    texts = {name: table.to_csv(sep="\t", index=False, lineterminator="\n") for name, table in tables.items()}
    entry = folder / digest(_FORMAT, texts)
    if not entry.is_dir():
        with atomic(entry, folder=True) as draft:
            for name, text in texts.items():
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_text(text, encoding="utf-8", newline="")
    return entry


def copy_entries(entries: Iterable[Path], folder: Path) -> None:
    """Give ``folder`` these entries too. Where the disk allows hard links, that takes no more room."""
    for entry in entries:
        if not (folder / entry.name).is_dir():
            with atomic(folder / entry.name, folder=True) as draft:
                shutil.copytree(entry, draft, copy_function=_link, dirs_exist_ok=True)


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _store(signal: NDArray[np.float64], info: mne.Info, marks: list[Mark], folder: Path) -> Path:
    """Write FIF with BIDS sidecars for the bad channels and the mains. Names and dates in ``info`` are left out."""
    names, kinds, bads = info["ch_names"], info.get_channel_types(), sorted(info["bads"])
    marks = [(float(onset), float(duration), str(text)) for onset, duration, text in marks]
    content = hashlib.sha256(np.ascontiguousarray(signal).data).hexdigest()
    key = digest(_FORMAT, content, names, kinds, bads, info["sfreq"], info["line_freq"], marks)
    stem = f"sub-{key[:8]}"
    file = Path(stem, "eeg", f"{stem}_eeg.fif")
    if not (folder / key / file).is_file():
        raw = mne.io.RawArray(signal, mne.create_info(names, info["sfreq"], kinds), verbose="error")
        if marks:
            raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)), emit_warning=False)
        status = pd.DataFrame({"name": names, "status": ["bad" if name in bads else "good" for name in names]})
        with atomic(folder / key, folder=True) as draft:
            (draft / file).parent.mkdir(parents=True)
            raw.save(draft / file, fmt="double", verbose="error")
            status.to_csv((draft / file).with_name(f"{stem}_channels.tsv"), sep="\t", index=False)
            write_json((draft / file).with_suffix(".json"), {"PowerLineFrequency": info["line_freq"]})
    return folder / key / file
