"""The pictures of the UU-test and UniSplit say what they did."""

import numpy as np
import pytest
from hypothesis import given, settings

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.lessons.api import lesson_of
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.lessons.uu.pictures import density
from dipkit.scene.marks import Segments, Text
from tests.lessons.looking import scene_of, titled
from tests.support import samples

CONTINUOUS = ("uniform", "normal", "modes", "cauchy", "convex")
THREE = dk.datasets.make_mixture("D4", random_state=0)[0]


@settings(max_examples=40)
@given(samples(least=30, shapes=(*CONTINUOUS, "rounded")))
def test_the_pieces_show_unisplits_verdict_in_points(x):
    for step in dk.trace(dk.UniSplit(), x):
        if step.kind not in ("test", "several", "merge"):
            continue
        verdict, (band, *curves) = step.record.verdict, titled(step, "Each piece")[0].marks
        failing = [m for m in curves if m.color == "fails" and not isinstance(m, Text)]
        assert bool(failing) == (verdict.knots is None)
        if failing:
            drawn = np.abs(np.r_[failing[0].y0, failing[0].y1]).max()
            assert drawn == pytest.approx(verdict.worst.degree)
            assert f"strays {drawn:.1f}" in step.text
        else:
            assert len(band.x0) == min(len(verdict.knots) - 1, 150)


@given(samples(least=30, most=2000, shapes=("uniform", "normal", "cauchy")))
def test_the_drawn_density_has_no_notch(x):
    if knots := dk.trace(dk.uu_test, x)[-1].record.verdict.knots:
        heights = density(SampleChart(prepare(x)), View(), knots).y
        peak = heights.argmax()
        assert np.all(np.diff(heights[: peak + 1]) > -1e-6)
        assert np.all(np.diff(heights[peak:]) < 1e-6)


def test_the_close_up_shows_the_piece_that_the_sentence_is_about():
    steps = [step for step in dk.trace(dk.UniSplit(), THREE) if step.decision and not step.depth]
    assert {step.kind for step in steps} == {"test", "several", "merge"}
    for step in steps:
        band, curve, farthest = titled(step, "The worst piece")[0].marks
        assert f"strays {np.abs(curve.y).max():.1f} where chance allows {band.y1:.1f}" in step.text
        assert farthest.label in step.text


@pytest.mark.parametrize("x", [THREE, np.r_[THREE[THREE < 0], 60 + THREE[THREE < 0][:5]]])
def test_a_candidate_is_shown_from_end_to_end(x):
    x = np.sort(x)
    steps = [s for s in dk.trace(dk.UniSplit(), x) if s.kind in ("several", "deviation", "valley")]
    assert steps
    for step in steps:
        start, stop = step.record.span
        for panel in titled(step, "ECDF") + titled(step, "The candidate"):
            assert panel.x.limits[0] < x[start] < x[stop - 1] < panel.x.limits[1]


def test_a_piece_that_the_user_kept_is_red_and_wholly_on_view(faithful):
    last = dk.trace(dk.uu_test, faithful["eruptions"], overrides={1: True})[-1]
    (panel,) = titled(last, "Each piece")
    (curve,) = (mark for mark in panel.marks if isinstance(mark, Segments))
    assert (curve.color, curve.label) == ("fails", "you kept")
    assert np.abs(curve.y0).max() == pytest.approx(last.record.verdict.worst.degree)
    assert np.abs(curve.y0).max() < panel.y.limits[1]


def test_the_ecdf_of_a_range_follows_the_zoom_of_all_the_data():
    step = next(step for step in dk.trace(dk.UniSplit(), THREE) if step.kind == "test")
    ecdf = scene_of(step, zoom={"x": (1.0, 3.0)}).panels()[0]
    assert (ecdf.title, ecdf.x.limits) == ("ECDF", (1, 3))
    assert np.ptp(ecdf.y.limits) < len(THREE) / 4


def test_a_question_on_a_verdict_is_settled_by_its_large_picture():
    run = dk.trace(dk.UniSplit(), THREE)
    asked = {i: q for i, q in choose_questions(run).items() if q.solution.form == "yes-no"}
    assert len(asked) > 4
    for index, question in asked.items():
        scene = lesson_of(run[index]).scene(run[index], View(question=question, reveal=False))
        panel, worst = scene.panels()[0], run[index].record.verdict.worst
        yardstick = next(mark for mark in panel.marks if mark.color == "passes")
        assert abs(yardstick.y1 - yardstick.y0 - worst.degree) > np.ptp(panel.y.limits) / 50


def test_the_ecdf_leaves_no_room_for_a_tick_at_an_impossible_count():
    panels = [panel for step in dk.trace(dk.UniSplit(), THREE) for panel in titled(step, "ECDF")]
    limits = np.array([panel.y.limits for panel in panels if panel.y.label == "points ≤ x"])
    assert -0.05 < limits.min() / len(THREE) < 0
    assert 1 < limits.max() / len(THREE) < 1.05
