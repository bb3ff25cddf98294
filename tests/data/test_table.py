"""What a user is told about a faulty cohort table, and the habits of spreadsheets that are no fault."""

import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.table import TableDataset

GOOD = "subject,file,group\n007,eeg/a.edf,HC\n7,eeg/b.edf,PD\n"


@pytest.fixture
def load(tmp_path, write_eeg):
    for name in ("a.edf", "b.edf"):
        write_eeg(f"eeg/{name}")

    def load(text, name="cohort.csv", **settings):
        (tmp_path / name).write_bytes(text.encode())
        return TableDataset(table=str(tmp_path / name), **settings).load()

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"cohort\.csv cannot be read as a table"),
        ("subject,file,group\n", r"cohort\.csv has no rows"),
        (GOOD.replace("file", "path"), "no column 'file'; it has: subject, path, group"),
        (GOOD.replace("group", "dx"), "no column named label.*one of: dx, session, condition"),
        (GOOD.replace("007", ""), "Row 2 .* lacks its subject"),
        (GOOD.replace("b.edf", "c.edf"), r"Row 3 of cohort\.csv.*c\.edf does not exist.*holds: a\.edf, b\.edf"),
        (GOOD.replace("HC", "HC,61"), r"cohort\.csv has a row with more cells than its header"),
        (GOOD.replace("PD", "PD,61"), r"cohort\.csv has a row with more cells.*row 3"),
        (GOOD.replace("PD", "hc"), "Two or more different classes"),
        (GOOD + "8,EEG/A.edf,HC\n", r"Rows 2 and 4 .* both name a\.edf"),
        (GOOD + "007,eeg/../eeg/a.edf,PD\n", r"Rows 2 and 4 .* both name a\.edf"),
        (GOOD.replace("b.edf", "b" * 300), "Row 3 .* does not exist"),
    ],
)
def test_a_faulty_table_is_explained(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("\ufeff" + GOOD.replace("\n", "\r\n").replace("/", "\\"), "windows.csv"),
        (GOOD.replace(",", " , ").replace("subject", "Subject"), "spaced.csv"),
        (GOOD.replace("HC", "HC,").replace("PD", "PD,"), "trailing.csv"),
        (GOOD + ",,\n", "blank_row.csv"),
        (GOOD.replace(",", "\t"), "tabs.TSV"),
        ("Our study, 2024\n\n" + GOOD.replace(",", ";"), "title.csv"),
        (GOOD.replace("b.edf", "\uff42.edf"), "full_width.csv"),
        (GOOD.upper(), "capitals.csv"),
        (GOOD + "007,eeg/a.edf,hc\n", "repeated.csv"),
    ],
)
def test_the_habits_of_spreadsheets_change_nothing(load, text, name):
    found = [(source.subject, source.path.name, source.label) for source in load(text, name).sources]
    assert found == [("007", "a.edf", "HC"), ("7", "b.edf", "PD")]


def test_ids_that_differ_in_case_or_spacing_are_one_person_and_it_is_said(load):
    cohort = load("subject,file,group,site\nP01,eeg/a.edf,on,Oslo\np 01,eeg/b.edf,off,OSLO\n")
    assert [(source.subject, source.site) for source in cohort.sources] == [("P01", "Oslo")] * 2
    assert "p 01 is P01" in cohort.notices[0].message


def test_rows_without_a_recording_and_recordings_without_a_row_are_named(load, write_eeg):
    write_eeg("eeg/c.edf")
    rows, files = load(GOOD + "9,,PD\n").notices
    assert "9 (row 4)" in rows.message
    assert files.message.endswith(": c.edf.")


@pytest.mark.parametrize("file", ["gone.edf", "empty.edf"])
def test_a_missing_or_broken_file_can_be_skipped_unless_it_empties_a_class(load, tmp_path, file):
    (tmp_path / "empty.edf").touch()
    with pytest.raises(InputError, match=f"(?s){file}.*skip_broken=true"):
        load(f"{GOOD}9,{file},PD\n")
    cohort = load(f"{GOOD}9,{file},PD\n", skip_broken=True)
    assert [source.subject for source in cohort.sources] == ["007", "7"]
    assert file in cohort.notices[0].message
    with pytest.raises(InputError, match="AD"):
        load(f"{GOOD}9,{file},AD\n", skip_broken=True, classes=["HC", "AD"])


def test_a_hypnogram_is_found_like_a_recording(load, tmp_path):
    (tmp_path / "eeg/a.txt").touch()
    cohort = load("subject,file,group,Hypnogram\n1,eeg/a.edf,HC,EEG\\A.TXT\n2,eeg/b.edf,PD,\n")
    assert cohort.sources[0].hypnogram.samefile(tmp_path / "eeg/a.txt")
    assert cohort.sources[1].hypnogram is None
