"""What sidecars and a file's own marks say of the signal is followed, however the cohort is given."""

import json
from dataclasses import asdict

import mne
import numpy as np
import pytest

from pdeeg.base.files import digest, file_digest
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Source
from pdeeg.data.events import is_bad
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.quality import assess, quality_notices, quality_table
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.single import single_source
from pdeeg.transforms.cache import signal_key

NAME = "study/sub-01/eeg/sub-01_task-rest_run-01_eeg.edf"
TEN = ["C3", "C4", "Cz", "F3", "F4", "Fz", "O1", "O2", "P3", "P4"]


def noise(n_channels):
    return np.random.default_rng(0).normal(0, 10, (n_channels, 20 * 128))


def beside(path, ending, text):
    """Write a sidecar, given with commas and semicolons for tabs and new lines, or as a dictionary."""
    content = json.dumps(text) if isinstance(text, dict) else text.replace(",", "\t").replace(";", "\n") + "\n"
    path.with_name(f"{path.stem.removesuffix('_eeg')}_{ending}").write_text(content, encoding="utf-8")


def opened(path, **settings):
    return Recording(Source("a", path), Preprocess(**settings).resolve([EegFile(path)]))


def kept(path):
    return [onset for piece in opened(path).windows() for onset in piece.onsets.tolist()]


def said(path):
    return " ".join(notice.message for notice in EegFile(path).notices)


@pytest.fixture
def path(write_eeg):
    return write_eeg(NAME, noise(3))


@pytest.mark.parametrize(
    "table",
    [
        "onset,duration,trial_type;0,8,BAD_movement",
        "Onset,Duration,Value;0,8,bad segment",
        "onset,duration,trial_type,value;0,8,n/a,Artefact",
        "onset,duration,trial_type;0,3,muscle_artifact;5,1,rejected",
        "onset,duration,trial_type,status;0,8,rest,bad;8,12,rest,good",
        "onset,duration,trial_type,artifact;0,8,rest,1;8,12,rest,0",
        "onset,duration,trial_type,sample;n/a,4,BAD,0;n/a,4,BAD,512",
        "begsample,endsample,type;1,1024,artifact",
        "onset,duration,trial_type;1,n/a,artifact_start;7,n/a,artifact_end",
        "onset,duration,trial_type;0,n/a,BAD_pop;4,0,BAD_pop",
        "onset,duration,trial_type,channel;0,8,BAD,C3",
        "onset,duration,value;0,8,99;8,4,1",
    ],
)
def test_bad_spans_are_dropped_however_they_are_spelled(path, table):
    before = signal_key(opened(path))
    beside(path, "events.json", {"value": {"Levels": {"99": "Movement artifact", "1": "Tone"}}})
    beside(path, "events.tsv", table)
    assert kept(path) == [8, 12, 16]
    assert signal_key(opened(path)) != before


def test_an_empty_list_is_an_empty_sidecar(path):
    beside(path, "events.json", "[]")
    beside(path, "events.tsv", "onset,duration,trial_type;0,8,BAD")
    assert kept(path) == [8, 12, 16]
    assert said(path) == ""


@pytest.mark.parametrize("name", ["eyes_closed", "no_artifact", "artifact-free", "SpO2 artifact", "correct_rejection"])
def test_other_events_are_not_bad(name):
    assert not is_bad(name)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("onset,duration,trial_type;0,8,movement", "movement, which is kept"),
        ("onset,duration,trial_type;n/a,8,BAD", "no onset or sample"),
        ("onset,duration,trial_type;4000,8000,BAD", "past the recording's 20 s"),
        ("onset,duration;0,8,BAD", "are not dropped"),
    ],
)
def test_unclear_events_drop_nothing_and_are_reported(path, table, message):
    beside(path, "events.tsv", table)
    assert len(kept(path)) == 5
    assert message in said(path)


def test_an_artefact_among_the_files_own_annotations_is_dropped(write_eeg):
    assert kept(write_eeg(signal=noise(3), events=[(0, 8, "Artifact")])) == [8, 12, 16]


def test_sidecars_are_inherited_and_the_nearest_counts(path):
    root = path.parents[2]
    (root / "task-rest_events.tsv").write_text("onset\tduration\ttrial_type\n0\t4\tBAD\n")
    (root / "task-other_events.tsv").write_text("onset\tduration\ttrial_type\n0\t20\tBAD\n")
    (root / "eeg.json").write_text('{"PowerLineFrequency": 60}')
    beside(path, "eeg.json", {"TaskName": "rest"})
    assert (kept(path), single_source(path).line_freq) == ([4, 8, 12, 16], 60)
    (path.parent / "sub-01_task-rest_run-2_events.tsv").write_text("onset\tduration\ttrial_type\n0\t20\tBAD\n")
    (path.parent / "sub-01_task-rest_run-1_events.tsv").write_text("onset\tduration\ttrial_type\n16\t4\tBAD\n")
    assert kept(path) == [0, 4, 8, 12]


@pytest.mark.parametrize(
    ("ending", "content", "onsets"),
    [
        ("events.tsv", "onset,duration,value;0,n/a,boundary;6,n/a,boundary", [0, 6, 10, 14]),
        ("eeg.json", {"RecordingType": "epoched", "EpochLength": 5}, [0, 5, 10, 15]),
    ],
)
def test_no_window_spans_a_break_that_a_sidecar_gives(path, ending, content, onsets):
    before = signal_key(opened(path))
    beside(path, ending, content)
    assert kept(path) == onsets
    assert signal_key(opened(path)) != before


@pytest.mark.parametrize(
    ("labels", "table", "channels"),
    [
        (["Forehead L", "Ear R"], "name,type;Forehead L,EEG;Ear R,EEG", ("Forehead L", "Ear R")),
        (["C3", "X1", "X2"], "name,type;C3,EEG;X1,eeg;X2,MISC", ("C3", "X1")),
        (["C3", "EXG1", "ECG"], "name,type;C3,EEG;EXG1,EEG;ECG,EEG", ("C3",)),
        (["C3", "EXG1", "EXG2"], "name,type;C3,EEG;EXG1,EEG;EXG2,EOG", ("C3", "EXG1")),
        (["EEG Fp1-REF", "EEG T3-REF"], "name,type;T7,EEG;Fp1,EOG", ("T7",)),
        (["Ch1", "Ch2", "Ch3"], "name,type;O1,EEG;O2,EEG;heart,ECG", ("O1", "O2")),
    ],
)
def test_channels_tsv_says_which_channels_are_eeg(write_eeg, labels, table, channels):
    beside(path := write_eeg(NAME, noise(len(labels)), channels=labels), "channels.tsv", table)
    assert EegFile(path).channels == channels


def test_a_unit_that_the_file_lacks_comes_from_channels_tsv(path):
    microvolts = EegFile(path).read(["C3"], 0, 10)
    path.write_bytes(path.read_bytes().replace(b"uV      ", b" " * 8, 3))
    before = signal_key(opened(path))
    beside(path, "channels.tsv", "name,type,units;C3,EEG,mV;C4,EEG,mV;Cz,EEG,mV")
    assert EegFile(path).read(["C3"], 0, 10) == pytest.approx(1000 * microvolts)
    assert signal_key(opened(path)) != before


@pytest.mark.parametrize(
    ("ending", "content", "message"),
    [
        ("eeg.json", {"SamplingFrequency": 256}, "256 Hz, and the file 128 Hz"),
        ("eeg.json", {"RecordingDuration": 60}, "60 s, and the file has 20 s"),
        ("eeg.json", {"RecordingType": "discontinuous"}, "no break is marked"),
        ("channels.tsv", "name,type,units;C3,EEG,mV", "mV where the file has uV"),
        ("channels.tsv", "name,type,status;C5,EEG,bad", "lists C5, which the file lacks"),
    ],
)
def test_the_file_stands_against_a_sidecar_with_a_warning(path, ending, content, message):
    before = signal_key(opened(path))
    beside(path, ending, content)
    assert message in said(path)
    assert signal_key(opened(path)) == before


def test_channels_with_different_references_are_not_averaged(write_eeg):
    path = write_eeg(NAME, noise(10), channels=TEN)
    assert opened(path).cleaning.reference
    beside(path, "channels.tsv", "name,reference;" + ";".join(f"{name},A{1 + n % 2}" for n, name in enumerate(TEN)))
    assert not opened(path).cleaning.reference


def test_a_files_own_bad_channel_is_treated_as_one_of_channels_tsv(write_eeg, tmp_path):
    plain = write_eeg("a_eeg.fif", noise(10), channels=TEN)
    raw = mne.io.read_raw(plain, verbose="error")
    raw.info["bads"] = ["C3"]
    raw.save(marked := tmp_path / "b_eeg.fif", fmt="double", verbose="error")
    untouched, key = next(opened(plain).windows()).data, signal_key(opened(plain))
    beside(plain, "channels.tsv", "name,status;C3,bad")
    own, listed = (next(opened(path).windows()).data for path in (marked, plain))
    assert np.array_equal(own, listed)
    assert not np.allclose(own, untouched)
    assert signal_key(opened(plain)) != key
    source = Source("a", marked)
    (notice,) = quality_notices(quality_table([source], [assess(opened(marked).cleaning, source)]), [False])
    assert "C3 (marked bad, rebuilt)" in notice.message


def test_ordinary_sidecars_leave_the_key_as_it_was_released(write_eeg):
    path = write_eeg(NAME, noise(3), events=[(0, 4, "BAD_blink")])
    beside(path, "channels.tsv", "name,type,units,status;C3,EEG,µV,bad;C4,EOG,µV,good;Cz,EEG,µV,good")
    beside(path, "events.tsv", "onset,duration,trial_type;0,4,BAD_blink;0,n/a,boundary;4,16,eyes_closed")
    beside(path, "eeg.json", {"PowerLineFrequency": 50, "SamplingFrequency": 128, "RecordingDuration": 19.99})
    recording = Recording(single_source(path), opened(path).cleaning)
    (mark,) = recording.file.annotations
    assert signal_key(recording) == digest([file_digest(path)], None, ("C4",), ("C3",), 50.0, asdict(mark))
    assert not recording.file.notices


def test_a_bad_span_is_no_condition(path):
    beside(path, "events.tsv", "onset,duration,trial_type;0,10,closed;10,10,open;2,1,BAD_cough")
    assert BidsDataset(root=str(path.parents[2]), label="condition").load().classes == ("closed", "open")
