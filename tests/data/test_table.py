"""What a user is told about a faulty cohort table, and the habits of spreadsheets that are no fault."""

import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.table import TableDataset

GOOD = "subject,file,group\n007,eeg/a.edf,HC\n7,eeg/b.edf,PD\n"


@pytest.fixture
def load(tmp_path):
    (tmp_path / "eeg").mkdir()
    for name in ("a.edf", "b.edf"):
        (tmp_path / "eeg" / name).touch()

    def load(text, name="cohort.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return TableDataset(table=str(tmp_path / name)).load()

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"cohort\.csv cannot be read as a table"),
        ("subject,file,group\n", r"cohort\.csv has no rows"),
        (GOOD.replace("file", "path"), "no column 'file'; it has: subject, path, group"),
        (GOOD.replace("group", "dx"), "no column named label.*one of: dx, session, condition"),
        (GOOD.replace("007", ""), "Row 1 .* lacks its subject"),
        (GOOD.replace("b.edf", "c.edf"), r"Row 2 of cohort\.csv.*c\.edf does not exist.*holds: a\.edf, b\.edf"),
        (GOOD.replace("HC", "HC,61"), r"cohort\.csv has a row with more cells than its header"),
        (GOOD.replace("PD", "PD,61"), r"cohort\.csv cannot be read as a table.*line 3"),
        (GOOD.replace("PD", "hc"), "Two or more different classes"),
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
    ],
)
def test_the_habits_of_spreadsheets_change_nothing(load, text, name):
    found = [(source.subject, source.path.name, source.label) for source in load(text, name).sources]
    assert found == [("007", "a.edf", "HC"), ("7", "b.edf", "PD")]
