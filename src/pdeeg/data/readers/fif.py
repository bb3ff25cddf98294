"""FIF, read through MNE."""

import struct
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray

from pdeeg.data.cohort import Span
from pdeeg.data.readers.header import Damaged, Header, Run, Signal, channel_count

_TAG = struct.Struct(">iiii")
_KINDS = {"eeg": "EEG", "eog": "EOG", "ecg": "ECG", "emg": "EMG", "resp": "breathing", "stim": "trigger"}
_BREAKS = ("bad_acq_skip", "edge", "bad boundary", "new segment")


def open_fif(path: Path) -> Header:
    _check_whole(path)
    raw = mne.io.read_raw_fif(path, verbose="error")
    for part in raw.filenames[1:]:
        _check_whole(Path(part))
    return describe(raw)


def describe(raw: mne.io.BaseRaw, typed: bool = True) -> Header:
    """Describe what MNE has opened. Unless the format is ``typed``, MNE's "eeg" is only its default."""
    channel_count(len(raw.ch_names))
    sfreq = float(raw.info["sfreq"])
    low, high = raw.info["highpass"], raw.info["lowpass"]
    filters = f"HP:{low:g}Hz " * (low > 0) + f"LP:{high:g}Hz" * (high < 0.499 * sfreq)
    signals = [
        Signal(label, "V", sfreq, _KINDS.get(kind, kind) if typed or kind != "eeg" else "", filters=filters)
        for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]
    marks = [
        Span(float(mark["onset"] - raw.first_time), float(mark["duration"]), str(mark["description"]))
        for mark in raw.annotations
    ]
    breaks = [mark for mark in marks if _is_break(mark)]
    runs, at, total = [], 0.0, float(raw.n_times / sfreq)
    for gap in [*breaks, Span(total, 0.0)]:  # A skip is stored as zeros, so stored time is elapsed time.
        if gap.onset > at:
            runs.append(Run(at, at, min(gap.onset, total) - at))
        at = max(at, gap.end if gap.condition.lower() == "bad_acq_skip" else gap.onset)
    date = raw.info["meas_date"]
    start = date.replace(tzinfo=None) + timedelta(seconds=raw.first_time) if date else None
    events = [mark for mark in marks if not _is_break(mark)]
    files, reference = [Path(name) for name in raw.filenames], "re-referenced" * bool(raw.info["custom_ref_applied"])
    said = {"bad_channels": tuple(raw.info["bads"]), "line_freq": raw.info["line_freq"]}
    return Header(signals, runs, partial(_fetch, raw), events.copy, start, files, reference=reference, **said)


def _is_break(mark: Span) -> bool:
    return mark.condition.lower().startswith(_BREAKS)


def _fetch(raw: mne.io.BaseRaw, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
    return raw.get_data(list(indices), start, stop, verbose="error")


def _check_whole(path: Path) -> None:
    """Walk the chain of tags, because MNE reads a truncated file as a shorter recording."""
    size, at, depth, seen = path.stat().st_size, 0, 0, set()
    with path.open("rb", buffering=0) as file:
        while 0 <= at <= size - _TAG.size and at not in seen:
            seen.add(at)
            file.seek(at)
            kind, _, length, following = _TAG.unpack(file.read(_TAG.size))
            if at == 0 and kind != FIFF.FIFF_FILE_ID:
                raise Damaged("it does not begin with a FIF header")
            if not 0 <= length <= size - at - _TAG.size:
                raise Damaged(f"a part of {path.name} runs past its end: it is truncated, or the header is wrong")
            depth += (kind == FIFF.FIFF_BLOCK_START) - (kind == FIFF.FIFF_BLOCK_END)
            at = following or at + _TAG.size + length
    if depth or not seen or at in seen:
        raise Damaged(f"{path.name} does not reach its closing tag: it is truncated")
