import mne
import numpy as np
import pytest

CHANNELS = ("C3", "C4", "Cz", "F3", "F4", "Fz", "O1", "O2", "P3", "P4", "Pz")


@pytest.fixture
def write_eeg(tmp_path):
    """Write microvolts to a file under tmp_path. ``events`` are (onset, duration, name)."""

    def write(name="a_eeg.fif", signal=None, sfreq=128, channels=None, events=()):
        signal = np.random.default_rng(0).normal(0, 10, (3, 12 * sfreq)) if signal is None else np.atleast_2d(signal)
        info = mne.create_info(list(channels or CHANNELS[: len(signal)]), sfreq, "eeg")
        raw = mne.io.RawArray(signal * 1e-6, info, verbose="error")
        if events:
            raw.set_annotations(mne.Annotations(*zip(*events, strict=True)))
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".edf":
            raw.export(path, verbose="error")
        else:
            raw.save(path, fmt="double", verbose="error")
        return path

    return write
