import contextlib
import io
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipkit as dk
from dipkit.tables.reader import MAX_BYTES, Options, parse_table

CLEAN = "größe,age\n1.62,19\n1.805,21\n-1.5,1200\n1.7,33\n"
VALUES = [[1.62, 19], [1.805, 21], [-1.5, 1200], [1.7, 33]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_first_column(*cells):
    return "\n".join(f"{a}{b}" for a, b in zip(cells, CLEAN.splitlines(), strict=True))


FORMS = {
    "clean": (CLEAN, ""),
    "byte-order mark": (CLEAN.encode("utf-8-sig"), ""),
    "UTF-16": (CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), ""),
    "UTF-16, unmarked": (CLEAN.encode("utf-16-be"), ""),
    "code page": (CLEAN.encode("cp1252"), "Windows-1252"),
    "old Mac lines": (CLEAN.replace("\n", "\r"), ""),
    "decimal commas": (GERMAN, ""),
    "thousands": (GERMAN.replace("1200", "1.200"), ""),
    "quoted thousands": (CLEAN.replace("1200", '"1,200"'), ""),
    "declared delimiter": ("sep=;\n" + GERMAN, ""),
    "spaces": (CLEAN.replace(",", "   "), ""),
    "padding": (CLEAN.replace(",", " , ").replace("-", "−"), ""),
    "brackets": (CLEAN.replace("-1.5", "(1.5)"), ""),
    "trailing minus": (CLEAN.replace("-1.5", "1.5-"), ""),
    "full width": (CLEAN.replace("1.62", "１．６２"), ""),
    "a damaged byte": (CLEAN.encode() + b"end \xff", "not UTF-8"),
    "titles": ("Class of 2024\nExported,2025\n\n" + CLEAN, "'Class of 2024'"),
    "units": (CLEAN.replace("age\n", "age\n(m),(years)\n"), "(years)"),
    "empty rows": (CLEAN.replace("\n", ",,\n,,,\n\n"), ""),
    "empty cell": (CLEAN + "1.9,\n", "empty cell: line 6"),
    "NA": (CLEAN + "NA,5\n", "empty cell: line 6"),
    "stray text": (CLEAN + "tall,5\n", "'tall' in line 6"),
    "footer": (CLEAN + "Source: the registry\n", "Source"),
    "total": (with_first_column("name,", "a,", "b,", "c,", "d,") + "\nTotal,3.6,1273", "Total"),
    "text column": (with_first_column("name,", '"a, b",', "c,", "d,", "7,"), "'name'"),
    "pandas index": (with_first_column(",", "0,", "1,", "2,", "3,"), "numbers the rows"),
    "R row names": (with_first_column("", "1,", "2,", "3,", "4,"), "numbers the rows"),
    "xlsx": (workbook([["größe", "age"], *VALUES]), ""),
    "xlsx with a cover": (
        workbook([["About"]], [["Title"], [], ["größe", "age"], *VALUES]),
        "sheet",
    ),
}


def parse(contents, **options):
    return parse_table(
        contents.encode() if isinstance(contents, str) else contents, "f", Options(**options)
    )


@pytest.mark.parametrize("form", FORMS)
def test_equals_the_clean_file_and_says_what_it_dropped(form):
    contents, note = FORMS[form]
    table = parse(contents)
    assert (table.columns, table.data.tolist()) == (["größe", "age"], VALUES)
    assert note in " ".join(table.notes) if note else not table.notes


@pytest.mark.parametrize(
    ("text", "options", "columns", "values"),
    [
        ("1.5,2\n3,4", {}, ["column 1", "column 2"], [[1.5, 2], [3, 4]]),
        ("height\n1,5\n2\n2,25", {}, ["height"], [[1.5], [2], [2.25]]),
        ("a,b\n1,5\n2,25", {}, ["a", "b"], [[1, 5], [2, 25]]),
        ("1,5\n2,25", {"decimal": ","}, ["column 1"], [[1.5], [2.25]]),
        ("1,5\n2,25", {"delimiter": ","}, ["column 1", "column 2"], [[1, 5], [2, 25]]),
        ("2023;2024\n1;2", {"header": True}, ["2023", "2024"], [[1, 2]]),
        ("a,a\n1,2", {}, ["a", "a (2)"], [[1, 2]]),
        ("a,b\n1,\n2,3", {"columns": "a"}, ["a"], [[1], [2]]),
        ("a,b\n1,\n2,3", {"missing": "keep"}, ["a", "b"], [[1, np.nan], [2, 3]]),
        ("łódź\n1".encode("cp1250"), {"encoding": "cp1250"}, ["łódź"], [[1]]),
    ],
)
def test_headers_and_options(text, options, columns, values):
    table = parse(text, **options)
    assert table.columns == columns
    np.testing.assert_equal(table.data, values)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("a;b\n1,234;5\n", "'1,234' in line 2 could be 1234 or 1.234"),
        ("1,5\n2,25\n", "one number or two"),
        ("a,b\n1,2\n3,4\n5,6,7\n", "Line 4 has 3 cells"),
        ('a,b\n1,2\n"3,4\n5,6\n7,8\n', "line 3 is not closed"),
        ("a\n1e999\n", "too large"),
        ("a,b\n", "no column of numbers"),
        ("", "empty"),
        (b"PK\x03\x04 cut off", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or password"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(contents, message):
    with pytest.raises(ValueError, match=message):
        parse(contents)


def test_too_large_a_file_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match=r"big\.csv.*20 MiB"):
        dk.read_table(tmp_path / "big.csv")


def test_warns_of_what_it_dropped_and_feeds_the_methods(tmp_path, faithful):
    faithful.assign(who="ranger").to_csv(tmp_path / "f.csv", sep=";", decimal=",")
    with pytest.warns(UserWarning, match="'who'"):
        table = dk.read_table(tmp_path / "f.csv")
    np.testing.assert_equal(table.data, faithful.to_numpy())
    with warnings.catch_warnings(action="error"):
        assert dk.dip_test(table["waiting"]).statistic == dk.dip(faithful["waiting"])
        assert dk.SkinnyDip().fit(table).predict(table).shape == (272,)
    assert dk.plot(dk.trace(dk.UniDip(), table["waiting"])).axes[0].get_xlabel() == "waiting"
    with pytest.raises(ValueError, match=r"Choose from .*eruptions"):
        table["wait"]


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), max_size=20),
    st.sampled_from([",.", ";,", "\t.", "\t,", ";."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_reads_back_what_was_written(rows, marks, encoding):
    rows = [(0.5, 1.0), *rows]
    lines = [f"{a!r}{marks[0]}{b!r}".replace(".", marks[1]) for a, b in rows]
    table = parse("\n".join([f"é{marks[0]}b", *lines]).encode(encoding))
    assert (table.columns, table.data.tolist()) == (["é", "b"], [*map(list, rows)])


@given(st.text('12,;.\t\n\n" a-#', max_size=40), st.sampled_from([None, True, False]))
def test_any_text_gives_a_table_or_a_message(text, header):
    with contextlib.suppress(ValueError):
        table = parse(text, header=header)
        assert np.isfinite(table.data).all()
        assert table.shape[1] == len(set(table.columns))


def with_a_far_row():
    book = zipfile.ZipFile(io.BytesIO(workbook([["a"], [1.5], [3]])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as changed:
        for name in book.namelist():
            changed.writestr(name, book.read(name).replace(b'<row r="3"', b'<row r="99999999999"'))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "1.5," * 5000 + "1\n" + "1.5\n" * 5000, "Line 1 has 5,001 cells"),
        (lambda: "\n" * 4_000_000, "empty ones included"),
        (lambda: "1.5," * 4_000_000, "more than 3,000,000 cells"),
        (with_a_far_row, "more than 3,000,000 cells"),
        (lambda: "a\n1\n" + "1" * 200_000, "A cell in line 3 is too long"),
    ],
)
def test_a_small_file_that_would_be_vast_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        parse(make())


def test_thousands_of_equal_names_are_told_apart():
    table = parse("a," * 20_000 + "a (2)\n" + "1.5," * 20_000 + "1\n")
    assert table.columns[:2] == ["a", "a (2)"]
    assert len(set(table.columns)) == 20_001


def test_a_table_without_any_number_is_refused():
    with pytest.raises(ValueError, match="No numbers are left"):
        parse(",7\n.26\ta\n", missing="keep", header=True, delimiter=".", decimal=",")


def test_an_unnamed_first_column_that_is_not_data_gets_a_clear_message():
    with pytest.raises(ValueError, match="No numbers are left"):
        parse(")\n1\t2581199\n1,7;3\n", missing="keep", header=True, delimiter="1")


def test_a_missing_file_names_the_folder_that_was_searched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileNotFoundError, match=rf"Put it into .*{tmp_path.name}.*'mine\.csv'"):
        dk.read_table("mine.csv")
