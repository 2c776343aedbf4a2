"""Changing a parameter or the data, and what stays as it was."""

import warnings

import numpy as np
import pandas as pd
import pytest

import dipkit as dk
from dipkit.widgets import base
from tests.support import BAD_SAMPLES, METHODS, arguments, quick
from tests.widgets.using import ask, canvas, do, dots, drag_all_between, panels, reach


@pytest.fixture
def waiting(faithful):
    return dk.explore(dk.TailoredDip(), faithful["waiting"])


@pytest.fixture
def bumps(rng):
    return np.r_[rng.normal(0, 1, 100), rng.normal(10, 1, 100)]


def test_a_control_keeps_the_decision_and_the_zoom_and_says_what_changed(waiting):
    waiting.next()
    do(waiting, "zoom", zoom={"x": [50, 70]})
    do(waiting, "choose", name="alpha", value="0.01")
    assert (waiting.index, panels(waiting)[0]["x"]["limits"]) == (1, [50, 70])
    assert waiting._frame["note"] == (
        "alpha 0.05 to 0.01: this test no longer rejects, and the run ends with 1 cluster, not 2."
    )
    waiting.undo()
    assert (waiting.params["alpha"], waiting._frame["note"]) == (0.05, "")


def test_a_verdict_that_turns_back_is_told_as_new(waiting):
    waiting.next()
    for alpha in ("0.01", "0.05"):
        do(waiting, "choose", name="alpha", value=alpha)
    assert waiting._frame["note"].startswith("alpha 0.01 to 0.05: this test now rejects, and")


def test_an_answer_that_turns_is_told_as_new(bumps):
    def wide(x, least=5.0):
        return np.full(len(x), dk.ask("Is it wide?", np.ptp(x) > least), int)

    widget = dk.explore(wide, bumps)
    widget.index = next(step.index for step in widget.trace if step.decision)
    do(widget, "choose", name="least", value="50")
    assert "its answer here is now no" in widget._frame["note"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", METHODS)
def test_the_last_step_stays_the_last(name, faithful):
    widget = dk.explore(quick(name), *arguments(name, faithful[:90]))
    widget.index = -1
    for control in widget._frame["controls"]:
        do(widget, "choose", name=control["name"], choice=int(control["chosen"] == 0))
        assert widget.index == len(widget.trace) - 1
        assert widget._frame["note"].startswith(control["name"])


def test_a_decision_is_found_again_under_another_number(rng):
    x = dk.datasets.make_modes((0, 10, 20), sizes=(100, 100, 300), random_state=0)[0]
    widget, renumbered = dk.explore(dk.UniDip(), x), 0

    def middle():
        cursor = widget._session.cursor
        return np.mean(cursor.lesson.range_in_question(cursor.step.record))

    for step in [s for s in widget.trace if s.kind == "test" and not s.decision.answer]:
        widget.index = step.index
        before = middle()
        widget.data = np.r_[x, rng.normal(-10, 1, 600)]
        assert abs(middle() - before) < 2
        renumbered += widget.index != step.index
        widget.undo()
    assert renumbered


def test_a_drag_of_a_slider_is_one_change_and_a_bad_value_is_none(waiting):
    for value in ("0.06", "0.07", "0,08"):
        do(waiting, "choose", name="alpha", value=value, gesture="drag")
    assert waiting._frame["note"].startswith("alpha 0.05 to 0.08")
    for value in ("many", "7", "nan"):
        assert "alpha" in ask(waiting, "choose", name="alpha", value=value)
    waiting.undo()
    assert (waiting.params["alpha"], waiting._frame["undo"]) == (0.05, "")


def test_a_seed_that_is_taken_away_is_drawn_once(bumps):
    widget = dk.explore(dk.mode_test, bumps, n_resamples=20, random_state=0)
    widget.params = {"random_state": None}
    assert isinstance(widget.params["random_state"], int)


def test_dragging_two_bumps_together_flips_the_verdict_on_still_axes(bumps):
    given, widget = bumps.copy(), dk.explore(dk.UniDip(), bumps, edit=True)
    widget.next()
    do(widget, "select", box=[[5, 0], [20, 0]])
    limits, dips = canvas(widget)["x"]["limits"], []
    for shift in (-2, -6, -9):
        do(widget, "move", selection=True, by=[shift, 0], gesture="drag")
        dips.append(dk.dip(widget.data))
        assert (widget.index, canvas(widget)["x"]["limits"]) == (1, limits)
        assert f"The dip is {dips[-1]:.3g}" in widget._frame["text"]
    assert dips == sorted(dips, reverse=True)
    assert widget._frame["note"].startswith("Moved 100 points: this test no longer rejects")
    np.testing.assert_array_equal(widget.data, given - 9 * (given > 5))
    np.testing.assert_array_equal(bumps, given)
    widget.undo()
    np.testing.assert_array_equal(widget.data, given)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", METHODS)
def test_every_lesson_takes_each_edit_and_keeps_its_seed(name, rng):
    X, y = arguments(name, rng.normal(size=(60, 2)) + 9 * rng.integers(2, size=(60, 1)))
    widget = dk.explore(quick(name, random_state=None), X, y, edit=True)
    params, sizes = widget.params, []
    for action, more in [("add", {}), ("brush", {}), ("erase", {}), ("move", {"by": [1, 1]})]:
        before = widget.data
        do(widget, action, path=[dots(widget)[0].tolist()], reach=reach(widget), **more)
        sizes.append(len(widget.data))
    assert sizes == [61, 65, 64, 64]
    np.testing.assert_allclose((widget.data - before).reshape(64, -1).sum(axis=0), 1)
    assert widget.params == params
    do(widget, "unedit")
    np.testing.assert_array_equal(widget.data, X)


def test_rounded_data_stay_rounded_and_are_read_as_before(waiting):
    found = waiting.trace.result.ties_
    do(waiting, "edit", on=True)
    drag_all_between(waiting, 40, 60, [3.3, 0])
    do(waiting, "add", path=[[99.7, 1]])
    assert (waiting.data % 1 == 0).all()
    assert (waiting.data.name, waiting.data.iloc[-1]) == ("waiting", 100)
    held = waiting.trace.result.ties_
    assert (held.action, held.steps) == (found.action, found.steps) == ("spread", (1,))


def test_points_that_she_stacks_are_not_taken_for_rounding():
    widget = dk.explore(dk.UniDip(), np.arange(10.0), edit=True)
    for place in np.repeat(np.arange(10.0), 8):
        do(widget, "add", path=[[place, 1]])
    assert dk.UniDip().fit(widget.data).ties_.action == "spread"
    assert widget.trace.result.ties_.action != "spread"


def test_data_is_a_trait_that_reruns_in_place(bumps):
    widget, seen = dk.explore(dk.UniDip(), bumps), []
    widget.observe(lambda change: seen.append(len(change["new"])), "data")
    widget.next()
    widget.data[:] = 0
    np.testing.assert_array_equal(widget.data, bumps)
    widget.data = mine = bumps[:100].copy()
    mine[:] = 0
    assert (widget.index, widget.trace.result.n_clusters_) == (1, 1)
    np.testing.assert_array_equal(widget.data, bumps[:100])
    widget.undo()
    assert seen == [100, 200]


@pytest.mark.parametrize(("data", "cause"), BAD_SAMPLES)
def test_bad_data_change_nothing(waiting, data, cause):
    waiting.next()
    frame, before = waiting._frame, waiting.data
    with pytest.raises((ValueError, TypeError), match=cause):
        waiting.data = data
    assert waiting._frame == frame
    pd.testing.assert_series_equal(waiting.data, before)


def test_more_features_can_be_assigned_but_not_edited(rng):
    widget = dk.explore(dk.DipMeans(), rng.normal(size=(50, 2)), edit=True)
    widget.data = rng.normal(size=(50, 3))
    assert not widget._frame["editing"]["offered"]
    assert "one or two features" in ask(widget, "edit", on=True)


def test_counts_are_edited_as_the_points_that_they_stand_for():
    widget = dk.explore(dk.dip_test, [1, 2, 9], counts=[3, 1, 2], edit=True)
    do(widget, "add", path=[[5, 1]])
    assert widget.data.tolist() == [1, 1, 1, 2, 9, 9, 5]
    assert widget.trace.result.n == 7


def test_a_rerun_that_is_cut_short_hands_its_change_to_the_next(bumps, monkeypatch):
    monkeypatch.setattr(base, "_SLICE", 0)
    widget, stale = dk.explore(dk.UniDip(), bumps, edit=True), {"action": "add", "path": [[4, 1]]}
    widget._on_request(widget, stale | {"ticket": "stale"}, ())
    assert (widget._reply["more"], len(widget.data)) == (True, 200)
    do(widget, "add", path=[[5, 1]], earlier=[stale])
    assert widget.data[200:].tolist() == [4, 5]


def test_nothing_in_a_widget_changes_the_trace_or_the_estimator_that_it_was_given(bumps):
    method = dk.UniDip()
    run = dk.trace(method, bumps)
    widget, texts = dk.explore(run, edit=True), [step.text for step in run]
    widget.next()
    with warnings.catch_warnings(action="error"):
        widget.overrule()
        drag_all_between(widget, 5, 20, [-10, 0])
        do(widget, "choose", name="alpha", value="0.2")
    assert ([step.text for step in run], run.result.n_clusters_) == (texts, 2)
    assert vars(method) == vars(dk.UniDip())


def test_editing_keeps_a_rare_mode_in_view():
    x, _ = dk.datasets.make_modes((0, 4.5, 16), sizes=(700, 280, 20), random_state=0)
    widget = dk.explore(dk.locate_modes, x)
    widget.index = -1
    do(widget, "edit", on=True)
    assert panels(widget)[0]["x"]["limits"][1] > 16
