"""Downloading her table with labels."""

import io
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import dipkit as dk
from tests.tables.test_reader import parse, workbook
from tests.widgets.using import ask, do, drag_all_between

X = np.random.default_rng(0).normal(np.repeat([10, 30], 40)).round(2)
HERS = "id;who;x\n" + "".join(f"{i:03};A;{x}\n" for i, x in enumerate(X)).replace(".", ",")
HERS += "080;A;\n"


def download(widget):
    with mock.patch.object(widget, "send") as send:
        do(widget, "save", format="table")
    message, (contents,) = send.call_args.args
    return message["name"], contents


def her_file_with(labels):
    return "".join(map("{};{}\n".format, HERS.splitlines(), ["cluster", *labels, ""])).encode()


def test_the_explorer_gives_her_file_with_the_labels_of_the_run_on_show():
    w = dk.explore(dk.TailoredDip(), parse(HERS)["x"])
    own = download(w)
    assert own == ("f-labelled.csv", her_file_with(w.trace.result.labels_))
    assert (w.index, w._frame["note"]) == (0, "Saved your file with this run's labels.")
    do(w, "decision")
    w.overrule()
    assert own[1] != download(w)[1] == her_file_with(w.trace.result.labels_)


def test_a_workbook_stays_one_and_a_name_that_is_taken_is_numbered():
    table = parse(workbook([["cluster"], *X[:, None].tolist()]))
    name, contents = download(dk.explore(dk.UniSplit(), table))
    assert (name, parse(contents).columns) == ("f-labelled.xlsx", ["cluster", "cluster (2)"])


def test_edited_data_and_data_from_no_file_are_called_so():
    w = dk.explore(dk.TailoredDip(), parse(HERS)["x"], edit=True)
    drag_all_between(w, 20, 40, [5, 0])
    name, contents = download(w)
    assert (name, "not your file's rows" in w._frame["note"]) == ("edited-points.csv", True)
    np.testing.assert_equal(parse(contents).data, np.c_[w.data, w.trace.result.labels_])
    w = dk.explore(dk.UniSplit(), pd.Series(X, [f"p{i}" for i in range(80)], name="x"))
    frame = pd.read_csv(io.BytesIO(download(w)[1]))
    assert (frame.iloc[-1].tolist(), "no file" in w._frame["note"]) == (["p79", X[-1], 1], True)


def test_each_of_several_clusterings_has_a_column():
    w = dk.explore(dk.NrKMeans([2, 2], random_state=0), np.c_[X, np.roll(X, 20)])
    np.testing.assert_equal(parse(download(w)[1]).data[:, 2:], w.trace.result.labels_)


@pytest.mark.parametrize(
    ("make", "cause"), [(lambda: dk.explore(dk.dip_test, X), "no labels"), (dk.Sketchpad, "empty")]
)
def test_nothing_to_save(make, cause):
    assert cause in ask(make(), "save", format="table")


def test_the_sketchpad_keeps_her_file_until_a_point_is_edited():
    pad, expected = dk.Sketchpad(), her_file_with(dk.TailoredDip().fit_predict(X))
    do(pad, "load", [HERS.encode()], name="hers.csv")
    assert download(pad) == ("hers-labelled.csv", expected)
    assert download(dk.explore(dk.TailoredDip(), pad))[1] == expected
    drag_all_between(pad, 20, 40, [1, 0])
    assert download(pad)[0] == "edited-points.csv"
    pad.undo()
    assert download(pad)[1] == expected


def test_the_sketchpad_clusters_along_its_axis():
    pad = dk.Sketchpad(data=np.c_[X, np.roll(X, 20)])
    pad.angle = 90
    saved = parse(download(pad)[1])
    assert saved.columns == ["x", "y", "cluster"]
    assert [saved[saved["cluster"] == k]["y"].data.mean().round(-1) for k in (0, 1)] == [10, 30]


def test_the_sketchpad_still_has_her_file_when_its_cell_is_run_again(tmp_path):
    (path := tmp_path / "hers.csv").write_text(HERS)
    dk.Sketchpad(file=path).angle = 30
    pad = dk.Sketchpad(file=path)
    expected = her_file_with(dk.TailoredDip().fit_predict(X))
    assert (pad.angle, download(pad)) == (30, ("hers-labelled.csv", expected))


def test_edited_points_keep_their_ids(tmp_path):
    (path := tmp_path / "hers.csv").write_text(HERS)
    drag_all_between(dk.Sketchpad(file=path), 20, 40, [1, 0])
    saved = parse(download(dk.Sketchpad(file=path))[1])
    np.testing.assert_allclose(saved[["id", "x"]].data, np.c_[range(80), X + (X > 20)])
