"""Recordings whose channels or rate are not those of the model or of their cohort."""

import mne
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.channels import montage
from pdeeg.data.cohort import Source
from pdeeg.data.equipment import obstacle
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording

CAP = ["C3", "C4", "Cz", "F3", "F4", "F7", "F8", "Fz", "O1", "O2", "P3", "P4", "Pz"]
UNFILTERED = {"l_freq": None, "h_freq": None, "notch": None}
NOISE = np.random.default_rng(0).normal(0, 10, (16, 1024))


def windows(path, cleaning, **source):
    return np.concatenate([piece.data for piece in Recording(Source("s", path, **source), cleaning).windows()])


@pytest.fixture
def cleaning(write_eeg):
    return Preprocess(**UNFILTERED).resolve([EegFile(write_eeg("whole_eeg.fif", NOISE[:13], channels=CAP))])


def test_a_missing_channel_is_mnes_spline_through_every_sound_channel_of_the_file(write_eeg, cleaning):
    names, signal = [*CAP[:-1], "CPz", "POz", "Oz", "FCz"], NOISE.copy()
    signal[-1] = 0
    found = windows(write_eeg(signal=signal, channels=names), cleaning, bad_channels=("Oz",))
    raw = mne.io.RawArray(signal[:15], mne.create_info([*names[:14], "Pz"], 128, "eeg"), verbose="error")
    raw.set_montage(montage(), verbose="error").info["bads"] = ["Pz"]
    expected = raw.interpolate_bads(origin=(0, 0, 0.04), verbose="error").get_data(CAP)
    np.testing.assert_allclose(np.hstack(found), expected - expected.mean(axis=0), atol=1e-6)


def test_a_stated_reference_that_is_not_stored_is_restored_exactly(write_eeg, cleaning, tmp_path):
    path = write_eeg(signal=NOISE[:12] - NOISE[12], channels=[f"{name}-Pz" for name in CAP[:-1]])
    np.testing.assert_allclose(windows(path, cleaning), windows(tmp_path / "whole_eeg.fif", cleaning), atol=1e-6)
    assert not obstacle(EegFile(path), cleaning, 128, max_missing=0)


def test_an_unstated_reference_does_not_change_what_is_interpolated(write_eeg, cleaning):
    paths = [write_eeg(f"{k}_eeg.fif", NOISE[:12] - k * NOISE[12], channels=CAP[:-1]) for k in (0, 1)]
    np.testing.assert_allclose(*(windows(path, cleaning) for path in paths), atol=1e-4)


def test_too_few_channels_are_refused(write_eeg, cleaning):
    path = write_eeg(signal=NOISE[:9], channels=CAP[:9])
    assert "4 of 13, and at most 25%" in obstacle(EegFile(path), cleaning, 128, 0.25)
    assert not obstacle(EegFile(path), cleaning, 128, 0.4)
    with pytest.raises(InputError, match="needs 8 channels"):
        windows(write_eeg("few_eeg.fif"), cleaning)
