"""However a table was saved, it reads the same; what cannot be read is refused with its cause."""

import csv
import io
import math
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data import cells
from pdeeg.data.spreadsheet import as_number, read_table
from pdeeg.data.text import MOST_BYTES, read_text

NEEDED = ["subject", "file"]
QUICK = settings(max_examples=100, deadline=None, derandomize=True, database=None)
WORDS = st.text("abPD07é ,;|\"'", max_size=6).map(lambda text: " ".join(f"x{text}".split()))


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


def read(file, data):
    file.write_bytes(data.encode() if isinstance(data, str) else data)
    return read_table(file, NEEDED)


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, code in formats:
        sheet[cell].number_format = code
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved := io.BytesIO(), "w", 8) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if "sheet2" in name else source.read(name))
    return saved.getvalue()


@QUICK
@given(
    rows=st.lists(st.lists(WORDS, min_size=3, max_size=3), min_size=1, max_size=5),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from(["", "sep={}\n", "Study 1, wave 2; draft\n\n", "\n{}\n"]),
    space=st.sampled_from(["", " ", "\xa0"]),
    margin=st.sampled_from([[], [""]]),
)
def test_any_way_of_saving_gives_the_same_cells(file, rows, separator, encoding, newline, above, space, margin):
    writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n")
    for row in [[*NEEDED, "note"], *rows]:
        writer.writerows([[*margin, *(space + cell + space for cell in row), *margin], margin * 2])
    table = read(file, (above.format(separator) + text.getvalue()).replace("\n", newline).encode(encoding))
    assert (list(table), table.to_numpy().tolist()) == ([*NEEDED, "note"], rows)


@QUICK
@given(
    st.binary(max_size=60) | st.text('a1,;\t"\n\r =', max_size=40), st.sampled_from([b"", b"subject,file\n", b"PK\3\4"])
)
def test_any_bytes_give_text_cells_or_a_message(file, tail, head):
    with suppress(InputError):
        table = read(file, head + (tail.encode() if isinstance(tail, str) else tail))
        assert all(isinstance(cell, str) for cell in table.to_numpy().flat)


@QUICK
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_numbers_survive_either_decimal_mark(number, mark):
    assert as_number(f" {number!r} ".replace(".", mark)) == number


@pytest.mark.parametrize("text", ["", "n/a", "1_0", "inf", "1e999", "1,2,3", "<5"])
def test_what_is_no_number_is_nan(text):
    assert math.isnan(as_number(text))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Müller;Größe\n", "cp1252"),
        ("группа; возраст\n контроль; 61\n болезнь Паркинсона; 70\n", "cp1251"),
        ("", "utf-8"),
    ],
)
def test_code_pages_are_recognised(file, text, encoding):
    file.write_bytes(text.encode(encoding))
    assert read_text(file) == text


def test_lines_in_two_encodings_keep_their_accents(file):
    file.write_bytes("Köln\n".encode() + "Köln\n".encode("cp1252") + bytes(40))
    assert read_text(file) == "Köln\nKöln\n"


def test_a_workbook_reads_as_it_is_shown(file):
    rows = [
        ["Our study"],
        [],
        [*NEEDED, None, "age"],
        [7, "a", None, 61.5],
        [8, "b", None, 62.0],
        ["009", "c", "", "#N/A"],
    ]
    data = workbook([("A4", "000"), ("A5", '"P"00')], notes=[["Read me"]], people=rows)
    expected = [["007", "a", "61.5"], ["P08", "b", "62"], ["009", "c", ""]]
    assert read(file, data).to_numpy().tolist() == expected
    assert read(file, edited(data, b'ref="A1:D6"', b'ref="A1:A1"')).to_numpy().tolist() == expected
    assert read(file, 'subject;file;age\n="007";a;61,5\nP08;b;62\n009;c;NA').to_numpy().tolist() == expected


def test_the_text_of_all_cells_is_limited(file, monkeypatch):
    monkeypatch.setattr(cells, "MOST_UNPACKED", 20)
    with pytest.raises(InputError, match="20 characters"):
        read(file, "subject,file\n" + "1,a\n" * 5)


def book_with(xml):
    return edited(workbook(people=[NEEDED]), b"</sheetData>", xml + b"</sheetData>")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: 'subject,file\n1,"a\n2,b\n', "Row 2 .* opens a quote"),
        (lambda: 'subject,file,site\n1,a,"\n2,b,"\n3,c,x\n', "Row 2 .* opens a quote"),
        (lambda: "subject,file,age,Age\n1,a,2,3\n", "two columns named 'Age'"),
        (lambda: "subject,file\n".encode("utf-16")[:-1], "cut short"),
        (lambda: "subject,file\n1,a\0\n2,b\n", "not a text file"),
        (lambda: b"\xd0\xcf\x11\xe0", "old or a password-protected"),
        (lambda: workbook(pd=[NEEDED], hc=[NEEDED]), "several sheets: pd, hc"),
        (lambda: workbook(pd=[NEEDED])[:-100], "cannot be read as a workbook"),
        (lambda: b"x" * (MOST_BYTES + 1), "limit of 32 MB"),
        (lambda: "subject,file\n" + "1,a\n" * 200_000, "200,000 rows"),
        (lambda: "subject,file" + ",a" * 2_000, "2,000 columns"),
        (lambda: "subject,file\n" + "," * 2_000_000, "2,000,000 cells"),
        (lambda: book_with(b" " * 64_000_000), "bytes when unpacked"),
        (lambda: book_with(b"<a>" * 99 + b"</a>" * 99), "levels of XML"),
    ],
)
def test_a_faulty_or_huge_table_is_refused(file, make, message):
    with pytest.raises(InputError, match=message) as raised:
        read(file, make())
    assert str(file) in str(raised.value)
