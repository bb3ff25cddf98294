"""Who is in a cohort and what they are labelled, from BIDS folders and from tables."""

from collections import Counter

import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import build
from pdeeg.config.compose import compose
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Span
from pdeeg.data.table import TableDataset

GROUPS = {"01": "PD", "02": "HC", "03": "AD"}
EVENTS = [(0, 5, "open"), (5, 6, "closed"), (11, 0, "beep")]


@pytest.fixture
def bids(tmp_path, write_eeg):
    for subject in GROUPS:
        for session in ("off", "on"):
            stem = f"study/sub-{subject}/ses-{session}/eeg/sub-{subject}_ses-{session}_task-rest"
            write_eeg(f"{stem}_eeg.edf")
            rows = "".join(f"{onset}\t{duration}\t{name}\n" for onset, duration, name in EVENTS)
            (tmp_path / f"{stem}_events.tsv").write_text("onset\tduration\ttrial_type\n" + rows)
    rows = "".join(f"sub-{subject}\t{group}\t6{subject[1]}\n" for subject, group in GROUPS.items())
    (tmp_path / "study/participants.tsv").write_text("participant_id\tGroup\tage\n" + rows)
    return tmp_path / "study"


@pytest.fixture
def table(tmp_path, write_eeg):
    lines = ["subject,file,Group,session,age"]
    for subject, group in GROUPS.items():
        for session in ("off", "on"):
            write_eeg(f"eeg/{subject}{session}_eeg.fif", events=EVENTS)
            lines.append(f"{subject},eeg/{subject}{session}_eeg.fif,{group},{session},6{subject[1]}")
    (tmp_path / "cohort.csv").write_text("\n".join(lines))
    return tmp_path / "cohort.csv"


@pytest.fixture(params=["bids", "table"])
def load(request):
    path = str(request.getfixturevalue(request.param))
    if request.param == "bids":
        return lambda **settings: BidsDataset(root=path, **settings).load()
    return lambda **settings: TableDataset(table=path, **settings).load()


def labels(cohort):
    return [(source.subject.removeprefix("sub-"), source.label) for source in cohort.sources]


def test_a_participant_column_is_the_label_with_controls_first(load):
    cohort = load()
    assert (cohort.label, cohort.classes) == ("Group", ("HC", "AD", "PD"))
    assert labels(cohort) == sorted([*GROUPS.items()] * 2)
    assert cohort.participants["age"].tolist() == ["61", "62", "63"]


def test_classes_choose_people_and_set_the_order(load):
    cohort = load(label="group", classes=["pd", "HC"])
    assert cohort.classes == ("pd", "HC")
    assert set(labels(cohort)) == {("01", "pd"), ("02", "HC")}


def test_the_session_is_the_label(load):
    cohort = load(label="session", classes=["on", "off"])
    assert labels(cohort) == [(subject, session) for subject in GROUPS for session in ("off", "on")]


def test_events_that_last_are_the_label(load):
    cohort = load(label="condition")
    assert cohort.classes == ("closed", "open")
    assert [source.spans for source in cohort.sources] == [(Span(0, 5, "open"), Span(5, 6, "closed"))] * 6


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"label": "Diagnose"}, r"no label column 'Diagnose'.*Group, .*age.*condition"),
        ({"classes": ["HC", "MSA"]}, r"'MSA'.*AD \(2 recordings\), HC \(2 recordings\), PD"),
        ({"classes": ["HC"]}, r"Two or more.*AD .*HC .*PD"),
        ({"classes": ["HC", "hc"]}, r"Two or more"),
        ({"label": "condition", "classes": ["open", "shut"]}, r"'shut'.*closed .*open"),
    ],
)
def test_a_wrong_label_or_class_lists_what_there_is(table, settings, message):
    with pytest.raises(InputError, match=message):
        TableDataset(table=str(table), **settings).load()


def test_people_without_a_label_are_named(table):
    table.write_text(table.read_text().replace("AD", "n/a"))
    cohort = TableDataset(table=str(table)).load()
    assert cohort.classes == ("HC", "PD")
    assert [(notice.code, "03" in notice.message) for notice in cohort.notices] == [("excluded_recording", True)]


def test_sidecars_give_the_mains_and_the_channels_to_avoid(bids):
    (bids / "task-rest_eeg.json").write_text('{"PowerLineFrequency": 60}')
    channels = bids / "sub-01/ses-on/eeg/sub-01_ses-on_task-rest_channels.tsv"
    channels.write_text("name\ttype\tstatus\nC3\tEEG\tbad\nC4\tEOG\tgood\nCz\tn/a\tgood\n")
    first, *others = BidsDataset(root=str(bids), session="on").load().sources
    assert (first.line_freq, first.bad_channels, first.not_eeg) == (60, ("C3",), ("C4",))
    assert [(source.session, source.bad_channels) for source in others] == [("on", ())] * 2


def test_mistakes_about_a_bids_folder_list_what_there_is(bids, write_eeg):
    write_eeg("study/sub-01/ses-on/eeg/sub-01_ses-on_task-walk_eeg.edf")
    for settings, message in [
        ({"root": f"{bids}s"}, "data.root: .*studys does not exist.*holds: study"),
        ({"root": str(bids.parent)}, "no BIDS recordings.*holds: study"),
        ({"root": str(bids / "participants.tsv")}, "no BIDS recordings"),
        ({}, "data.task to one of: rest, walk"),
        ({"task": "sleep"}, "no task 'sleep'.*rest, walk"),
        ({"session": "1"}, "no session '1'.*off, on"),
    ]:
        with pytest.raises(InputError, match=message):
            BidsDataset(**{"root": str(bids)} | settings).load()
    assert len(BidsDataset(root=str(bids), task="rest").load().sources) == 6


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("subject,", "id,", "no column 'subject'; it has: id, file, Group"),
        ("02on_eeg", "2on_eeg", "Row 5 of cohort.csv.*does not exist.*02on_eeg.fif"),
        ("01,eeg/01off", ",eeg/01off", "Row 2 .* lacks its subject"),
    ],
)
def test_mistakes_in_a_table_name_the_row_or_column(table, old, new, message):
    table.write_text(table.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        TableDataset(table=str(table)).load()


def test_a_wrong_table_path_lists_its_folder(table):
    with pytest.raises(InputError, match=r"data\.table: .*holds: cohort\.csv, eeg"):
        TableDataset(table=str(table.with_suffix(".tsv"))).load()


@pytest.fixture
def typed(table):
    """Load the table with settings as they are typed on a command line."""
    return lambda words: build(compose(["data=table", f"data.table={table}", *words.split()])["data"], "data").load()


@pytest.mark.parametrize(
    ("words", "members"),
    [
        ("data.merge={well:[hc],ill:[PD,AD]}", {"well": "02", "ill": "01 03"}),
        ("data.merge={Disease:[PD,AD]}", {"HC": "02", "Disease": "01 03"}),
        ("data.label=age data.threshold=62", {"age_below_62": "01", "age_at_least_62": "02 03"}),
        ("data.label=age data.threshold=62 data.positive=low", {"age_at_least_62": "02 03", "age_below_62": "01"}),
        (
            "data.label=age data.threshold=62 data.classes=[high,low]",
            {"age_at_least_62": "02 03", "age_below_62": "01"},
        ),
        (
            "data.label=age data.threshold=63 data.positive=low data.classes=[old,young]",
            {"old": "03", "young": "01 02"},
        ),
        ("data.label=session data.where={group:pd}", {"off": "01", "on": "01"}),
        ("data.where={age:[61,62.0],session:on}", {"HC": "02", "PD": "01"}),
    ],
)
def test_classes_are_merged_split_and_filtered(typed, words, members):
    cohort = typed(words)
    assert cohort.classes == tuple(members)
    assert {name: " ".join(rows["subject"].unique()) for name, rows in cohort.labels.groupby("label")} == members


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("data.merge={a:[HC],b:[PD,DLB]}", "'DLB', which nobody has.*AD, HC, PD"),
        ("data.merge={a:[HC,PD],b:[PD]}", "in both a and b"),
        ("data.threshold=26", "needs numbers, and Group has"),
        ("data.label=age data.threshold=61", "nobody: age runs from 61 to 63"),
        ("data.label=age data.threshold=62 data.classes=[a,b]", "Who is b.*data.positive=low"),
        ("data.label=age data.threshold=62 data.classes=[low,high] data.positive=low", "Set only one"),
        ("data.positive=low", "needs data.threshold"),
        ("data.where={sex:F}", "'sex', which is no column"),
        ("data.where={group:PD,age:62}", "Nobody meets"),
    ],
)
def test_classes_that_cannot_be_made_are_explained(typed, words, message):
    with pytest.raises(InputError, match=message):
        typed(words)


@pytest.mark.parametrize("score", ["", "n/a", "refused", ">60", "inf"])
def test_a_missing_score_is_reported_and_in_no_class(table, typed, score):
    table.write_text(table.read_text().replace(",63", f",{score}"))
    cohort = typed("data.label=age data.threshold=62")
    assert set(cohort.labels["subject"]) == {"01", "02"}
    assert ["03" in notice.message for notice in cohort.notices] == [True]


@pytest.mark.parametrize("spelling", ["hc", "HC.", "\uff28\uff23"])
def test_another_spelling_is_no_new_class(table, typed, spelling):
    table.write_bytes(table.read_bytes().replace(b"AD,on", f"{spelling},on".encode()).replace(b"AD", b"HC"))
    assert typed("").classes == ("HC", "PD")


def test_a_comma_that_may_mark_thousands_is_not_guessed(table, typed):
    table.write_text(table.read_text().replace(",63", ',"1,200"'))
    with pytest.raises(InputError, match=r"1,200.*decimals or thousands"):
        typed("data.label=age data.threshold=62")


def test_real_medication_and_eye_states(real_data):
    root = str(real_data / "pd-medication")
    by_session = BidsDataset(root=root, label="session", classes=["off", "on"]).load()
    assert Counter(source.label for source in by_session.sources) == {"off": 18, "on": 18}
    by_eyes = BidsDataset(root=root, label="condition", session="off").load()
    assert by_eyes.classes == ("eyes_closed", "eyes_open")
    assert [{span.condition for span in source.spans} for source in by_eyes.sources] == [set(by_eyes.classes)] * 18


def test_real_diagnoses(real_data):
    cohort = BidsDataset(root=str(real_data / "dementia-rest")).load()
    assert cohort.classes == ("C", "A")
    assert Counter(source.label for source in cohort.sources) == {"A": 36, "C": 29}
