"""EEGLAB: a MATLAB file (.set) that holds the samples or names a file of them (.fdt)."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Span
from pdeeg.data.readers import header
from pdeeg.data.readers.formats import first_bytes
from pdeeg.data.readers.header import Damaged, Header, Matrix, Run, Signal, count, number
from pdeeg.data.readers.length import sound_samples
from pdeeg.data.readers.matlab import check_matlab

_FIELDS = ["ref", "EEG", "nbchan", "pnts", "trials", "srate", "xmin", "chanlocs", "event"]
_KINDS = {"EEG": "EEG", "EOG": "EOG", "HEOG": "EOG", "VEOG": "EOG", "ECG": "ECG", "EKG": "ECG", "EMG": "EMG"}
_KINDS |= {"RESP": "breathing", "TRIG": "trigger", "STIM": "trigger", "MISC": "auxiliary", "GSR": "auxiliary"}


def open_eeglab(path: Path) -> Header:
    import h5py

    if 0 in first_bytes(path)[:4]:  # SciPy would take it for MATLAB 4, and believe any size.
        raise Damaged("it does not begin with a MATLAB header")
    hdf5 = h5py.is_hdf5(path)  # MATLAB's version 7.3.
    eeg, data = _open_hdf5(path) if hdf5 else _open_mat(path)
    n_channels, sfreq = header.channel_count(eeg.get("nbchan")), number(eeg.get("srate"), "sampling rate")
    per_epoch, n_epochs = count(eeg.get("pnts"), "number of samples"), count(eeg.get("trials", 1), "number of epochs")
    n_times = per_epoch * n_epochs
    if sfreq <= 0:
        raise Damaged(f"its sampling rate is {sfreq:g}")
    fetch: Any
    notices: list[Notice] = []
    if isinstance(data, str):
        companions = [header.companion(path, data, ".fdt")]
        multiplexed, step = companions[0].suffix.lower() != ".dat", per_epoch if n_epochs > 1 else 1
        n_times, notices = sound_samples(companions[0], 4 * n_channels, n_times, sfreq, multiplexed, step)
        fetch = Matrix(companions[0], "<f4", (1.0,) * n_channels, n_times, multiplexed)
    elif [n for n in data if n != 1] != [n for n in (n_channels, per_epoch, n_epochs) if n != 1]:
        raise Damaged(f"it declares {n_channels} channels of {n_times:,} samples, but its data is shaped {data}")
    else:
        companions, fetch = [], partial(_fetch_hdf5 if hdf5 else _fetch_mat, path, n_channels)
    gaps, events = _events(eeg.get("event"), sfreq)
    runs = _runs(dict.fromkeys(range(0, n_times, per_epoch), 0.0) if n_epochs > 1 else gaps, n_times, sfreq)
    signals = _signals(eeg.get("chanlocs"), n_channels, sfreq)
    reference = eeg["ref"] if isinstance(eeg.get("ref"), str) else ""
    epochs = _epochs(runs, events, _scalar(eeg.get("xmin")), sfreq) if n_epochs > 1 else []
    placed = header.place(runs, events)
    return Header(signals, runs, fetch, placed.copy, None, companions, notices, reference, epochs=epochs)


def _epochs(runs: Sequence[Run], events: Sequence[Span], first_time: float, sfreq: float) -> list[Span]:
    """Name each epoch for its event at time zero, or else for its only event. Several at zero are joined by a slash."""
    inside: dict[int, list[Span]] = {}
    for event in events:
        inside.setdefault(int((event.onset + 0.5 / sfreq) // runs[0].duration), []).append(event)
    epochs = []
    for index, run in enumerate(runs):
        own = inside.get(index, [])
        locked = [event for event in own if abs(event.onset - run.stored + first_time) < 1.5 / sfreq]
        names = dict.fromkeys(event.condition for event in locked or own * (len(own) == 1))
        epochs.append(Span(run.onset, run.duration, "/".join(names)))
    return epochs


def _read(path: Path, names: list[str], ignore: Sequence[str] = ()) -> dict[str, Any]:
    """Older versions of EEGLAB wrap the fields in one variable."""
    from pymatreader import read_mat

    found = read_mat(path, variable_names=names, ignore_fields=list(ignore))
    return found.get("EEG", found)


def _open_mat(path: Path) -> tuple[dict[str, Any], str | tuple[int, ...]]:
    """Return the fields, and the name of the data file or else the shape of the data inside."""
    from scipy.io import whosmat

    check_matlab(path)
    shapes = {name: shape for name, shape, kind in whosmat(path) if kind != "char"}
    eeg = _read(path, _FIELDS if "data" in shapes else [*_FIELDS, "data"])
    data = eeg.pop("data", None)
    return eeg, data if isinstance(data, str) else shapes.get("data", np.shape(data))


def _open_hdf5(path: Path) -> tuple[dict[str, Any], str | tuple[int, ...]]:
    import h5py

    with h5py.File(path) as file:
        data = file.get("EEG", file)["data"]
        is_name = data.attrs.get("MATLAB_class") in (b"char", "char")
        found = "".join(map(chr, data[:1024].ravel())) if is_name else data.shape[::-1]
        unused = [name for name in file.get("EEG", ()) if name not in [*_FIELDS, "labels", "type"]]
    return _read(path, _FIELDS, unused), found


@lru_cache(maxsize=1)
def _samples(path: Path, n_channels: int, _modified: int) -> NDArray[np.floating]:
    """Before version 7.3 a variable can only be read whole, so keep the last one for the next piece."""
    return np.reshape(_read(path, ["EEG", "data"])["data"], (n_channels, -1), order="F")


def _fetch_mat(path: Path, n_channels: int, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
    return _samples(path, n_channels, path.stat().st_mtime_ns)[list(indices), start:stop].astype(np.float64)


def _fetch_hdf5(path: Path, n_channels: int, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float64]:
    import h5py

    rows, order = np.unique(indices, return_inverse=True)  # HDF5 wants them ascending.
    with h5py.File(path) as file:
        data = file.get("EEG", file)["data"]
        per_step = data.shape[1] if data.ndim == 3 else 1  # The first axis counts epochs or samples.
        first = start // per_step
        piece = data[first : -(-stop // per_step), ..., rows].reshape(-1, len(rows))
    return piece[start - first * per_step : stop - first * per_step, order].T.astype(np.float64)


def _records(value: Any, key: str) -> list[dict[str, Any]]:
    """Return the elements of a MATLAB struct array, which arrives as one list per field."""
    if isinstance(value, list):
        return [item for item in value if isinstance(item, dict) and key in item]
    if not isinstance(value, dict) or key not in value:
        return []
    if not isinstance(value[key], list | np.ndarray):
        return [value]
    n = len(value[key])
    columns = {name: v for name, v in value.items() if isinstance(v, list | np.ndarray) and len(v) == n}
    return [{name: column[i] for name, column in columns.items()} for i in range(n)]


def _scalar(value: Any) -> float:
    """An empty field is NaN."""
    return float(np.ravel(value)[0]) if value is not None and not isinstance(value, str) and np.size(value) else np.nan


def _word(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if math.isnan(found := _scalar(value)) else f"{found:.12g}"


def _signals(chanlocs: Any, n: int, sfreq: float) -> list[Signal]:
    rows = _records(chanlocs, "labels") or [{"labels": f"EEG {i + 1:03}"} for i in range(n)]
    if len(rows) != n:
        raise Damaged(f"it declares {n} channels but names {len(rows)}")
    return [Signal(_word(row["labels"]), "µV", sfreq, _KINDS.get(_word(row.get("type")).upper(), "")) for row in rows]


def _events(table: Any, sfreq: float) -> tuple[dict[int, float], list[Span]]:
    """Return how many samples were cut out before each stored sample, and the other events in stored time."""
    gaps: dict[int, float] = {}
    events = []
    for row in _records(table, "latency"):
        name, at, length = _word(row.get("type")), _scalar(row["latency"]) - 1, _scalar(row.get("duration"))
        length = length if 0 < length < math.inf else 0.0
        if not math.isfinite(at):
            continue
        if name.lower() in ("boundary", "-99"):  # It lies half-way between two samples.
            gaps[math.ceil(at)] = gaps.get(math.ceil(at), 0.0) + length
        else:
            events.append(Span(at / sfreq, length / sfreq if length > 1 else 0.0, name))
    return gaps, events


def _runs(gaps: dict[int, float], n_times: int, sfreq: float) -> list[Run]:
    runs, removed = [], 0.0
    for first, last in pairwise([0, *sorted(at for at in gaps if 0 < at < n_times), n_times]):
        removed += gaps[first] if first else 0.0
        runs.append(Run((first + removed) / sfreq, first / sfreq, (last - first) / sfreq))
    return runs
