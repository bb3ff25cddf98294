import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.base.tables import read_csv, write_csv

TEXT = st.text("'\"=+-@\t\r\n ,#\\07aé") | st.text(st.characters(codec="utf-8", exclude_characters="\0"))


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz"])
@given(rows=st.lists(st.tuples(TEXT, st.floats(), st.integers(-(2**63), 2**63 - 1)), min_size=1))
@example(rows=[(text, 0.1 + 0.2, 1) for text in ("007", "NA", "", " ", "'=", "'", "1e3", "True", "a\rb", "\r")])
def test_a_table_comes_back_exactly(tmp_path_factory, name, rows):
    path, table = tmp_path_factory.mktemp("csv") / name, pd.DataFrame(rows, columns=["subject", "p", "n"])
    write_csv(path, table)
    pd.testing.assert_frame_equal(read_csv(path, ["subject", "absent"]), table, check_exact=True)


def test_formulas_are_defused_on_disk_and_restored(tmp_path):
    table = pd.DataFrame({"=id": ["=1+1", "007"], "note": ["@a", "b"], "-x": [-1.5, 2]})
    write_csv(tmp_path / "t.csv", table)
    assert (tmp_path / "t.csv").read_text() == "'=id,note,'-x\n'=1+1,'@a,-1.5\n007,b,2.0\n"
    pd.testing.assert_frame_equal(read_csv(tmp_path / "t.csv", ["=id"]), table)


def test_blank_rows_of_a_single_column_are_kept(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"site": ["", " ", "a"]}))
    assert read_csv(tmp_path / "t.csv", ["site"])["site"].tolist() == ["", " ", "a"]


def test_a_table_without_columns_comes_back(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame())
    assert read_csv(tmp_path / "t.csv", []).shape == (0, 0)


def test_equal_tables_compress_to_equal_bytes(tmp_path):
    for name in ("a.csv.gz", "b.csv.gz"):
        write_csv(tmp_path / name, pd.DataFrame({"n": [1]}))
    assert (tmp_path / "a.csv.gz").read_bytes() == (tmp_path / "b.csv.gz").read_bytes()


@pytest.mark.parametrize("damage", [lambda data: data[:60], lambda data: data[:10] + b"\xff" * 99, lambda _: b"text"])
def test_a_damaged_table_is_named(tmp_path, damage):
    path = tmp_path / "t.csv.gz"
    write_csv(path, pd.DataFrame({"n": np.arange(500)}))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"t\.csv\.gz is missing or damaged"):
        read_csv(path, [])
