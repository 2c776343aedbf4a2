import csv
import datetime
import io
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from openpyxl.chart import BarChart

import dipkit as dk
from dipkit.tables.table import Table
from dipkit.tables.writer import contents_of
from tests.tables.test_fast_path import files
from tests.tables.test_reader import FORMS, parse, workbook
from tests.tables.test_workbook import rewritten

pytestmark = pytest.mark.filterwarnings("ignore:.*(Dropped|Kept apart)")

HERS = 'Maße\r\nID;Name;Größe\r\n007;"A; b";1,60\r\n101;Ben;\r\n\r\n102;"x\ny";1,7\r\nQuelle: Amt'


def saved(table, ending=".csv", **columns):
    return contents_of(table, ending, columns)


def cells(contents):
    sheet = openpyxl.load_workbook(io.BytesIO(contents)).worksheets[0]
    return [[cell.value for cell in row] for row in sheet]


@pytest.fixture
def hers(tmp_path):
    (tmp_path / "hers.csv").write_bytes(HERS.encode())
    return dk.read_table(tmp_path / "hers.csv")


@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeffsep=;\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-be", "cp1252"])
def test_her_file_gains_columns_and_is_otherwise_the_same_bytes(mark, encoding):
    start = (mark or "\ufeff" * (encoding == "utf-32-be")).encode(encoding, "ignore")
    table = parse(start + HERS.encode(encoding))
    assert saved(table, cluster=np.array([0.0, -1]), p=np.float32([0.1, np.nan])) == start + (
        'Maße\r\nID;Name;Größe;cluster;p\r\n007;"A; b";1,60;0;0,1\r\n101;Ben;;;\r\n\r\n'
        '102;"x\ny";1,7;-1;\r\nQuelle: Amt'
    ).encode(encoding)


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_read_back_with_its_labels(form, ending):
    table = parse(FORMS[form][0])
    again = parse(saved(table, ending, cluster=[5, -1, 7, 2]))
    assert again.columns == [*table.columns, "cluster"]
    np.testing.assert_equal(again.data, np.c_[table.data, [5, -1, 7, 2]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("h\n1,5\n2,25\n", "h;k\n1,5;0,5\n2,25;1\n"),
        ("h, m\n1\n2\n", "h, m,k\n1,,0.5\n2,,1\n"),
        ("1.5\n2\n", "1.5,0.5\n2,1\n"),
        ("a b\n1 2\n3\n4 5", 'a b k\n1 2 0.5\n3 "" ""\n4 5 1'),
        ('a,b\n1,x\n2,"y', 'a,b,k\n1,x,0.5\n2,"y",1'),
        ("a,b\n1,x\n2,y,remark\n", "a,b,,k\n1,x,,0.5\n2,y,remark,1\n"),
    ],
)
def test_new_cells_stand_under_their_name(text, expected):
    assert saved(parse(text), k=[0.5, 1]).decode() == expected


@settings(max_examples=200)
@given(files())
def test_any_file_keeps_its_cells_and_each_label_is_in_its_row(contents):
    try:
        table = parse(contents)
    except ValueError:
        assume(False)
    delimiter = table._origin.source.dialect.delimiter
    assume(delimiter in ",;\t|" and not contents.count('"') % 2)
    labels = [f"L{i}" for i in range(len(table))]
    before, after = (
        [*csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)]
        for text in (contents, saved(table, new=labels).decode())
    )
    for old, new in zip(before[:-1], after[:-1], strict=True):
        assert new[: len(old)] == old
    assert [row[-1] for row in after if row and row[-1] in labels] == labels


def test_parts_of_a_table_label_their_own_rows():
    table = parse("id,x,y\na,1,9\nb,,8\nc,3,7\nd,4,6\n")
    parts = table[[2, 0]], table["x"][[2, 0]], (-table[["y"]]["y"])[::-2], table[[2, 0], "y"]
    for part in (*parts, pickle.loads(pickle.dumps(parts[0]))):
        assert saved(part, k=["D", "A"]) == b"id,x,y,k\na,1,9,A\nb,,8,\nc,3,7,\nd,4,6,D\n"
    with pytest.raises(ValueError, match="Line 2 is in the table twice"):
        saved(table[[0, 0]], k=[1, 2])


@pytest.mark.parametrize(
    "labels", [[1, None], pd.array([1, None]), np.ma.masked_less([1, -1], 0), [[1], [np.nan]]]
)
def test_missing_labels_are_empty(labels):
    assert saved(parse("x,y\n1,a\n2,b"), k=labels) == b"x,y,k\n1,a,1\n2,b,"


def test_a_table_from_no_file_writes_its_own_columns(hers):
    del hers._origin  # as in a pickle of an earlier release
    assert saved(pickle.loads(pickle.dumps(hers))[:1], k=[3]).decode("utf-8-sig") == (
        "Name,ID,Größe,k\r\nA; b,7,1.6,3\r\n"
    )


def test_codes_stay_text_in_a_workbook_and_measurements_are_numbers():
    ids = ["007", "101", "12345678901234567", "+4917", "12E3"]
    table = parse("id;x\n" + "".join(f"{code};1,5\n" for code in ids))
    assert cells(saved(table, ".xlsx", k=range(5)))[1:] == [
        [code, 1.5, k] for k, code in enumerate(ids)
    ]


def test_no_text_becomes_a_formula():
    texts = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1"]
    book = openpyxl.Workbook()
    for row in [["t", "x"], *([text, -1.5] for text in texts)]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).data_type = "s"
    book.save(file := io.BytesIO())
    text = "t,x\n" + "".join(f"{text},-1.5\n" for text in texts)
    own = Table(np.full((5, 1), -1.5), ["x"], text={"t": np.array(texts)})
    for table in (parse(file.getvalue()), parse(text), own):
        contents = saved(table, ".xlsx", **{"=k": texts})
        assert cells(contents) == [["t", "x", "=k"], *([t, -1.5, t] for t in texts)]
        assert b"<f" not in zipfile.ZipFile(io.BytesIO(contents)).read("xl/worksheets/sheet1.xml")
        rows = [*csv.reader(io.StringIO(saved(table, **{"=k": texts}).decode("utf-8-sig")))]
        assert [row[2] for row in rows] == [f"'{t}" for t in ["=k", *texts]]
        was_csv = table._origin and not table._origin.source.dialect.sheet
        assert [row[:2] for row in rows[1:]] == [["'" * (not was_csv) + t, "-1.5"] for t in texts]


def test_a_workbook_keeps_its_formats_formulas_charts_and_other_sheets():
    day = datetime.date(2024, 1, 2)
    rows = [["id", "x", "day"], [7, "=1+1", day], [8, None, day], [9, 2.5, day]]
    book = openpyxl.load_workbook(io.BytesIO(workbook(rows, [["other"]])))
    book.active["A2"].number_format = book.active["D2"].number_format = "000"
    book.active["F4"].number_format = "000"
    book.active.add_chart(BarChart())
    book.save(file := io.BytesIO())
    original = rewritten(file.getvalue(), {"<v />": "<v>2</v>", "<v></v>": "<v>2</v>"})
    table = parse(original)
    contents = saved(table, ".xlsx", k=["<a&b>", True])
    assert [row[1::2] for row in cells(contents)] == [
        ["x", "k", None],
        ["=1+1", "<a&b>", None],
        [None, None, None],
        [2.5, True, None],
    ]
    np.testing.assert_equal(parse(contents).data, table.data)
    old, new = (zipfile.ZipFile(io.BytesIO(each)) for each in (original, contents))
    assert [n for n in old.namelist() if old.read(n) != new.read(n)] == ["xl/worksheets/sheet1.xml"]
    assert saved(table, k=[0, 1]).decode("utf-8-sig").split() == [
        *("id,x,day,k", "007,2,2024-01-02,0", "8,,2024-01-02,", "9,2.5,2024-01-02,1")
    ]


def test_the_file_that_was_read_is_never_overwritten(hers, tmp_path, monkeypatch):
    original = tmp_path / "hers.csv"
    (tmp_path / "sub").mkdir()
    monkeypatch.chdir(tmp_path / "sub")
    os.link(original, "hard.csv")
    spellings = [original, "../hers.csv", "../sub/../hers.csv", "../none/../hers.csv", "hard.csv"]
    if os.name != "nt":
        Path("soft.xlsx").symlink_to(original)
        spellings.append("soft.xlsx")
    for path in spellings:
        with pytest.raises(ValueError, match=r"file that was read.*-labelled"):
            hers["Größe"][:1].save(path, k=[0])
    moved = original.rename(tmp_path / "moved.csv")
    with pytest.raises(ValueError, match="file that was read"):
        hers.save(moved, k=[0, 1])
    assert moved.read_bytes() == HERS.encode()


@pytest.mark.parametrize(
    ("name", "columns", "message"),
    [
        ("o.csv", {"k": [1, 2, 3]}, "'k' has 3 values, but the table has 2 rows"),
        ("o.csv", {"k": np.eye(2)}, r"shape \(2, 2\)"),
        ("o.csv", {"k": dk.UniDip()}, "is one UniDip.*labels_"),
        ("o.csv", {"Name": [1, 2]}, "'Name' already"),
        ("o.csv", {}, "Name a new column"),
        ("o.xls", {"k": [1, 2]}, "ending.*xlsx"),
        ("o.xlsx", {"k": ["a" * 40_000, ""]}, "32,767 letters"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(hers, tmp_path, name, columns, message):
    with pytest.raises(ValueError, match=f"Cannot save {name}.*{message}"):
        hers.save(tmp_path / name, **columns)
    assert os.listdir(tmp_path) == ["hers.csv"]


def test_a_label_that_her_encoding_lacks():
    with pytest.raises(ValueError, match=r"cp1252, which has no 'α'.*xlsx"):
        saved(parse(HERS.encode("cp1252")), k=["α", "b"])


def test_a_failed_write_loses_nothing(hers, tmp_path, monkeypatch):
    earlier = hers.save(tmp_path / "out.csv", k=[0, 1]).read_bytes()
    with pytest.raises(FileNotFoundError, match="folder that exists"):
        hers.save(tmp_path / "none" / "out.csv", k=[0, 1])

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*Nothing was changed"):
        hers.save(tmp_path / "out.csv", k=[2, 3])
    assert (tmp_path / "out.csv").read_bytes() == earlier
    assert sorted(os.listdir(tmp_path)) == ["hers.csv", "out.csv"]


def test_a_sketchpads_file_is_not_overwritten_after_she_has_changed_it(tmp_path):
    (path := tmp_path / "hers.csv").write_text("x\n1\n2\n7\n")
    table = dk.Sketchpad(file=path).data
    path.write_text("x\n1\n2\n7\n9\n")
    with pytest.raises(ValueError, match="never overwritten"):
        table.save(path, cluster=[0, 0, 1])


def test_a_workbook_shows_numbers_and_codes_as_she_wrote_them():
    table = parse("zip;item\n01067;1,10\n10115;1,1\n80331;2,000\n")
    sheet = openpyxl.load_workbook(io.BytesIO(saved(table, ".xlsx", c=[0, 1, 2]))).active
    assert [cell.value for cell in sheet["A"][1:]] == ["01067", "10115", "80331"]
    items = [(cell.value, cell.number_format) for cell in sheet["B"][1:]]
    assert items == [(1.1, "0.00"), (1.1, "General"), (2, "0.000")]


def test_a_series_that_was_sorted_is_not_matched_by_position():
    table, labels = parse("x\n1\n2\n7\n"), pd.Series([2, 0, 1]).sort_values()
    with pytest.raises(ValueError, match="sort_index"):
        saved(table, c=labels)
    expected = b"x,c\n1,2\n2,0\n7,1\n"
    assert saved(table, c=labels.sort_index()) == saved(table[labels.index], c=labels) == expected


def test_excels_escape_for_a_line_break_is_undone():
    table = parse(workbook([["name", "x"], ["Ann_x000D_\nLee", 1], ["Ben", 2]]))
    assert table["name"][0] == "Ann Lee"
    assert b'"Ann\r\nLee",1,0' in saved(table, c=[0, 1])
