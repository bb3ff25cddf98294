"""An xls workbook gives the cells that the same xlsx workbook gives."""

import datetime

import openpyxl
import pytest
import xlwt

from pdeeg.base.errors import InputError
from pdeeg.data.spreadsheet import read_table

CELLS = {
    "subject": (7, "000", "007"),
    "name": ("Müller ", "General", "Müller"),
    "age": (71.0, "General", "71"),
    "dose": (0.1 + 0.2, "0.00", "0.3"),
    "treated": (True, "General", "TRUE"),
    "seen": (datetime.datetime(2021, 3, 4), "yyyy-mm-dd", "2021-03-04"),
    "start": (datetime.time(23, 50, 30), "hh:mm:ss", "23:50:30"),
    "lost": (None, "0.00", ""),
}


@pytest.fixture
def xls(tmp_path):
    book = xlwt.Workbook()
    hidden, sheet = book.add_sheet("old"), book.add_sheet("people")
    hidden.visibility = 1
    hidden.write(0, 0, "subject")
    sheet.write(0, 0, "Our cohort")
    for place, (name, (value, style, _)) in enumerate(CELLS.items()):
        sheet.write(2, place, name)
        sheet.write(3, place, value, xlwt.easyxf(num_format_str=style))
    book.save(tmp_path / "people.xls")
    return tmp_path / "people.xls"


def test_xls_and_xlsx_agree(xls):
    book = openpyxl.Workbook()
    book.active.append(list(CELLS))
    for place, (value, style, _) in enumerate(CELLS.values(), start=1):
        book.active.cell(2, place, value).number_format = style
    book.save(xlsx := xls.with_suffix(".xlsx"))
    for path in (xls, xlsx):
        assert read_table(path, ["subject"]).to_dict("records") == [{name: cell[2] for name, cell in CELLS.items()}]


def test_text_named_xls_is_read_as_text_and_a_cut_workbook_is_refused(xls, capsys):
    xls.write_bytes(xls.read_bytes()[:1500])
    with pytest.raises(InputError, match=r"people\.xls .* cannot be read"):
        read_table(xls)
    assert capsys.readouterr().out == ""
    xls.write_text("subject\tage\n007\t71\n")
    assert read_table(xls).to_dict("records") == [{"subject": "007", "age": "71"}]
