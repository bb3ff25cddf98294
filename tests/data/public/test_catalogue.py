"""The cohorts' quirks, on small sidecars written here."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.public.dataset import PublicDataset
from pdeeg.data.public.harmonise import harmonise


def labelled(cohort, root, **settings):
    """Return (subject, session, label) as the dataset would label them, without opening a signal."""
    dataset = PublicDataset(cohort=cohort, root=str(root), **settings)
    return [(s.subject, s.session, s.attributes[dataset.label]) for s in dataset.discover()[0]]


@pytest.fixture
def new_mexico(write_copy):
    marks = [(3, "Eyes Closed"), *((t, "Eyes Closed") for t in range(10, 16)), *((t, "Eyes Open") for t in (16, 17))]
    events = "onset\tduration\ttrial_type\n" + "".join(f"{t}\tn/a\t{name}: Every 1000 ms\n" for t, name in marks)
    files = {
        "participants.tsv": "participant_id\tGroup\tsess1_Med\tsess2_Med\tsex\n"
        "sub-001\tPD\tON\tOFF\tMale\nsub-002\tPD\tOFF\tON\tFemale\nsub-003\tCTL\tn/a\tno s2\tMale\n"
    }
    for subject, session in ("11", "12", "21", "22", "31"):
        stem = f"sub-00{subject}/ses-0{session}/eeg/sub-00{subject}_ses-0{session}_task-Rest"
        files |= {f"{stem}_eeg.set": "", f"{stem}_events.tsv": events + "19\tn/a\tStandard Tone\n"}
    return write_copy("ds003490", "1.1.0", files)


def test_medication_follows_each_patients_own_order(new_mexico):
    assert [row[2] for row in labelled("ds003490", new_mexico, task="medication")] == ["on", "off", "off", "on"]
    assert labelled("ds003490", new_mexico, medication="off") == [
        ("sub-001", "02", "pd"),
        ("sub-002", "01", "pd"),
        ("sub-003", "01", "control"),
    ]


def test_rest_is_the_marked_runs_without_false_starts(new_mexico):
    both = (Span(10, 6, "eyes_closed"), Span(16, 2, "eyes_open"))
    for eyes, spans in ((None, both), ("closed", both[:1])):
        sources, _ = PublicDataset(cohort="ds003490", root=str(new_mexico), eyes=eyes).discover()
        assert {source.spans for source in sources} == {spans}


def test_the_eyes_never_stand_in_for_a_missing_label(new_mexico):
    sources, _ = PublicDataset(cohort="ds003490", root=str(new_mexico), label="sess1_Med").discover()
    assert [bool(source.labels) for source in sources] == [True] * 4 + [False]


def test_without_events_the_oddball_task_is_not_taken_for_rest(new_mexico):
    next(new_mexico.rglob("*_events.tsv")).unlink()
    with pytest.raises(InputError, match=r"events\.tsv is missing"):
        labelled("ds003490", new_mexico)


def test_san_diego_is_read_from_ids_and_ratings_and_warns(write_copy, capsys):
    files = {
        "participants.tsv": "participant_id\tgender\tMMSE\nsub-hc1\tf\t30\nsub-pd3\tm\t28\n",
        "sub-hc1/ses-hc/eeg/sub-hc1_ses-hc_task-rest_eeg.bdf": "",
        "sub-pd3/ses-on/eeg/sub-pd3_ses-on_task-rest_eeg.bdf": "",
        "sub-pd3/ses-on/eeg/sub-pd3_ses-on_task-rest_eeg.json": '{"PowerLineFrequency": 50}',
        "sub-pd3/ses-on/beh/sub-pd3_ses-on_task-rest_beh.json": json.dumps(
            {"questionairres": {"H&Y": 2, "Total UPDRS": 31}}
        ),
    }
    root = write_copy("ds002778", "1.0.4", files)
    (control, patient), notices = PublicDataset(cohort="ds002778", root=str(root)).discover()
    wanted = {"group": "pd", "medication": "on", "sex": "M", "mmse": "28", "updrs": "31", "hoehn_yahr": "2"}
    assert wanted.items() <= patient.attributes.items()
    assert (control.attributes["group"], control.attributes["medication"]) == ("control", "")
    assert (patient.line_freq, patient.site) == (60, "ds002778")
    assert [notice.code for notice in notices] == ["excluded_recording", "small_cohort"]
    said = capsys.readouterr().err
    assert all(part in said for part in ("openneuro.ds002778.v1.0.5", "ask to be contacted", "is version 1.0.4"))


def test_a_copy_of_another_cohort_is_refused(new_mexico):
    with pytest.raises(InputError, match="copy of ds003490, not of ds004584"):
        labelled("ds004584", new_mexico)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"task": "medication"}, "one of: diagnosis, cognition"),
        ({"task": "rest"}, "one of: diagnosis, cognition"),
        ({"medication": "off"}, "does not give the state of medication"),
        ({"eyes": "closed"}, "no rest with eyes closed"),
    ],
)
def test_what_a_cohort_lacks_is_refused_before_any_download(settings, message, own_workspace):
    with pytest.raises(InputError, match=message):
        PublicDataset(cohort="ds004584", **settings)
    assert not list(own_workspace.iterdir())


def test_classes_may_be_given_in_the_cohorts_own_words():
    assert PublicDataset(cohort="ds007526", label="group", classes=["PD", "HC"]).classes == ["pd", "control"]


@given(st.integers(0, 30), st.sampled_from(["PD", "HC"]), st.sampled_from(["{}", "{}.0", "NaN", "", "?"]))
def test_cognition_is_known_only_for_patients_with_a_score(score, group, form):
    row = harmonise({"group": group, "MOCA": form.format(score)})
    known = group == "PD" and "{}" in form
    assert row["cognition"] == (("impaired" if score <= 25 else "normal") if known else "")
    assert row["original_group"] == group
    assert harmonise(row) == row
