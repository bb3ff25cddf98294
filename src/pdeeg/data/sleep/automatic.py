"""Staging a night that nobody has scored, with YASA.

It needs five minutes of EEG sampled above 80 Hz. It is given one channel (C4, else C3, else another), against the
opposite mastoid where that was recorded, and no EOG or EMG. The stages are cached by the file's content.
"""

import warnings

import mne
import numpy as np

from pdeeg.base.errors import InputError, import_extra
from pdeeg.base.files import digest, file_digest, read_stamped, write_json
from pdeeg.base.workspace import workspace
from pdeeg.data.channels import standard_name
from pdeeg.data.cohort import Span
from pdeeg.data.readers import EegFile
from pdeeg.data.sleep.codes import stage_of
from pdeeg.data.sleep.hypnogram import Hypnogram

FORMAT = 1  # Raise it when a change alters the stages: it is part of the cache key.
_EPOCH = 30.0
_SHORTEST = 300.0
_LOWEST_SFREQ = 80.0
# YASA learned from a central electrode against the opposite mastoid.
_PREFERRED = ("C4", "C3", "Cz", "F4", "F3", "Fz", "Fpz")
_MASTOIDS = {"C4": ("M1", "A1"), "C3": ("M2", "A2"), "F4": ("M1", "A1"), "F3": ("M2", "A2")}


def stage_automatically(file: EegFile, bad_channels: tuple[str, ...] = (), keep: bool = True) -> Hypnogram:
    """Return model-labelled stages, from the cache if this signal has been staged before. ``keep`` adds them to it."""
    bad = set(map(standard_name, bad_channels))
    usable = [name for name in file.channels if name not in bad]
    if not usable or file.duration < _SHORTEST or file.sfreq <= _LOWEST_SFREQ:
        raise InputError(
            f"{file.path} has no hypnogram. Automatic staging needs {_SHORTEST:.0f} s of EEG above {_LOWEST_SFREQ:.0f} "
            f"Hz, and it has {file.duration:.0f} s of {len(usable)} channels at {file.sfreq:g} Hz. "
            "Name a hypnogram, or unset data.stages."
        )
    channel = next((name for name in _PREFERRED if name in usable), usable[0])
    channels = [channel, *[name for name in _MASTOIDS.get(channel, ()) if name in usable][:1]]
    key = digest(FORMAT, [file_digest(path) for path in file.files], channels)
    cached = workspace() / "cache" / "stages" / f"{key}.json"
    if cached.exists():
        stages = read_stamped(cached, FORMAT)["stages"]
    else:
        stages = _predict(file, channels)
        if keep:
            write_json(cached, {"format": FORMAT, "channels": channels, "stages": stages})
    return Hypnogram.of(Span(n * _EPOCH, _EPOCH, stage=stage) for n, stage in enumerate(stages))


def _predict(file: EegFile, channels: list[str]) -> list[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Its classifier was stored by an older scikit-learn, which says so.
        yasa = import_extra("yasa", "sleep", f"{file.path} has no hypnogram. Staging it automatically")
        signal = np.nan_to_num(file.read(channels, 0, round(file.duration * file.sfreq)), copy=False)
        volts = (signal[:1] - signal[1:].sum(axis=0)) * 1e-6
        with mne.use_log_level("error"):
            raw = mne.io.RawArray(volts, mne.create_info(["EEG"], file.sfreq, "eeg"))
            predicted = yasa.SleepStaging(raw, eeg_name="EEG").predict()
    return [stage_of(str(label)) or "" for label in getattr(predicted, "hypno", predicted)]  # An array before 0.7.
