import csv

import numpy as np
import pandas as pd
import pytest

import dipkit as dk
from tests.support import HOSTILE_NAMES
from tests.widgets.using import ask, canvas, do

TABLE = b"ID;height;who\n" + b"".join(b"%d;%d,5;Ann\n" % (i, 150 + i % 7) for i in range(1, 31))


def choose(pad, name, choice):
    control = next(control for control in pad._frame["controls"] if control["name"] == name)
    do(pad, "choose", name=name, choice=control["choices"].index(choice))


def test_a_sketch_is_tested_along_its_axis_and_undone_by_strokes():
    pad = dk.Sketchpad(2)
    for x in (2, 8):
        do(pad, "brush", path=[[x, 5]] * 20, reach=[0.3, 0.3])
    assert f"dip = {dk.dip(pad.data[:, 0]):.3g}" in repr(pad)
    pad.angle = 90
    assert f"dip = {dk.dip(pad.data[:, 1]):.3g}" in repr(pad)
    pad.clear()
    assert len(pad.data) == 0
    for _ in range(3):
        pad.undo()
    assert (pad.data.shape, pad.angle) == ((80, 2), 0)
    assert pad.data[:, 0].max() < 5


def test_single_points_are_placed_on_a_canvas_to_scale():
    pad = dk.Sketchpad(2)
    do(pad, "add", path=[[1, 2]])
    assert pad.data.tolist() == [[1, 2]]
    assert canvas(pad)["equal"]


def test_it_starts_from_a_copy_of_data(faithful):
    assert dk.Sketchpad(data=faithful).data.columns == ["eruptions", "waiting"]
    pad = dk.Sketchpad(data=(mine := np.array([1.0, 2, 8])))
    do(pad, "select", box=[[0, 0], [3, 0]])
    do(pad, "move", selection=True, by=[1, 0])
    assert (pad.data.tolist(), mine.tolist()) == ([2, 3, 8], [1, 2, 8])


@pytest.mark.parametrize("data", [["a", "b"], [1, np.inf], np.ones((2, 2, 2))])
def test_bad_data_change_nothing(data):
    pad = dk.Sketchpad(data=[1, 2])
    with pytest.raises((ValueError, TypeError), match="data"):
        pad.data = data
    assert pad.data.tolist() == [1, 2]


def test_explore_and_compare_take_it():
    pad = dk.Sketchpad()
    with pytest.raises(ValueError, match="The Sketchpad is empty"):
        dk.explore(dk.UniDip(), pad)
    pad.data = [1, 2, 8, 9]
    assert dk.explore(dk.dip_test, pad).trace.result.statistic == dk.dip([1, 2, 8, 9])
    assert dk.compare([dk.UniDip()], pad).explorers[0].data.tolist() == [1, 2, 8, 9]


def test_a_table_opens_on_a_measurement_and_comes_back_after_clearing():
    pad = dk.Sketchpad(data=[1, 2])
    do(pad, "load", [TABLE], name="people.csv")
    pad.clear()
    pad.undo()
    assert (pad.data.columns, len(pad.data)) == (["height"], 30)


@pytest.mark.parametrize(
    ("contents", "option", "choice", "values"),
    [
        (b"a;b\n1,234;5\n2,345;7", "decimal", ",", [1.234, 2.345]),
        ("длина\n1\n2.5".encode("cp1251"), "encoding", "cp1251", [1, 2.5]),
        (b"2020\n1.5\n2.5", "header", "True", [1.5, 2.5]),
    ],
)
def test_it_has_the_controls_that_its_messages_name(contents, option, choice, values):
    pad = dk.Sketchpad()
    do(pad, "load", [contents], name="mine.csv")
    assert option == "header" or f"{option}=" in pad._frame["problem"] + pad._frame["notes"]
    choose(pad, option, choice)
    assert (np.ravel(pad.data).tolist(), pad._frame["problem"]) == (values, "")


def test_a_file_keeps_the_drawing_to_the_last_digit(tmp_path):
    pad = dk.Sketchpad(data=[1, 2], file=tmp_path / "drawing.csv")
    pad.dimensions = 2
    do(pad, "brush", path=[[3, 4]], reach=[1, 1])
    pad.angle = 30
    again = dk.Sketchpad(data=[1, 2], file=tmp_path / "drawing.csv")
    assert (again.dimensions, again.angle) == (2, 30)
    np.testing.assert_array_equal(again.data, pad.data)
    with pytest.warns(UserWarning, match="line 1"):
        np.testing.assert_array_equal(dk.read_table(tmp_path / "drawing.csv").data, pad.data)


def test_a_file_keeps_an_upload_with_its_text_as_text(tmp_path):
    names, texts = [*HOSTILE_NAMES, "=1+1"], ["=cmd()", "'quoted", "two\nlines, with a comma"]
    table = pd.DataFrame(dict(zip(names, [[0.5, -2, 7], [1.5, 0, 1], texts], strict=True)))
    pad = dk.Sketchpad(2, file=tmp_path / "kept.csv")
    do(pad, "load", [table.to_csv(index=False).encode()], name="mine.csv")
    again = dk.Sketchpad(2, file=tmp_path / "kept.csv").data
    assert again.to_pandas().to_dict("list") == pad.data.to_pandas().to_dict("list")
    with (tmp_path / "kept.csv").open(newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]


def test_her_own_table_is_never_written_to(tmp_path):
    (tmp_path / "people.csv").write_bytes(TABLE)
    do(dk.Sketchpad(file=tmp_path / "people.csv"), "add", path=[[140, 1]])
    assert (tmp_path / "people.csv").read_bytes() == TABLE
    assert np.ravel(dk.Sketchpad(file=tmp_path / "people.csv").data)[-1] == 140


def test_a_damaged_or_replaced_file_is_named_and_left_alone(tmp_path):
    path = tmp_path / "drawing.csv"
    do(pad := dk.Sketchpad(file=path), "add", path=[[1, 1]])
    path.write_text(damaged := path.read_text() + "1,2,3\n")
    with pytest.raises(ValueError, match=r"drawing\.csv.*row 2"):
        dk.Sketchpad(file=path)
    assert path.read_text() == damaged
    path.write_text("my essay")
    assert "holds something else" in ask(pad, "add", path=[[2, 1]])
    assert path.read_text() == "my essay"
    with pytest.raises(ValueError, match="folder that exists"):
        dk.Sketchpad(file=tmp_path / "nowhere" / "drawing.csv")
