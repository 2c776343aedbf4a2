"""The pictures of the UU-test and UniSplit say what they did."""

import numpy as np
import pytest
from hypothesis import given, settings

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.ruler import Ruler
from dipkit.lessons.lesson import View
from dipkit.lessons.uu.pictures import density
from dipkit.scene.marks import Text
from tests.lessons.looking import titled
from tests.support import samples

CONTINUOUS = ("uniform", "normal", "modes", "cauchy", "convex")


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
        heights = density(Ruler(prepare(x)), View(), knots).y
        peak = heights.argmax()
        assert np.all(np.diff(heights[: peak + 1]) > -1e-6)
        assert np.all(np.diff(heights[peak:]) < 1e-6)
