"""The pictures of dip tests say what the methods did, and say it truly."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.best_curve import best_curve
from dipkit.lessons.drawing.chart import FEW, SampleChart
from dipkit.lessons.drawing.tube import allowed_dip, dip_argument
from dipkit.lessons.lesson import View
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Bars, Points
from tests.lessons.looking import marks_of, scene_of, titled
from tests.support import METHODS, samples, small_run

BY_DIP_TESTS = [name for name in METHODS if re.search("[dD]ip(?!Enc|Pur|Ext)|ForCE", name)]
CONTINUOUS = ("uniform", "normal", "modes", "cauchy", "convex")


@settings(max_examples=400)
@given(samples())
def test_the_best_curve_is_a_dip_away_from_the_ecdf(x):
    x = np.sort(x)
    dip = measure(x)
    at, curve = best_curve(x, dip, np.arange(len(x)))
    assert max((curve - at).max(), (at + 1 - curve).max()) / len(x) == pytest.approx(dip.statistic)


@settings(max_examples=400)
@given(samples(least=4, shapes=CONTINUOUS), st.integers(1, 9))
def test_the_best_curve_is_unimodal(x, stride):
    x = np.sort(x)
    at, curve = best_curve(x, measure(x), np.arange(0, len(x), stride))
    slopes = np.diff(curve) / np.diff(x[at])
    peak, noise = slopes.argmax(), 1e-7 * slopes.max()
    assert slopes.min() > -noise
    assert np.all(np.diff(slopes[: peak + 1]) > -noise)
    assert np.all(np.diff(slopes[peak:]) < noise)


@pytest.mark.parametrize("method", ["table", "function"])
@pytest.mark.parametrize(("n", "alpha"), [(12, 0.05), (272, 0.01), (5000, 0.9)])
def test_the_tube_is_as_wide_as_the_critical_dip(n, alpha, method):
    assert dk.dip_pvalue(allowed_dip(n, alpha, method), n, method) == pytest.approx(alpha)


@pytest.mark.parametrize("name", BY_DIP_TESTS)
def test_the_curve_leaves_the_tube_exactly_when_the_test_rejects(name):
    tested = [s for s in small_run(name) if s.decision and titled(s, "Flat tube")]
    assert tested
    for step in tested[:: len(tested) // 25 + 1]:
        sticks_out = any(mark.color == "fails" for mark in marks_of(titled(step, "Flat tube")))
        decision = step.decision
        if name == "DipMeans" or step.kind == "axis":  # the largest of several dips is on show
            assert sticks_out == (decision.evidence > 0)
        else:  # a p-value against its level, or votes for one mode against a majority
            assert sticks_out == (decision.evidence < decision.threshold)


@settings(max_examples=30)
@given(samples(least=20))
def test_that_holds_for_every_test_of_tailored_dip(x):
    for step in (step for step in dk.trace(dk.TailoredDip(), x) if step.decision):
        (flat,) = titled(step, "Flat tube")
        band, _, curve, *_ = flat.marks
        sticks_out = np.abs(curve.y).max() > np.max(band.y) * (1 + 1e-6)
        assert sticks_out == (step.decision.evidence < step.decision.threshold)


def test_the_halves_of_a_mirrored_histogram_are_alike():
    x, _ = dk.datasets.make_modes((0, 8), sizes=400, n_noise=400, random_state=0)
    gaps = [step for step in dk.trace(dk.TailoredDip(), x) if step.kind == "gap"]
    gaps = [step for step in gaps if np.ptp(step.record.test.span) > FEW]
    assert gaps
    for step in gaps:
        own, image = (m for m in titled(step, "This range")[0].marks if isinstance(m, Bars))
        assert own.y1.sum() == np.ptp(step.record.test.span)
        np.testing.assert_array_equal(own.y1, image.y1)
        np.testing.assert_allclose(own.x1 + image.x1, 2 * own.x0[0])


@pytest.mark.parametrize("method", [dk.dip_test, dk.TailoredDip(ties="keep")])
def test_a_few_points_are_dots_on_an_ecdf_in_counts(method):
    x = [0, 2, 2, 2, 5, 20, 22, 24, 26, 30]
    for step in dk.trace(method, x):
        data = scene_of(step).panels()[0]
        dots = [mark for mark in data.simple_marks() if isinstance(mark, Points) and mark.are_data]
        places = sorted(place for mark in dots for place in zip(mark.x, mark.y, strict=True))
        assert data.is_data
        assert places == list(zip(x, [1, 1, 2, 3, 1, 1, 1, 1, 1, 1], strict=True))
    (ecdf,) = titled(step, "ECDF")
    assert ecdf.y.ticks == {k / 10: str(k) for k in range(0, 11, 2)}


def test_points_are_edited_only_on_an_axis_in_their_own_units(rng):
    x = rng.normal(size=100)
    for scale, expected in ((1, True), (1e200, False)):
        panels = scene_of(dk.trace(dk.UniDip(), x * scale)[1]).panels()
        assert [panel.is_data for panel in panels] == [expected] + [False] * (len(panels) - 1)


def test_a_close_up_keeps_the_sparse_end_of_its_range(rng):
    chart = SampleChart(prepare(np.r_[rng.random(30), 10 + rng.random(30), 1e6]))
    assert chart.of(chart.x[:31]).limits(View())[1] > chart.x[30]
    part = chart.of(chart.x[30:])
    assert part.limits(View())[1] < 12
    assert part.limits(View({"x": (0, 2e6)}))[1] > 1e6


def test_no_close_up_repeats_all_the_data(faithful):
    first_test = dk.trace(dk.TailoredDip(), faithful["waiting"])[1]
    for reveal in (True, False):
        assert not [p for p in scene_of(first_test, reveal=reveal).panels() if "close" in p.title]


def test_the_evidence_follows_the_zoom_of_all_the_data(faithful):
    run, zoom = dk.trace(dk.TailoredDip(), faithful["waiting"]), (75.0, 80.0)
    for step in run[1:5]:
        assert {p.x.limits for p in scene_of(step, zoom={"x": zoom}).bare().panels()} == {zoom}


def test_a_mirrored_range_stays_symmetric_under_zoom(faithful):
    step = next(s for s in dk.trace(dk.UniDip(), faithful["waiting"]) if s.kind == "mirror")
    test, points = step.record.test, step.record.state.sample.points
    mirror = points[test.span[0] if test.on_left else test.span[1] - 1]
    _, *evidence = scene_of(step, zoom={"x": (mirror - 5, mirror + 5)}).bare().panels()
    for panel in evidence:
        np.testing.assert_allclose(panel.x.limits, [mirror - 5.2, mirror + 5.2])


@pytest.mark.parametrize(
    ("dip", "allowed", "is_plain"),
    [
        (0.0303, 0.0267, False),
        (0.012, 0.008, False),
        (0.15, 0.14, False),
        (0.09, 0.03, True),
        (0.02, 0.044, True),
        (0.003, 0.008, True),
    ],
)
def test_a_verdict_is_plain_only_if_it_shows_in_pixels(dip, allowed, is_plain):
    told = dip_argument("", "", dip, allowed, "", ("", ""))
    assert (told.is_plain, told.rejects) == (is_plain, dip > allowed)


def test_the_recorded_and_the_tested_ecdf_have_the_colours_of_their_histograms(faithful):
    first = dk.trace(dk.UniDip(), faithful["waiting"])[0]
    curves = {mark.label: mark.color for mark in marks_of(titled(first, "ECDF"))}
    for name in ("recorded", "tested"):
        assert {mark.color for mark in marks_of(titled(first, f"As {name}"))} == {
            curves[f"as {name}"]
        }
