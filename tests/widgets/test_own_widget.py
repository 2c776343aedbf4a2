"""The user's own code in the widgets."""

import itertools
import re
from typing import Literal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import cluster
from sklearn.datasets import make_moons

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.widgets import runs
from tests import own_code
from tests.own_code import everything, modes, two_means
from tests.support import AWKWARD, AWKWARD_MATRICES, HOSTILE_NAMES, check_drawn, check_scene
from tests.widgets.using import ask, do, drag_all_between, open_questions, panels

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NO_SUCH_DECISION = "The code ran again, but did not come to this decision."


@pytest.fixture
def three():
    return dk.datasets.make_modes((0, 7, 14), sizes=(100, 150, 100), random_state=0)[0]


def check_pictures(run):
    for step in run:
        assert step.text
        check_scene(lesson_of(step).scene(step))


@pytest.mark.parametrize("d", [1, 2, 5])
def test_every_part_is_drawn_in_any_dimension(d, rng, draw):
    run = dk.trace(everything, rng.normal(size=(80, d)))
    check_pictures(run)
    labels = {
        mark.label for step in run for p in lesson_of(step).scene(step).panels() for mark in p.marks
    }
    assert {"intervals", "highlighted", "centers", "radius", "edges", "bell", "label 1"} <= labels
    assert run[-1].kind == "done"
    for step in run if draw else ():
        check_drawn(step)


@pytest.mark.parametrize("name", [*AWKWARD, *AWKWARD_MATRICES])
def test_awkward_data_can_be_drawn(name):
    with np.errstate(all="ignore"):
        run = dk.trace(everything, np.array((AWKWARD | AWKWARD_MATRICES)[name], float))
    check_pictures(run)


@settings(max_examples=60)
@given(st.integers(1, 3), st.lists(st.floats(), min_size=6, max_size=6))
def test_the_numbers_of_code_that_has_diverged_can_be_drawn(d, numbers):
    def diverged(X):
        pairs, places = np.reshape(numbers, (3, 2)), np.resize(numbers, (2, d))
        dk.show("A.", centers=places, radius=numbers[0], edges=[places], cuts=numbers, a=numbers[1])
        dk.show("B.", direction=places[0], intervals=pairs, curve=pairs.T, a=numbers[2])
        dk.show("C.", intervals=[np.resize(numbers, (d, 2))], curve=numbers, cuts={0: numbers})

    run = dk.trace(diverged, np.random.default_rng(0).normal(size=(50, d)))
    assert run[-1].kind == "done"
    check_pictures(run)


def test_dbscan_and_agglomerative_clustering_agree_with_scikit_learns():
    X = make_moons(120, noise=0.05, random_state=0)[0]
    for mine, theirs in [
        (own_code.dbscan, cluster.DBSCAN(0.25)),
        (own_code.agglomerative, cluster.AgglomerativeClustering(linkage="single")),
    ]:
        assert (
            "group all 120 points alike" in dk.compare([mine, theirs], X)._overview._frame["text"]
        )
        check_pictures(dk.trace(mine, X)[::20])


def test_keyword_arguments_get_controls_that_keep_their_types(three):
    def tuned(x, k=2, rate=0.5, fast=True, how="a", to: Literal["l", "r"] = "l", at=None, f=len):
        return [k, rate, fast, "b" if how == "b" else how, to, at]

    widget = dk.explore(tuned, three)
    kinds = {control["name"]: control["kind"] for control in widget._frame["controls"]}
    assert [*kinds.values()] == ["slider", "slider", "menu", "menu", "menu", "field"]
    for name, value in [("k", "4"), ("rate", "2"), ("at", "(1, 2)")]:
        do(widget, "choose", name=name, value=value)
    for name, choice in [("fast", 0), ("how", 0), ("to", 1)]:
        do(widget, "choose", name=name, choice=choice)
    assert repr(widget.trace.result) == "[4, 2.0, False, 'b', 'r', (1, 2)]"


def test_an_edit_and_a_parameter_keep_her_place(three):
    widget = dk.explore(two_means, three, edit=True)
    widget.index = 2
    drag_all_between(widget, 10, 20, [30, 0])
    assert widget.index == 2
    np.testing.assert_array_equal(widget.trace.result, widget.data > 20)
    widget.index = -1
    do(widget, "choose", name="rounds", value="0")
    assert widget._frame["failed"]
    assert widget._frame["note"] == "rounds 10 to 0: the run ends with no result, not 2 clusters."
    assert not widget._frame["doubt"]


def test_overruling_and_both_quizzes_work(three):
    for mode, method in itertools.product(("quiz", "practice"), (two_means, modes)):
        widget = dk.explore(method, three, **{mode: True})
        for question in open_questions(widget):
            assert "code answers" not in widget._frame["text"]
            do(widget, "guess", guess=list(question.solution.truth))
        assert widget.score.correct == widget.score.answered > 0
    widget = dk.explore(modes, three)
    widget.next()
    widget.overrule()
    widget.index = -1
    assert "own run finds 3 clusters, and this one 1 cluster" in widget._frame["branch"]


def test_unseeded_randomness_is_named_and_breaks_nothing(three, monkeypatch):
    monkeypatch.setattr(runs, "_MOST_RUNS", 0)
    calls = itertools.count()

    def fickle(x, k=1):
        for _ in range(2 + 3 * (next(calls) % 3)):
            dk.ask("Again?", True, centers=np.random.default_rng().choice(x, k))

    widget = dk.explore(fickle, three)
    widget.next()
    widget.overrule()
    assert "seed" in widget._frame["doubt"]
    for k in range(2, 8):
        do(widget, "last")
        do(widget, "back")
        assert ask(widget, "overrule") in ("", f"That did not work: {NO_SUCH_DECISION}")
        do(widget, "choose", name="k", value=str(k))
    while widget._frame["undo"]:
        do(widget, "undo")
    assert widget.index == 0


def test_her_text_and_source_stay_text_in_files(three, tmp_path):
    def hostile(x):
        dk.show("</script><img src=x onerror=alert(1)>", **dict.fromkeys(HOSTILE_NAMES, 1))
        dk.ask(HOSTILE_NAMES[1], True, curve=dict.fromkeys(HOSTILE_NAMES, (1, 2)))

    widget = dk.explore(hostile, three)
    for _ in range(2):
        widget.next()
        assert "<img src=x" not in widget.to_html(tmp_path / "run.html").read_text("utf-8")
        assert "<img" not in widget.save(tmp_path / "step.svg").read_text("utf-8")


def test_a_sketchpads_table_reaches_her_code_as_an_array(faithful):
    widget = dk.explore(two_means, dk.Sketchpad(data=faithful["waiting"]))
    np.testing.assert_array_equal(widget.trace.result, two_means(faithful["waiting"].to_numpy()))


def test_comparing_finds_the_bug_in_her_unidip(three):
    def buggy(x, alpha=0.05):
        def search(x):
            test = dk.dip_test(x)
            low, high = test.modal_interval
            if not test.unimodal and len(x) > 4:
                search(x[(x > low) & (x < high)])

        search(np.sort(x))

    for reference in (modes, dk.UniDip()):
        shown = dk.compare([buggy, reference], three)
        frame = shown._overview._frame
        assert "They first part at decision 2: the first tests" in frame["text"]
        mine, theirs = (int(re.search(r"(\d+) (values|points)", s)[1]) for s in frame["sides"])
        assert (frame["tab"], mine + 2) == ("Where they part", theirs)
        assert [explorer.index for explorer in shown.explorers] == [2, 2]


def test_right_code_does_not_part_and_a_wrong_picture_is_named(three):
    def by_medians(x):
        centers = np.quantile(x, [0.1, 0.9])
        dk.show("Start.", centers=centers)
        dk.ask("Did a centre move?", False)

    assert "part" not in dk.compare([two_means, two_means], three)._overview._frame["text"]
    overview = dk.compare([by_medians, two_means], three)._overview
    assert overview._frame["text"].endswith(
        "decision 1: they give different answers. Already step 2 shows different centers."
    )
    do(overview, "tab", name="Results")
    assert overview._frame["sides"] == []
    assert panels(overview)


def scene_of(function, X):
    step = dk.trace(function, X)[1]
    return lesson_of(step).scene(step)


@pytest.mark.parametrize(("names", "cells"), [("a", [1, 1]), ("abc", [1, 1]), ("abcd", [2])])
def test_a_few_numbers_go_under_the_picture_and_leave_it_its_width(three, names, cells):
    scene = scene_of(lambda x: dk.show("A.", **dict.fromkeys(names, 1)), three)
    assert [len(row.cells) for row in scene.rows] == cells
    assert scene.panels()[-1].marks[0].texts == [f"{name} = 1" for name in names]


def test_a_mixture_keeps_its_colour_when_part_of_it_is_off_the_grid(three):
    grid = np.linspace(-5, 20, 50)
    heights = {"a": 0.01, "b": 0.02, "both": 0.03}
    curves = {name: (grid, np.full(50, height)) for name, height in heights.items()}
    (panel,) = scene_of(lambda x: dk.show("A.", curve=curves), three).panels()
    assert [mark.color for mark in panel.marks if mark.label in curves] == [0, 1, "ink"]


def test_a_curve_that_cannot_be_drawn_is_named(three):
    scene = scene_of(lambda x: dk.show("A.", curve={"a": [1, 2], "b": [np.nan] * 2}), three)
    assert scene.panels()[0].title == "The data: NaN in curve"


def test_an_edge_with_far_ends_keeps_its_course(rng):
    steep = [[(-1, -1e9), (4, 4e9)]]
    (panel,) = scene_of(lambda X: dk.show("A.", edges=steep), rng.normal(size=(50, 2))).panels()
    (edge,) = (mark for mark in panel.marks if mark.label == "edges")
    np.testing.assert_allclose([edge.x0, edge.x1], 0, atol=1e-3)
    assert edge.y0 < -100 < 100 < edge.y1


def test_a_density_stands_out_from_bars_of_its_colour(three):
    grid = np.linspace(-5, 20, 50)
    halves = dict.fromkeys("ab", (grid, np.full(50, 0.02)))
    (panel,) = scene_of(lambda x: dk.show("A.", labels=x > 3, curve=halves), three).panels()
    opacities = {mark.label: mark.opacity for mark in panel.marks}
    assert opacities["label 0"] < 0.5 < opacities["a"]


def test_other_values_are_not_called_the_data(three):
    def title(change):
        return scene_of(lambda x: dk.show("A.", data=change(x)), three).panels()[0].title

    assert [*map(title, (np.sort, np.abs))] == ["The data", "The data, transformed"]
    assert title(lambda x: x[:9]) == "9 points"


def test_a_cut_of_a_part_does_not_cross_the_other_points(rng):
    X = rng.random((200, 2))
    panel = scene_of(lambda X: dk.show("A.", data=X[X[:, 0] < 0.3], cuts={1: 0.5}), X).panels()[0]
    (cut,) = (mark for mark in panel.marks if mark.label == "cuts")
    np.testing.assert_allclose([sorted(cut.x), cut.y], [[0, 0.3], [0.5, 0.5]], atol=0.06)


def test_a_comparison_shows_the_error_of_a_run_that_breaks_off(three):
    frame = dk.compare({"mine": lambda x: 1 / 0, "theirs": two_means}, three)._overview._frame
    assert frame["text"].startswith("mine finds no result;")
    assert "ZeroDivisionError" in frame["sides"][0]
