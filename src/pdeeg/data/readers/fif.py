"""FIF, continuous or in epochs, and what MNE says of any file that it has opened."""

import gzip
import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray

from pdeeg.base.errors import Notice, listing
from pdeeg.data.cohort import Span
from pdeeg.data.readers.epochs import EpochSamples, epoch_annotations, epoch_seconds, event_names, read_epochs
from pdeeg.data.readers.header import Damaged, Header, Run, Signal, channel_count
from pdeeg.data.readers.length import cut_notice

_TAG = struct.Struct(">iiii")
_KINDS = {"eeg": "EEG", "eog": "EOG", "ecg": "ECG", "emg": "EMG", "resp": "breathing", "stim": "trigger"}
_BREAKS = ("bad_acq_skip", "edge", "bad boundary", "new segment")
_WIDTHS = {FIFF.FIFFT_DAU_PACK16: 2, FIFF.FIFFT_SHORT: 2, FIFF.FIFFT_DOUBLE: 8}  # Other samples take 4 bytes.


@dataclass(frozen=True)
class _Walk:
    """What the chain of tags shows. If it is cut within samples, their tag has ``held`` of ``stated`` values."""

    epochs: bool
    cut: bool
    held: int = 0
    stated: int = 0


def open_fif(path: Path) -> Header:
    if (walk := _walk(path)).epochs:
        return _open_epochs(path, walk)
    raw = mne.io.read_raw_fif(path, verbose="error")
    for part in raw.filenames[1:]:
        if walk.cut:
            raise Damaged(f"the part before {Path(part).name} is truncated")
        walk = _walk(Path(part))
    n_times = int(raw.n_times) - walk.stated // len(raw.ch_names)  # MNE counts a buffer that it cannot read.
    if n_times <= 0:
        raise Damaged("it holds no whole buffer of samples: it is truncated")
    header = describe(raw, n_times=n_times)
    return replace(header, notices=[*[cut_notice(path, n_times / raw.info["sfreq"])] * walk.cut, *header.notices])


def _open_epochs(path: Path, walk: _Walk) -> Header:
    epochs = read_epochs(path)
    length, n_channels, seconds = len(epochs.times), len(epochs.ch_names), epoch_seconds(epochs)
    n = min(len(epochs), walk.held // (length * n_channels)) if walk.stated else len(epochs)
    if not n:
        raise Damaged("it holds no whole epoch: it is truncated, or all of its epochs were dropped")
    said = _said(epochs.info, path.name)
    if n < len(epochs):
        said["notices"].append(cut_notice(path, n * seconds, len(epochs) * seconds))
    spans = [Span(number * seconds, seconds, name) for number, name in enumerate(event_names(epochs)[:n])]
    runs = [Run(span.onset, span.onset, seconds) for span in spans]
    events = [mark for mark in epoch_annotations(epochs) if mark.onset < n * seconds]
    parts = [Path(part.fid.name) for part in epochs._raw]  # MNE names a split file's parts nowhere else.
    fetch = EpochSamples(path, n, length, n_channels)
    return Header(_signals(epochs.info, True), runs, fetch, events.copy, companions=parts, epochs=spans, **said)


def describe(raw: mne.io.BaseRaw, typed: bool = True, n_times: int | None = None) -> Header:
    """Describe what MNE has opened, or its first ``n_times`` samples.

    Unless the format is ``typed``, MNE's "eeg" is only its default.
    """
    marks = [
        Span(float(mark["onset"] - raw.first_time), float(mark["duration"]), str(mark["description"]))
        for mark in raw.annotations
    ]
    breaks = [mark for mark in marks if _is_break(mark)]
    runs, at, total = [], 0.0, float((n_times or raw.n_times) / raw.info["sfreq"])
    for gap in [*breaks, Span(total, 0.0)]:  # A skip is stored as zeros, so stored time is elapsed time.
        if min(gap.onset, total) > at:
            runs.append(Run(at, at, min(gap.onset, total) - at))
        at = max(at, gap.end if gap.condition.lower() == "bad_acq_skip" else gap.onset)
    date = raw.info["meas_date"]
    start = date.replace(tzinfo=None) + timedelta(seconds=raw.first_time) if date else None
    events = [mark for mark in marks if not _is_break(mark)]
    files = [Path(name) for name in raw.filenames if name]
    said = _said(raw.info, files[0].name if files else "The recording")
    signals = _signals(raw.info, typed)
    return Header(signals, runs, partial(_fetch, raw), events.copy, start, files, loaded=bool(raw.preload), **said)


def _signals(info: mne.Info, typed: bool) -> list[Signal]:
    channel_count(len(info["ch_names"]))
    sfreq, low, high = float(info["sfreq"]), info["highpass"], info["lowpass"]
    filters = f"HP:{low:g}Hz " * (low > 0) + f"LP:{high:g}Hz" * (high < 0.499 * sfreq)
    signals = []
    for channel, kind in zip(info["chs"], info.get_channel_types(), strict=True):
        unit = "V" if channel["unit"] in (FIFF.FIFF_UNIT_V, FIFF.FIFF_UNIT_NONE) else "another unit"
        stated = _KINDS.get(kind, kind) if typed or kind != "eeg" else ""
        signals.append(Signal(channel["ch_name"], unit, sfreq, stated, filters=filters))
    return signals


def _said(info: mne.Info, file: str) -> dict[str, Any]:
    """Return the fields of a `Header` that hold what was noted about the signal."""
    eeg = {name for name, kind in zip(info["ch_names"], info.get_channel_types(), strict=True) if kind == "eeg"}
    projectors = [projector for projector in info["projs"] if eeg & set(projector["data"]["col_names"])]
    averages = [p["active"] for p in projectors if p["kind"] == FIFF.FIFFV_PROJ_ITEM_EEG_AVREF]
    waiting = [p["desc"] for p in projectors if not p["active"] and p["kind"] != FIFF.FIFFV_PROJ_ITEM_EEG_AVREF]
    message = (
        f"{file} holds projections that were never applied, and it is read without them: {listing(waiting, 5)}. "
        "To use them, call apply_proj() in MNE and save it again."
    )
    return {
        "bad_channels": tuple(info["bads"]),
        "line_freq": info["line_freq"] if (info["line_freq"] or 0) > 0 else None,
        "reference": "re-referenced" * bool(info["custom_ref_applied"] or any(averages)),
        "notices": [Notice("unapplied_projections", message)] if waiting else [],
    }


def _is_break(mark: Span) -> bool:
    return mark.condition.lower().startswith(_BREAKS) or mark.condition == "boundary"  # The last is EEGLAB's.


def _fetch(raw: mne.io.BaseRaw, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
    return raw.get_data(list(indices), start, stop, verbose="error")


def _walk(path: Path) -> _Walk:
    """Follow the chain of tags, because MNE reads a truncated file as a shorter recording, and in silence."""
    at, depth, buffer, epochs, seen = 0, 0, 0, False, set()
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        while 0 <= at <= size - _TAG.size:
            if at in seen:
                raise Damaged(f"the tags of {path.name} run in a circle")
            seen.add(at)
            file.seek(at)
            kind, stored, length, following = _TAG.unpack(file.read(_TAG.size))
            if at == 0 and kind != FIFF.FIFF_FILE_ID:
                raise Damaged("it does not begin with a FIF header")
            epochs |= kind == FIFF.FIFF_EPOCH
            samples = kind in (FIFF.FIFF_EPOCH, FIFF.FIFF_DATA_BUFFER)
            if not 0 <= length <= (left := size - at - _TAG.size):
                if length < 0 or not (samples or buffer) or length > (buffer or length):  # No buffer outgrows the rest.
                    raise Damaged(f"a part of {path.name} runs past its end: it is truncated, or the header is wrong")
                width = _WIDTHS.get(stored & 0xFFFF, 4)
                return _Walk(epochs, True, left // width, length // width * samples)
            buffer = max(buffer, length * samples)
            depth += (kind == FIFF.FIFF_BLOCK_START) - (kind == FIFF.FIFF_BLOCK_END)
            at = following or at + _TAG.size + length
    if not seen or (depth and (not buffer or not 0 <= at <= size)):
        raise Damaged(f"{path.name} does not reach its closing tag: it is truncated")
    return _Walk(epochs, bool(depth))
