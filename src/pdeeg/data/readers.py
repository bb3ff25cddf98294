"""Opening one recording, whatever its format, without loading its signals."""

from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.channels import standard_name
from pdeeg.data.cohort import Span

SUFFIXES = (".edf", ".bdf", ".vhdr", ".set", ".fif")


class EegFile:
    """The EEG channels of one file.

    Attributes
    ----------
    channels
        Standard names of the EEG channels.
    sfreq, duration
        Their rate in Hz and their length in seconds.
    files
        Every file that the signal is read from.
    stretches
        The parts that were recorded without a break.
    annotations
        The file's own events, named in ``condition``.
    """

    def __init__(self, path: Path, not_eeg: Sequence[str] = ()) -> None:
        self.path = path
        self._raw = raw = _open(path)
        typed = zip(raw.ch_names, raw.get_channel_types(), strict=True)
        self.labels = {standard_name(name): name for name, kind in typed if kind == "eeg" and name not in not_eeg}
        self.channels = tuple(self.labels)
        kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
        self.others = {name: kind.upper() for name, kind in kinds if name not in self.labels.values()}
        self.references: dict[str, str] = {}
        self.notices: tuple[Notice, ...] = ()
        self.start = raw.info["meas_date"] and raw.info["meas_date"].replace(tzinfo=None)
        self.sfreq = float(raw.info["sfreq"])
        self.duration = float(raw.n_times / self.sfreq)
        self.files = tuple(dict.fromkeys([path, *map(Path, raw.filenames)]))
        self.stretches = (Span(0.0, self.duration),)
        self.annotations = tuple(
            Span(float(event["onset"] - raw.first_time), float(event["duration"]), str(event["description"]))
            for event in raw.annotations
        )

    def read(self, channels: Sequence[str], start: int, stop: int) -> NDArray[np.float64]:
        """Return samples ``start`` to ``stop`` in microvolts, shaped (n_channels, n_times)."""
        picks = [self.labels[name] for name in channels]
        return self._raw.get_data(picks, start, stop, verbose="error") * 1e6


def annotated_spans(path: Path) -> tuple[Span, ...]:
    """Return the events of a file that last for some time."""
    return tuple(span for span in EegFile(path).annotations if span.duration > 0)


def _open(path: Path) -> mne.io.BaseRaw:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} is not in a format that pdeeg reads. Convert it to one of: {listing(SUFFIXES)}.")
    try:
        return mne.io.read_raw(path, verbose="error")
    except Exception as error:  # A damaged file can make a reader fail in any way.
        raise InputError(f"{path} cannot be read ({error}). Export it again, or take it out of the cohort.") from error
