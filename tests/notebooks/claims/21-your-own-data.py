from pathlib import Path

import numpy as np
import pytest

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def try_it(pad, bumps):
    assert np.array_equal(pad.data, bumps) and not dk.dip_test(pad.data).unimodal
    pad.data = np.r_[bumps, np.random.default_rng(0).uniform(3.3, 6.7, 100)]
    assert dk.dip_test(pad.data).unimodal
    pad.undo()


@claim()
def what_is_read(table, waits):
    assert list(table.columns) == ["eruption", "wait"]
    assert waits.tolist() == dk.datasets.load_faithful().data[:, 1].tolist()


@claim()
def units_and_text(table):
    assert "'min' from 'wait'" in " ".join(table.notes)
    assert list(table.text) == ["kind"]


@claim()
def notes_name_lines(table, lines):
    assert str(len(lines)) in table.notes[-1]


@claim()
def nothing_towers(waits):
    assert "heaped" not in str(dk.TailoredDip().fit(waits).ties_)
    assert 40 < waits.min() < waits.max() < 100


@claim()
def clusters_match_the_text(kinds):
    assert [set(kinds[label]) for label in (0, 1, -1)] == [{"short"}, {"long"}, {"short", "long"}]


@claim()
def her_file_comes_back(saved, saved_lines, lines, model):
    assert saved.samefile(Path.cwd() / "geyser-labelled.csv")
    new = ["cluster", *model.labels_]
    assert saved_lines[:-1] == [lines[0], *map("{};{}".format, lines[1:], new)]


@claim()
def a_dropped_row_stays(saved_lines):
    assert saved_lines[-1] == "long;4,1;;"


@claim()
def the_original_is_safe(table, model):
    with pytest.raises(ValueError, match="file that was read"):
        table.save("geyser-example.csv", cluster=model.labels_)


@claim("0.01")
def moderate_evidence(by_level, in_parts, in_one_mode):
    assert in_one_mode[1] >= 196
    assert by_level == {0.1: 2, 0.05: 2, 0.01: 1}
    assert 10 < in_parts[1] < in_parts[2]


@claim()
def the_drawing_lasts(pad):
    pad.data = [1.0, 2.0, 8.0]
    again = dk.Sketchpad(file="my-drawing.csv").data
    pad.undo()
    assert np.ravel(again).tolist() == [1, 2, 8]


@claim()
def a_file_is_looked_for_beside_the_notebook(table):
    with pytest.warns(dk.DipkitWarning, match="Dropped"):
        assert dk.read_table(Path.cwd() / "geyser-example.csv").notes == table.notes
    with pytest.raises(FileNotFoundError):
        dk.read_table("mine.csv")


@claim()
def the_page_can_be_found(page):
    assert page.samefile(Path.cwd() / "my-run.html")


@claim()
def the_methods_differ(model, waits):
    assert (model.n_clusters_, dk.UniSplit().fit(waits).n_clusters_) == (2, 1)


@claim(exercise=1)
def a_small_group(found):
    assert found == [1, 2]


@claim(exercise=2)
def a_code_for_missing(before_and_after, heights):
    assert before_and_after == (2, 1)
    with pytest.warns(dk.DipkitWarning, match="rows at 0"):
        assert dk.TailoredDip().fit(heights).intervals_[0].tolist() == [0, 0]


@claim(exercise=3)
def rounding_matters(pvalues):
    assert max(pvalues["eruption", "keep"], pvalues["eruption", "spread"]) <= 1e-4
    assert pvalues["wait", "spread"] > 3 * pvalues["wait", "keep"]
