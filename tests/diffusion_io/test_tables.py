import csv
import datetime
import io
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from diffusion_io.export import as_text, csv_text
from diffusion_io.tables.numerals import parse_numbers
from diffusion_io.tables.table import ONE_COLUMN, read_table
from diffusion_io.tables.workbook import sheet_names

ROWS = [["from", "to"], ["José", "Müller"], ["Zoë", "François"], ["Ann", "Bob"]]


def text_of(rows, separator=",", newline="\n"):
    return "".join(separator.join(row) + newline for row in rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "   ", " , "])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_title_does_not_hide_the_separator(separator, newline):
    text = "Who knows whom; 2020, draft" + newline + text_of(ROWS, separator, newline)
    table = read_table(text.encode())
    assert table.rows[1:] == ROWS
    assert table.lines == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode_is_read_without_a_note(encoding):
    table = read_table(text_of(ROWS).encode(encoding))
    assert (table.rows, table.notes) == (ROWS, ())


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "José Ann"),
        ("cp1252", "Søren Åsa Muñoz O’Neil Œuvre Gonçalves € Straße"),
        ("mac_roman", "José Müller Zoë François"),
        ("cp850", "José Müller Zoë François"),
        ("cp1250", "Łukasz Dvořák Wałęsa Novák"),
        ("cp1251", "Иван Мария Сергей Ольга Наталья Дмитрий"),
        ("cp932", "田中さん 佐藤さん すずき たかはし"),
    ],
)
def test_names_in_a_code_page_come_out_right_with_a_note(encoding, names):
    rows = [[name, str(number)] for number, name in enumerate(names.split())]
    table = read_table(text_of(rows).encode(encoding))
    assert table.rows == rows
    assert encoding in table.notes[0]


def test_a_named_encoding_overrides_the_guess():
    assert read_table(b"Jos\xe9,1", encoding="cp1251").rows == [["Josй", "1"]]


def test_comments_blanks_and_empty_columns_go_and_lines_keep_their_numbers():
    table = read_table(b'sep=;\n# a "note\n;a;;"b;\nc";\n;;;\n\n;d\n;"#e";;f')
    assert table.rows == [["a", "b;\nc"], ["d"], ["#e", "f"]]
    assert table.lines == [3, 7, 8]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_hashtag_in_a_quoted_cell_is_no_comment(newline):
    text = 'a,b\n# 5" disks\n1,"x\n#tag"\n2,"y"\n3,z'.replace("\n", newline)
    assert read_table(text.encode()).rows == [["a", "b"], ["1", "x\n#tag"], ["2", "y"], ["3", "z"]]


def test_whitespace_files_may_have_quotes_and_trailing_comments():
    table = read_table(b'1 2 # one, two\n 2\t3\n"Ann Lee"  C# # x, y\n')
    assert table.rows == [["1", "2"], ["2", "3"], ["Ann Lee", "C#"]]


def test_a_comment_that_looks_like_data_is_pointed_out():
    assert "line 2" in read_table(b"a,b\n#python,#rust\nc,d").notes[0]


def test_one_column_stays_one_column():
    assert read_table(b"Units sold\n1\n2\n#N/A").rows == [["Units sold"], ["1"], ["2"], ["#N/A"]]
    assert read_table(b'Ann Lee\n"Bo Li"', separator=ONE_COLUMN).rows == [["Ann Lee"], ["Bo Li"]]


def test_a_workbook_gives_the_text_that_a_person_sees():
    rows = [[], [None, "when", "n"], [None, datetime.datetime(2020, 3, 1), 12.0], [None, "x", 0.3]]
    data = workbook(Cover=[["Report"]], Data=rows)
    table = read_table(data)
    assert table.rows == [["when", "n"], ["2020-03-01", "12"], ["x", "0.3"]]
    assert table.lines == [2, 3, 4]
    assert "'Data'" in table.notes[0]
    assert read_table(data, sheet="Cover").rows == [["Report"]]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"\n# nothing\n", {}, "empty"),
        (b'a,b\nc,"d\ne,f\n', {}, "line 2 opens a quote"),
        (b"a,b\n" * 10, {"max_bytes": 20}, "larger than the limit"),
        (workbook(S=[["x" * 30_000]]), {"max_bytes": 20_000}, "unpacks to more"),
        (workbook(S=[[1]]), {"sheet": "T"}, "Choose from: S"),
        (workbook(S=[[1]])[:500], {}, "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0rest", {}, "password-protected"),
        (bytes(range(256)), {}, "not .* text"),
        ("é,ü\nö,".encode() + b"\xe9", {}, "line 2 is not utf-8"),
        (b"a,b", {"encoding": "klingon"}, "no known encoding"),
        (b"a,b\n\xe9,c", {"encoding": "utf-8"}, "line 2 is not utf-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_named_with_the_cause(data, options, message):
    with pytest.raises(ValueError, match=f"^links.csv: .*{message}"):
        read_table(data, name="links.csv", **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,470.5", "2,110"], [1470.5, 2110]),
        (["1.470,5", "2.110"], [1470.5, 2110]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1\u202f470", "2'110", "1,23,456"], [1470, 2110, 123456]),
        (["$1.5", "2 €", "(3)", "−4", "1.5E+03", "50%", ".5"], [1.5, 2, -3, -4, 1500, 0.5, 0.5]),
    ],
)
def test_one_clear_cell_decides_the_decimal_mark(cells, values):
    numbers = parse_numbers(cells)
    assert (numbers.values.tolist(), numbers.notes) == (values, ())


def test_an_ambiguous_column_is_never_guessed_silently():
    with pytest.raises(ValueError, match=r"'1\.234' on line 7 could be 1\.234 or 1234"):
        parse_numbers(["1.234", "2.345"], lines=[7, 8], separator=";")
    assert parse_numbers(["1.234"], decimal=",").values.tolist() == [1234]
    numbers = parse_numbers(["840", "1.470"])
    assert numbers.values.tolist() == [840, 1470]
    assert "as 1470" in numbers.notes[0]


@pytest.mark.parametrize("cells", [["1", "n/a"], ["1.5", "2,5"], ["1", "1e999"], ["1", "1,2,3"]])
def test_a_bad_cell_is_named_by_its_line(cells):
    with pytest.raises(ValueError, match="on line 2"):
        parse_numbers(cells)


def test_text_cannot_become_a_formula_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=name": ["=1+1", "-7", "@x", "a\r=b", 3], "n": [-1.5, 2, 3, 4, 5]})
    header, *rows = csv.reader(io.StringIO(csv_text(frame)))
    assert header == ["'=name", "n"]
    assert [row[0] for row in rows] == ["'=1+1", "-7", "'@x", "a\n=b", "3"]
    assert rows[0][1] == "-1.5"
    assert frame.iloc[0, 0] == "=1+1"
    assert [as_text(cell) for cell in ("-1+1", "\tx", "-1e-3")] == ["'-1+1", "'\tx", "-1e-3"]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_and_open_workbooks_are_read_like_xlsx(suffix):
    path = Path(__file__).with_name("sales") / f"months.{suffix}"
    table = read_table(path)
    assert sheet_names(path.read_bytes()) == ["Cover", "Data"]
    assert (table.rows[:2], table.lines[0]) == ([["month", "sales"], ["2020-01-01", "1.125"]], 2)
    numbers = parse_numbers([row[1] for row in table.rows[1:]])
    assert numbers.values.tolist() == [1.125, 2.25, 4.5, 6, 7.5]


def test_a_library_that_does_not_load_is_not_blamed_on_the_workbook(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ValueError, match=r"did not load .*python_calamine"):
        read_table(Path(__file__).with_name("sales") / "months.ods")


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        ([1.125, "4,5"], {}, [1.125, 4.5]),
        ([1.125, "4,500"], {}, [1.125, 4.5]),
        ([1125, "4.500"], {}, [1125, 4500]),
        ([1.125, "4.500"], {"decimal": ","}, [1.125, 4500]),
    ],
)
def test_a_text_cell_does_not_change_a_workbooks_numbers(cells, options, values):
    (row,) = read_table(workbook(S=[cells])).rows
    assert parse_numbers(row, separator=None, **options).values.tolist() == values


def test_empty_cells_that_are_formatted_do_not_count():
    book = openpyxl.Workbook()
    book.active.append(["a", 1])
    for row in range(1, 700):
        book.active.cell(row, 16_000).number_format = "0.00"
    saved = io.BytesIO()
    book.save(saved)
    assert read_table(saved.getvalue()).rows == [["a", "1"]]


def test_a_formula_is_read_as_the_value_that_the_spreadsheet_stored():
    book, written, saved = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["year", "sales"], [2020, "=6*7"]]:
        book.active.append(row)
    book.save(written)
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(saved, "w") as target:
        for name in source.namelist():  # openpyxl stores no value beside a formula; Excel does
            part = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>42</v>", source.read(name))
            target.writestr(name, part)
    assert read_table(saved.getvalue()).rows[1] == ["2020", "42"]
