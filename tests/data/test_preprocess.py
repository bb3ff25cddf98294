"""Cleaning, against signals whose content is known."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data import recording
from pdeeg.data.cohort import Source, Span
from pdeeg.data.preprocess import Preprocess, reference_notices
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording

UNTOUCHED = {"l_freq": None, "h_freq": None, "notch": None, "reference": None}


def tone(freq, sfreq, seconds=40):
    return 20 * np.sin(2 * np.pi * freq * np.arange(seconds * sfreq) / sfreq)


def noise(n_channels, n_times):
    return np.random.default_rng(0).normal(0, 10, (n_channels, n_times))


def clean(path, source=None, **chosen):
    """Return the windows, their onsets and the tally."""
    cleaned = Recording(Source("s", path, **source or {}), Preprocess(**chosen).resolve([EegFile(path)]))
    pieces = list(cleaned.windows())
    data, onsets = (np.concatenate([getattr(p, name) for p in pieces] or [[]]) for name in ("data", "onsets"))
    return data, onsets, +cleaned.tally


@pytest.mark.parametrize("rate", [128, 200, 250, 500, 512])
def test_defaults_keep_alpha_in_microvolts_and_in_time_and_remove_the_rest(write_eeg, rate):
    signal = tone(10.1, rate) + 3000 + tone(0.02, rate) + tone(50, rate) + tone(60, rate)
    data, onsets, _ = clean(write_eeg(signal=signal, sfreq=rate))
    assert data.shape == (10, 1, 512)
    np.testing.assert_array_equal(onsets, np.arange(0, 40, 4))
    np.testing.assert_allclose(data[1:-1].ravel(), tone(10.1, 128)[512:-512], atol=0.5)


def test_resampling_does_not_alias(write_eeg):
    data, *_ = clean(write_eeg(signal=tone(10, 500) + tone(110, 500), sfreq=500), **UNTOUCHED)
    np.testing.assert_allclose(data[1:-1].ravel(), tone(10, 128)[512:-512], atol=0.2)


@pytest.mark.parametrize(
    ("notch", "line_freq", "left"),
    [("auto", None, []), ("auto", 60, [50, 100]), (50, 60, [60, 120]), (None, 50, [50, 60, 100, 120])],
)
def test_the_notch_takes_the_mains_and_its_harmonics(write_eeg, notch, line_freq, left):
    path = write_eeg(signal=sum(tone(freq, 256) for freq in (10, 50, 60, 100, 120)), sfreq=256)
    data, *_ = clean(path, {"line_freq": line_freq}, notch=notch, h_freq=None, max_sfreq=256)
    amplitude = np.abs(np.fft.rfft(data[5, 0])) / 512
    assert (np.flatnonzero(amplitude > 0.5) / 4).tolist() == [10, *left]


def test_references(write_eeg):
    signal = noise(9, 512)
    path, few = write_eeg(signal=signal), write_eeg("few_eeg.fif", signal[:3])

    def first(path, **chosen):
        return clean(path, **UNTOUCHED | chosen)[0][0]

    np.testing.assert_allclose(first(path, reference="auto"), signal - signal.mean(0))
    np.testing.assert_allclose(first(path, reference="auto", channels=["cz"])[0], signal[2] - signal.mean(0))
    np.testing.assert_allclose(first(few, reference="auto"), signal[:3])
    np.testing.assert_allclose(first(few, reference="C3"), signal[1:3] - signal[0])
    np.testing.assert_allclose(first(few, reference=["C3", "C4"], channels="Cz")[0], signal[2] - signal[:2].mean(0))


def test_defaults_adapt_to_the_cohort(write_eeg):
    slow = EegFile(write_eeg("slow_eeg.fif", sfreq=95, channels=["T3", "FP1", "Cz"]))
    fast = EegFile(write_eeg("fast_eeg.fif", sfreq=500, channels=["Fp1", "O1", "T7"]))
    cleaning = Preprocess().resolve([fast, slow])
    assert (cleaning.channels, cleaning.sfreq, cleaning.h_freq) == (("Fp1", "T7"), 95, None)
    np.testing.assert_array_equal(slow.read(["Fp1", "T7"], 0, 9).round(6), noise(3, 12 * 95)[[1, 0], :9].round(6))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(16, 400), st.floats(0, 0.9), st.integers(0, 1500), st.integers(1, 1500))
def test_windows_are_the_samples_at_their_onsets_and_fill_their_span(tmp_path, write_eeg, length, overlap, start, n):
    signal, path = noise(1, 2048), tmp_path / "a_eeg.fif"
    if not path.exists():
        write_eeg(signal=signal)
    spans = {"spans": (Span(start / 128, n / 128),)}
    data, onsets, _ = clean(path, spans, window=length / 128, overlap=overlap, **UNTOUCHED)
    starts = range(start, min(start + n, 2048) - length + 1, round(length * (1 - overlap)))
    np.testing.assert_allclose(onsets * 128, starts)
    np.testing.assert_allclose(data, [signal[:, first : first + length] for first in starts])


def test_bad_windows_are_dropped_and_counted(write_eeg):
    signal = noise(3, 40 * 128)
    signal[0, 6 * 128] = 900
    signal[1, 14 * 128] = np.nan
    signal[2, 20 * 128 : 24 * 128] = 7.0
    path = write_eeg(signal=signal, events=[(29, 1, "BAD_move")])
    data, onsets, tally = clean(path)
    assert onsets.tolist() == [0, 8, 16, 24, 32, 36]
    assert tally == {"kept": 6, "too large": 1, "missing samples": 1, "flat": 1, "marked bad": 1}
    assert np.isfinite(data).all()
    assert 4 in clean(path, reject=None)[1]


def test_a_bad_channel_is_rebuilt_from_its_neighbours(write_eeg):
    signal = np.tile(tone(10, 128, 8), (11, 1))
    signal[2] = noise(1, 1024) * 100
    data, *_ = clean(write_eeg(signal=signal), {"bad_channels": ("Cz",)}, **UNTOUCHED)
    np.testing.assert_allclose(data[:, 2].ravel(), tone(10, 128, 8), atol=0.01)


@pytest.mark.parametrize(("rate", "overlap"), [(128, 0), (500, 0), (250, 0.3), (173.61, 0)])
def test_reading_in_pieces_does_not_change_the_result(write_eeg, monkeypatch, rate, overlap):
    path = write_eeg(signal=noise(2, int(60 * rate)) + 2000, sfreq=rate)
    whole, onsets, _ = clean(path, overlap=overlap)
    monkeypatch.setattr(recording, "_PIECE_SAMPLES", int(2 * 13 * rate))
    pieces, piece_onsets, _ = clean(path, overlap=overlap)
    np.testing.assert_array_equal(piece_onsets, onsets)
    np.testing.assert_allclose(pieces, whole, atol=0.01 * whole.std())


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"channels": ["C3", "Oz"]}, "preprocess.channels: Oz is not in any recording.*have: C3, C4"),
        ({"channels": ["Cz"]}, "Cz is not in b_eeg.fif.*have: C3, C4"),
        ({"reference": "M1"}, "preprocess.reference: M1 .*have: C3, C4"),
        ({"channels": "C3", "reference": "C3"}, "No channel is left.*C3, C4"),
        ({"l_freq": 50}, "below 45 Hz"),
        ({"window": 0.05}, "too short"),
    ],
)
def test_a_wrong_setting_says_what_would_work(write_eeg, chosen, message):
    files = [EegFile(write_eeg()), EegFile(write_eeg("b_eeg.fif", channels=["C3", "C4", "O1"]))]
    with pytest.raises(InputError, match=message):
        Preprocess(**chosen).resolve(files)


@pytest.mark.parametrize(("name", "message"), [("x.edf", "x.edf cannot be read"), ("x.txt", r"one of: \.edf, \.bdf")])
def test_a_file_that_is_no_recording_is_named(tmp_path, name, message):
    (tmp_path / name).write_text("not EEG")
    with pytest.raises(InputError, match=message):
        EegFile(tmp_path / name)


def test_mastoids_serve_as_a_reference_only(write_eeg):
    names = ["C3", "C4", "Cz", "F3", "F4", "Fz", "O1", "O2", "M1", "M2"]
    files = [EegFile(write_eeg(signal=np.ones((10, 640)), channels=names))]
    assert Preprocess().resolve(files).inputs == tuple(names[:8])
    assert Preprocess(reference=["M1", "M2"]).resolve(files).reference == ("M1", "M2")


def test_bipolar_channels_are_not_averaged_and_mixed_references_are_a_warning(write_eeg):
    chain = ["Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fp2-F8", "F8-T4", "T4-T6", "T6-O2"]
    assert Preprocess().resolve([EegFile(write_eeg(signal=np.ones((8, 640)), channels=chain))]).reference == ()
    labels = ("C3-A2", "C3-M2", "C3-Ref")
    files = [EegFile(write_eeg(f"{label}_eeg.fif", np.ones(640), channels=[label])) for label in labels]
    assert not reference_notices(files[:2], Preprocess().resolve(files))
    assert [notice.code for notice in reference_notices(files, Preprocess().resolve(files))] == ["confound"]
