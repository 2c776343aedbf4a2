"""The pictures of dip tests say what the methods did, and say it truly."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipkit as dk
from dipkit.lessons.drawing.best_curve import best_curve
from dipkit.lessons.drawing.tube import allowed_dip
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Bars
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
        flat = [p for p in scene_of(step).bare().panels() if p.title.startswith("Flat tube")]
        sticks_out = any(mark.color == "fails" for mark in marks_of(flat))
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


def test_the_halves_of_a_mirrored_histogram_are_alike(faithful):
    gaps = [step for step in dk.trace(dk.TailoredDip(), faithful["waiting"]) if step.kind == "gap"]
    assert gaps
    for step in gaps:
        own, image = (m for m in titled(step, "This range")[0].marks if isinstance(m, Bars))
        assert own.y1.sum() == np.ptp(step.record.test.span)
        np.testing.assert_array_equal(own.y1, image.y1)
        np.testing.assert_allclose(own.x1 + image.x1, 2 * own.x0[0])
