"""Labels and covariates come from every table of a BIDS folder."""

import json

import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.bids import BidsDataset
from pdeeg.data.single import single_source
from pdeeg.predict.covariates import known_of


@pytest.fixture
def root(tmp_path, write_eeg):
    recording = write_eeg("a.edf").read_bytes()
    for subject in ("01", "02"):
        for session in ("1", "2"):
            write(tmp_path, f"study/{name(subject, session)}", "").write_bytes(recording)
    write(tmp_path, "study/participants.tsv", "participant_id,group,age;sub-01,1,60;sub-02,2,70")
    return tmp_path / "study"


def name(subject, session, entities="task-rest"):
    return f"sub-{subject}/ses-{session}/eeg/sub-{subject}_ses-{session}_{entities}_eeg.edf"


def write(root, file, table):
    (path := root / file).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(table.replace(",", "\t").replace(";", "\n") + "\n")
    return path


def labels(root, label, **settings):
    return [source.label for source in BidsDataset(root=str(root), label=label, **settings).load().sources]


def warnings(root, **settings):
    return " ".join(notice.message for notice in BidsDataset(root=str(root), **settings).load().notices)


def test_a_session_has_its_own_values(root):
    write(root, "sub-01/sub-01_sessions.tsv", "session_id,state,age;ses-1,off,n/a;ses-2,on,62")
    write(root, "sub-02/sub-02_sessions.tsv", "session_id,State;2,off;1,on")
    assert labels(root, "state") == ["off", "on", "on", "off"]
    assert labels(root, "age") == ["60", "62", "70", "70"]
    assert known_of(single_source(root / name("01", "2")))["age"] == "62"
    (root / "participants.tsv").unlink()
    assert labels(root, "state") == ["off", "on", "on", "off"]


def test_scans_give_labels_and_rule_recordings_out(root):
    for subject, session, state, status in [("01", "1", "a", "good"), ("01", "2", "a", "bad"), ("02", "1", "b", "")]:
        file = name(subject, session).split("/", 2)[2]
        table = f"filename,acq_time,room,status;{file},2020-01-01T10:00:00,{state},{status}"
        write(root, f"sub-{subject}/ses-{session}/sub-{subject}_ses-{session}_scans.tsv", table)
    assert labels(root, "room") == ["a", "b"]
    assert "calls them bad: sub-01_ses-2" in warnings(root)
    assert "acq_time" not in BidsDataset(root=str(root)).load().participants


def test_phenotype_tables_add_columns(root):
    write(root, "phenotype/moca.tsv", "participant_id,session_id,total;sub-01,ses-1,28;sub-01,ses-2,25;sub-02,ses-1,20")
    write(root, "phenotype/updrs.tsv", "participant_id,total,tremor;sub-01,11,no;sub-02,33,yes")
    write(root, "phenotype/notes.tsv", "who,what;me,you")
    assert labels(root, "moca_total") == ["28", "25", "20"]
    assert labels(root, "tremor") == ["no", "no", "yes", "yes"]
    assert "notes.tsv are not used" in warnings(root)


def test_levels_name_the_codes(root):
    described = {"group": {"Levels": {"1": "PD", "2": "Healthy control"}}, "age": {"Levels": {"70": "missing"}}}
    (root / "participants.json").write_text(json.dumps(described))
    assert labels(root, "group") == ["1", "1", "2", "2"]
    assert "2 means 'Healthy control', and would be the positive class" in warnings(root)
    assert labels(root, "group", classes=["healthy control", "PD"]) == ["PD"] * 2 + ["healthy control"] * 2
    assert BidsDataset(root=str(root)).load().participants["age"].tolist() == ["60", ""]


def test_entities_are_columns(root):
    for subject in ("01", "02"):
        (root / name(subject, "1", "task-rest_acq-dry")).write_bytes((root / name(subject, "1")).read_bytes())
        (root / name(subject, "1", "task-count")).write_bytes((root / name(subject, "1")).read_bytes())
    assert "differ in acq (dry)" in warnings(root, task="rest")
    assert labels(root, "group", task="rest", where={"acq": "dry"}) == ["1", "2"]
    assert labels(root, "task").count("count") == 2


def test_a_derivative_has_the_people_of_its_source(root):
    (derived := root / "derivatives/clean").mkdir(parents=True)
    for subject in ("sub-01", "sub-02"):
        (root / subject).rename(derived / subject)
    with pytest.raises(InputError, match=r"Point data\.root at .*clean"):
        labels(root, "group")
    assert labels(derived, "group") == ["1", "1", "2", "2"]
