"""What the lessons say and show of a test other than the dip: only its samples and verdicts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import Control
from dipkit.lessons.drawing.chart import axis_of_counts
from dipkit.lessons.drawing.projection import Projection, beside
from dipkit.scene.marks import Bars, Mark
from dipkit.scene.scene import Axis, Panel, Row

TEST = Control("test", ("dip", "uu"))


def name_of_other(test: Any) -> str:
    """Write "the UU-test" or "your test". Empty for the default."""
    if isinstance(test, str):
        return "the UU-test" * (test == "uu")
    from dipkit.methods.uu.test import uu_test  # compiled only if it may be used

    return "the UU-test" if test is uu_test else "your test"


def without_dips(code: Sequence[str]) -> tuple[str, ...]:
    """Pseudo-code that does not say which test it uses."""
    return tuple(line.replace("dip-test", "test") for line in code)


def with_ecdf(data: Panel, histogram: Panel, sample: Projection, is_unimodal: bool) -> list[Row]:
    """The points beside a tested sample."""
    verdict = f": {'one mode' if is_unimodal else 'more modes'}" * sample.view.reveal
    ecdf = sample.chart.ecdf(f"Its ECDF{verdict}", sample.view).but(key="ecdf")
    return beside(data, histogram.but(key="shadow", height=1.0), ecdf.but(height=1.0))


def tally(
    title: str, rejected: Array, names: tuple[str, str] = ("one mode", "more modes")
) -> Panel:
    """How many samples passed, and how many were rejected."""
    counts = np.bincount(rejected, minlength=2).tolist()
    marks: list[Mark] = [
        Bars(at - 0.3, at + 0.3, 0, counts[at], color=color)
        for at, color in enumerate(("passes", "fails"))
    ]
    x = Axis("verdict", (-0.6, 1.6), {at: f"{names[at]}: {counts[at]:,}" for at in (0, 1)})
    return Panel(title, x, axis_of_counts(max(counts)), marks)
