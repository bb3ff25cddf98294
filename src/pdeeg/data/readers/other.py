"""The formats that MNE reads for us: Nihon Kohden, EGI, Neuroscan, GDF, Persyst, Curry and more."""

from bisect import bisect_left
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mne

from pdeeg.base.errors import InputError
from pdeeg.data.readers.fif import describe
from pdeeg.data.readers.formats import MNE_READERS, companions, first_bytes, is_bci2000, is_recording, suffix_of
from pdeeg.data.readers.header import Damaged, Header
from pdeeg.data.readers.length import cut_notice

_LIBRARIES = {"read_raw_ant": "antio", "read_raw_curry": "curryreader", "read_raw_mef": "pymef"}
_OPTIONS: dict[str, dict[str, Any]] = {".data": {"ch_type": "eeg"}, ".mat": {"info": None}}
_HEADERS = {".eeg": ".vhdr", ".dat": ".vhdr, .lay or .dap", ".data": ".head"}


def open_with_mne(path: Path) -> Header:
    suffix = suffix_of(path)
    if suffix in _HEADERS and not is_recording(path):
        raise Damaged(f"it needs its header, a {_HEADERS[suffix]} file of the same name, which is not in its folder")
    reader = MNE_READERS[suffix]
    if suffix == ".cnt" and first_bytes(path).startswith((b"RIFF", b"RF64")):  # ANT's, not Neuroscan's
        reader = "read_raw_ant"
    elif suffix == ".dat" and is_bci2000(path):
        reader = "read_raw_bci2k"
    library = "mffpy" if suffix == ".mff" else _LIBRARIES.get(reader)
    if library and find_spec(library) is None:
        raise InputError(f"{path} is in a format for which MNE needs {library}. Install it: pip install {library}")
    if not hasattr(mne.io, reader):
        raise InputError(f"{path} is in a format that MNE {mne.__version__} cannot read. Run: pip install -U mne")
    with mne.use_log_level("error"):
        try:
            raw = getattr(mne.io, reader)(path, **_OPTIONS.get(suffix, {}))
        except Exception as error:  # Some of MNE's messages hold a whole traceback, and some nothing.
            cause = " ".join(str(error).rpartition("Error: ")[2].split()) or type(error).__name__
            raise Damaged(f"it is truncated, damaged or of another format (MNE's {reader}: {cause})") from error
    if not (n_times := _sound_samples(raw)):
        raise Damaged("none of its samples can be read: it is truncated, or the header is wrong")
    header, sfreq = describe(raw, typed=False, n_times=n_times), raw.info["sfreq"]
    if suffix == ".mat":  # MNE can only guess the kinds and units of FieldTrip's channels.
        header = replace(header, signals=[replace(signal, kind="", unit="") for signal in header.signals])
    cut = [cut_notice(path, n_times / sfreq, raw.n_times / sfreq)] if n_times < raw.n_times else []
    files = [*companions(path), *filter(Path.is_file, header.companions)]
    return replace(header, companions=files, notices=[*cut, *header.notices])


def _sound_samples(raw: mne.io.BaseRaw) -> int:
    """MNE takes the length from the header, and fails only when it comes to a sample that is not there."""

    def is_lost(sample: int) -> bool:
        try:
            raw.get_data([0], sample, sample + 1, verbose="error")
        except (ValueError, RuntimeError, IndexError, AssertionError, EOFError):
            return True
        return False

    n_times = int(raw.n_times)
    return bisect_left(range(n_times), True, key=is_lost) if n_times and is_lost(n_times - 1) else n_times
