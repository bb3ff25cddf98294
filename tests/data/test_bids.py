"""What a user is told about a faulty BIDS folder."""

import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.bids import BidsDataset

EVENTS = "sub-01/eeg/sub-01_task-rest_events.tsv"


@pytest.fixture
def root(tmp_path, write_eeg):
    for subject in ("01", "02"):
        write_eeg(f"study/sub-{subject}/eeg/sub-{subject}_task-rest_eeg.edf")
    (tmp_path / "study/participants.tsv").write_text("participant_id\tGroup\tage\nsub-01\tPD\t61\nsub-02\tHC\t62\n")
    return tmp_path / "study"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"label": "dx"}, "study has no label column 'dx'.*one of: Group, age, session, condition"),
        ({"classes": ["HC", "AD"]}, r"has Group 'AD'.*HC \(1 recordings?\), PD \(1 recordings?\)"),
        ({"classes": ["PD"]}, "Two or more different classes.*got PD.*HC"),
        ({"label": "session"}, "No recording of study has a value for session.*data.label.*Group, age"),
        ({"session": "on"}, "no session 'on'.*Leave data.session unset"),
    ],
)
def test_a_wrong_setting_lists_what_there_is(root, settings, message):
    with pytest.raises(InputError, match=message):
        BidsDataset(root=str(root), **settings).load()


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("participants.tsv", b"id\tGroup\n01\tPD\n", "no column participant_id; it has: id, Group"),
        ("participants.tsv", b"participant_id\tGroup\n01\tPD\nsub-01\tHC\n", "differing rows for sub-01"),
        ("participants.tsv", b"participant_id\tGroup\n1\tPD\n2\tHC\n", "ids: sub-1, sub-2.*folders: sub-01, sub-02"),
        ("participants.tsv", b"\x89PNG\0\0\0\r\0\0", "not a text file.*UTF-8"),
        ("participants.tsv", b"", "cannot be read as a table"),
        ("dataset_description.json", b"{", "not a JSON object"),
        ("task-rest_eeg.json", b"[50]", "not a JSON object"),
        (EVENTS, b"onset\tvalue\n0\t1\n", "lacks duration, trial_type; it has: onset, value"),
    ],
)
def test_a_faulty_file_is_named(root, file, content, message):
    (root / file).write_bytes(content)
    with pytest.raises(InputError, match=message) as raised:
        BidsDataset(root=str(root), label="condition" if file == EVENTS else None).load()
    assert str(root / file) in str(raised.value)


def test_a_folder_without_participants_says_where_labels_come_from(root):
    (root / "participants.tsv").unlink()
    with pytest.raises(InputError, match=r"participants\.tsv is missing.*data\.label"):
        BidsDataset(root=str(root), label="Group").load()


def test_derived_recordings_are_not_the_cohort(root):
    (folder := root / "derivatives/clean/sub-01/eeg").mkdir(parents=True)
    (folder / "sub-01_task-rest_eeg.edf").touch()
    assert [source.label for source in BidsDataset(root=str(root)).load().sources] == ["PD", "HC"]


def test_endings_in_capitals_are_found_with_their_sidecars(root):
    file = root / "sub-01/eeg/sub-01_task-rest_eeg.edf"
    file.rename(file.with_name("sub-01_task-rest_EEG.EDF"))
    file.with_suffix(".json").write_text('{"PowerLineFrequency": 60}', encoding="utf-16")
    first, _ = BidsDataset(root=str(root)).load().sources
    assert (first.path.name, first.line_freq) == ("sub-01_task-rest_EEG.EDF", 60)


def test_participants_may_come_from_a_spreadsheet(root):
    text = "Müller's study\r\nParticipant ID;GROUP;age\r\nSUB-01 ;PD;61,5\r\n;;\r\n02;HC;62\r\n"
    (root / "participants.tsv").write_bytes(text.encode("cp1252"))
    cohort = BidsDataset(root=str(root)).load()
    assert [(source.label, source.attributes["age"]) for source in cohort.sources] == [("PD", "61.5"), ("HC", "62")]
    assert not cohort.notices


def test_an_id_that_lost_its_zero_is_reported_and_not_guessed(root, write_eeg):
    write_eeg("study/sub-03/eeg/sub-03_task-rest_eeg.edf")
    (root / "participants.tsv").write_text("participant_id\tgroup\n01\tPD\n02\tHC\n3\tPD\n")
    cohort = BidsDataset(root=str(root)).load()
    assert [source.subject for source in cohort.sources] == ["sub-01", "sub-02"]
    assert "to use: sub-3. With a recording, but no row in participants.tsv: sub-03" in cohort.notices[0].message
