"""Recordings whose channels or rate are not those of the model or of their cohort."""

import mne
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.channels import montage
from pdeeg.data.cohort import Source
from pdeeg.data.equipment import obstacle
from pdeeg.data.montage import plan_cleaning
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


def planned(write_eeg, layouts, sites=None, **chosen):
    """Plan for a file p<number> of each (channels, rate)."""
    paths = [write_eeg(f"p{n}_eeg.fif", NOISE[: len(names)], rate, names) for n, (names, rate) in enumerate(layouts)]
    sources = [Source(path.name, path, site=site) for path, site in zip(paths, sites or "A" * len(paths), strict=True)]
    return plan_cleaning(Preprocess(**chosen), sources, [EegFile(path) for path in paths])


@pytest.mark.parametrize(
    ("odd", "kept", "code", "cost"),
    [
        ((CAP[:2], 256), 5, "excluded_recording", "from 13 channels to 2"),
        ((["Fpz-Cz"], 256), 5, "excluded_recording", "from 13 channels to 0"),
        ((CAP, 64), 5, "excluded_recording", "from 128 Hz to 64 Hz"),
        ((CAP[:-1], 256), 6, "odd_recording", "from 13 channels to 12"),
        ((CAP, 100), 6, "odd_recording", "from 128 Hz to 100 Hz"),
    ],
)
def test_an_odd_file_is_named_with_its_cost_and_changes_nothing_for_the_others(
    write_eeg, tmp_path, odd, kept, code, cost
):
    plan = planned(write_eeg, [(CAP, 256)] * 5 + [odd])
    assert plan.cleaning == Preprocess().resolve([EegFile(tmp_path / "p0_eeg.fif")])
    assert plan.kept == tuple(range(kept))
    (notice,) = plan.notices
    assert (notice.code, "p5_eeg.fif" in notice.message, cost in notice.message) == (code, True, True)


def test_the_shared_montage_cuts_the_cohort_and_says_for_whom(write_eeg):
    shared = planned(write_eeg, [(CAP, 256)] * 5 + [(CAP[:2], 64)], montage="shared")
    assert (shared.cleaning.channels, shared.cleaning.sfreq, len(shared.kept)) == (("C3", "C4"), 64, 6)
    assert [(notice.code, "p5_eeg.fif" in notice.message) for notice in shared.notices] == [("cohort_cut", True)] * 2


def test_a_small_site_is_not_odd(write_eeg):
    plan = planned(write_eeg, [(CAP, 128)] * 27 + [(CAP[:2], 128)] * 3, "A" * 27 + "BBB")
    assert (plan.cleaning.channels, len(plan.kept)) == (("C3", "C4"), 30)
