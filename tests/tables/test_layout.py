"""Headers, footers and gaps, as the values show them."""

import re

import numpy as np
import pytest

from tests.support import slow_except
from tests.tables.test_reader import parse, workbook

HEIGHTS = np.random.default_rng(0).normal(171, 9, 60).round(1)
STATISTICS = {
    "sum": np.sum,
    "mean": np.mean,
    "median": np.median,
    "deviation": lambda x: np.std(x, ddof=1),
    "variance": np.var,
    "minimum": np.min,
    "maximum": np.max,
    "quartile": lambda x: np.quantile(x, 0.75),
    "count": len,
}


def names(n):
    return [f"{'BDFGHKLMNPRST'[i % 13]}{'aeiou'[i // 13 % 5]}{'nls'[i // 65]}a" for i in range(n)]


def german(label, *values):
    return ";".join([label, *(f"{value:.10g}".replace(".", ",") for value in values)])


ROWS = [*map(german, names(60), HEIGHTS)]


def read(*lines, **options):
    return parse("\n".join(lines), **options)


def assert_clean(table):
    assert (table.columns, table["Name"].tolist()) == (["Größe"], names(60))
    np.testing.assert_equal(table.data[:, 0], HEIGHTS)


@pytest.mark.parametrize("titles", [["Messung;2024"], ["Jahr;2024", "Version;3"], ["Lauf;7", ""]])
def test_a_title_with_a_number_is_not_data(titles):
    assert_clean(read(*titles, "Name;Größe", *ROWS))


def test_a_title_whose_number_could_be_data_is_a_doubt_that_header_settles():
    assert "header=True" in read("Raum;170", "Name;Größe", *ROWS).notes[0]
    assert_clean(read("Raum;170", "Name;Größe", *ROWS, header=True))


def test_years_over_other_values_are_names():
    rows = [f"{name},{x},{x + 1}" for name, x in zip(names(60), HEIGHTS, strict=True)]
    table = read("country,2019,2020", *rows)
    assert (table.columns, len(table), [*table.text]) == (["2019", "2020"], 60, ["country"])
    assert "header=False" in table.notes[0]
    assert len(read("country,2019,2020", *rows, header=False)) == 61


@pytest.mark.parametrize(
    ("first", "row"),
    [("land,2019", "a,{}.5"), ("land,2019,2020", "a,20{0}0,1{0}99"), ("0,1,2", "{0}.5,0.{0},2")],
)
def test_other_names_that_are_numbers_are_a_doubt(first, row):
    lines = [first, *map(row.format, range(10))]
    assert "line 1 for data" in read(*lines).notes[0]
    assert len(read(*lines, header=True)) == 10


@pytest.mark.parametrize("first", ["Anna;k.A.", "Anna;n/d", "Anna;<5", "Bana;fehlt"])
def test_a_first_row_with_a_gap_is_a_doubt_that_header_settles(first):
    assert "header=False" in read(first, *ROWS).notes[0]
    table = read(first, *ROWS, header=False, missing="keep")
    np.testing.assert_equal(table.data[:, 0], [np.nan, *HEIGHTS])


def test_text_that_recurs_among_the_numbers_is_no_name_unless_the_header_is_repeated():
    table = read("Anna;fehlt", *ROWS[:9], "Ben;fehlt", *ROWS[9:], missing="keep")
    assert (table.columns, len(table)) == (["column 2"], 62)
    assert_clean(read("Name;Größe", *ROWS[:9], "Name;Größe", *ROWS[9:], missing="keep"))


@pytest.mark.parametrize("gap", ["Ben;", "Ben", "Ben;k.A."])
@pytest.mark.parametrize("at", [0, 30, 60])
def test_a_name_without_a_number_is_a_gap(gap, at):
    table = read("Name;Größe", *ROWS[:at], gap, *ROWS[at:], missing="keep")
    assert (table.columns, table["Name"][at]) == (["Größe"], "Ben")
    np.testing.assert_equal(table.data[:, 0], np.insert(HEIGHTS, at, np.nan))


@pytest.mark.parametrize("remark", ["Quelle: Amt;", "Alle Angaben ohne Gewähr;", "\nEnde;"])
def test_a_remark_is_no_gap(remark):
    assert_clean(read("Name;Größe", *ROWS, remark, missing="keep"))


@pytest.mark.parametrize("letters", ["NS", "SN", "EW", "WE"])
def test_letters_that_are_signs_are_not_stripped(letters):
    cells = [f"{10.5 + i} {letters[i == 7]}" for i in range(60)]
    table = read("place,x", *(f"{cell},{x}" for cell, x in zip(cells, HEIGHTS, strict=True)))
    assert (table.columns, table["place"].tolist()) == (["x"], cells)


def test_columns_of_unequal_length_name_the_way_to_a_whole_one():
    lines = ["short,long", *(f"{x if i < 20 else ''},{x}" for i, x in enumerate(HEIGHTS))]
    assert "columns='long'" in read(*lines).notes[0]
    np.testing.assert_equal(read(*lines, columns="long").data[:, 0], HEIGHTS)
    np.testing.assert_equal(read(*lines, columns="short").data[:, 0], HEIGHTS[:20])


@pytest.mark.parametrize(
    "labels", [("Mittelwert", "Median", "Standardabweichung"), ("平均", "中央値", "標準偏差")]
)
@pytest.mark.parametrize("decimals", [1, 2, 6])
def test_a_footer_in_any_language(labels, decimals):
    values = np.round([HEIGHTS.mean(), np.median(HEIGHTS), HEIGHTS.std(ddof=1)], decimals)
    assert_clean(read("Name;Größe", *ROWS, *map(german, labels, values)))
    rows = [*zip([*names(60), *labels], [*HEIGHTS.tolist(), *values.tolist()], strict=True)]
    assert_clean(parse(workbook([["Name", "Größe"], *rows])))


def test_an_infinite_last_row_is_no_statistic():
    with pytest.raises(ValueError, match="one unit"):
        read("x", "1 g", "2 g", "3 g", "1e999")


@pytest.mark.parametrize("last", ["Total;180,2", "Total;"])
def test_a_label_alone_makes_no_footer_but_a_doubt(last):
    table = read("Name;Größe", *ROWS, last, missing="keep")
    assert (table["Name"][-1], doubted(table)) == ("Total", [62])


def doubted(table):
    notes = [note for note in table.notes if note.startswith("Kept as data")]
    return [*map(int, re.findall(r"(\d+) \('", "".join(notes)))]


@pytest.mark.parametrize("other", ["Tavoite;9000", "Vuosi;2024"])
@pytest.mark.parametrize("comes_first", [False, True])
def test_a_row_that_is_no_statistic_does_not_hide_a_sum(other, comes_first):
    footer = [german("Yhteensä", HEIGHTS.sum()), other][:: -1 if comes_first else 1]
    table = read("Name;Größe", *ROWS, *footer)
    assert table["Name"].tolist() == [*names(60), other.split(";")[0]]
    assert doubted(table) == [63 - comes_first]


@pytest.mark.parametrize("total", [HEIGHTS.sum() * 1.07, HEIGHTS.sum() * 0.9, 10_000])
def test_a_sum_that_is_off_is_a_doubt(total):
    assert doubted(read("Name;Größe", *ROWS, german("Yhteensä", round(total, 1)))) == [62]


def test_a_weighted_mean_that_is_set_apart_is_a_doubt():
    mean = german("Keskiarvo", np.average(HEIGHTS, weights=range(60)).round(1))
    assert doubted(read("Name;Größe", *ROWS, "", mean)) == [63]


def test_a_mean_that_was_cut_short_or_taken_before_rounding():
    cut = np.floor(HEIGHTS.mean() * 1000) / 1000
    for mean in (cut, cut + 0.004):
        assert_clean(read("Name;Größe", *ROWS, german("Keskiarvo", mean)))


def test_a_sum_beside_a_rate():
    rows = [f"{row};{i % 7},5" for i, row in enumerate(ROWS)]
    assert len(read("Name;Größe;Rate", *rows, german("Yhteensä", HEIGHTS.sum(), 5.1))) == 60


def test_a_row_of_percentages_is_no_gap():
    footer = ["Osuus;100%", german("Yhteensä", HEIGHTS.sum())]
    assert_clean(read("Name;Größe", *ROWS, *footer, missing="keep"))


def test_a_last_value_that_is_the_median_by_chance_is_not_dropped_with_the_footer():
    x = np.r_[np.random.default_rng(0).poisson(4, 59), 4]
    table = read("Name;x", *map(german, names(60), x), german("Keskiarvo", x.mean().round(2)))
    np.testing.assert_equal(table.data[:, 0], x)


def test_a_lone_mean_that_could_be_data_is_kept_with_a_doubt():
    table = read("Name;Größe", *ROWS, mean := german("Moyenne", HEIGHTS.mean().round(1)))
    assert (len(table), "line 62 ('Moyenne" in table.notes[0]) == (61, True)
    assert_clean(read("Name;Größe", *ROWS, "", mean))


def test_a_footer_does_not_depend_on_the_columns_asked_for():
    rows = [
        german(name, x, i % 3) for i, (name, x) in enumerate(zip(names(60), HEIGHTS, strict=True))
    ]
    lines = ["Name;Größe;Art", *rows, german("Ø", HEIGHTS.mean(), 1)]
    assert len(read(*lines)) == len(read(*lines, columns="Art")) == 60


def test_footers_of_random_statistics_are_dropped_and_no_data_with_them():
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(200):
        n, width = rng.integers(15, 150), rng.integers(1, 4)
        X = rng.lognormal(rng.uniform(2, 6), rng.uniform(0.1, 0.6), (n, width))
        X = X.round(rng.integers(3))
        kinds = [rng.choice(["sum", "mean"]), *rng.choice([*STATISTICS][2:], 2, replace=False)]
        footer = [german(k, *(round(STATISTICS[k](x), 3) for x in X.T)) for k in kinds]
        rows = [german(name, *row) for name, row in zip(names(n), X, strict=True)]
        table = read(";".join("wxyz"[: width + 1]), *rows, *footer, decimal=",")
        wrong += not np.array_equal(table.data, X)
    assert wrong <= 2


@pytest.mark.parametrize("width", slow_except([1, 2, 3], 1))
def test_ordinary_last_rows_of_small_whole_numbers_are_kept(width):
    rng, dropped, doubts = np.random.default_rng(width), 0, 0
    for _ in range(400):
        X = rng.integers(0, rng.choice([2, 4, 6, 11]), (rng.integers(3, 16), width))
        rows = [german(name, *row) for name, row in zip(names(len(X)), X, strict=True)]
        table = read(";".join("wxyz"[: width + 1]), *rows)
        dropped += len(table) < len(X)
        doubts += bool(doubted(table))
    assert dropped <= 1
    assert doubts <= 4


def test_a_footer_labelled_in_a_column_of_numbered_ids():
    rows = [german(f"{101 + i}", x) for i, x in enumerate(HEIGHTS)]
    footer = [german(k, round(STATISTICS[k](HEIGHTS), 1)) for k in ("mean", "median", "deviation")]
    np.testing.assert_equal(read("ID;x", *rows, *footer, columns="x").data[:, 0], HEIGHTS)


@pytest.mark.parametrize(
    "lines", [("x", "about 170", "171", "168"), ("Name;x", "Ben;fehlt", *ROWS)]
)
def test_two_rows_that_could_each_be_the_names_are_a_doubt(lines):
    assert "line 1 could be them" in read(*lines).notes[0]


def test_infinity_is_no_name():
    assert read("x", "inf", "171", "168").columns == ["x"]
