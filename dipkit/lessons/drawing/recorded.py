"""A sample as it was recorded, beside what is tested in its place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.intake.checks import as_matrix
from dipkit.intake.sample import imputed_rows, prepare
from dipkit.intake.ties import Ties
from dipkit.lessons.drawing.chart import COLUMNS, DATA, LARGE, SampleChart, axis_of_counts
from dipkit.lessons.drawing.tube import ECDF
from dipkit.lessons.lesson import View
from dipkit.scene.marks import Line, Mark, Segments
from dipkit.scene.scene import Panel, Row, Scene, Stack
from dipkit.steps.subject import Subject

TAB = "As recorded"
_MOST_FEATURES = 3


def side_by_side(chart: SampleChart, view: View) -> list[Panel]:
    """The recorded histogram, with a bar for each value where there is room, and the tested one."""
    sample, (low, high) = chart.sample, chart.limits(view)
    recorded, marks, tallest = chart.place(sample.recorded), list[Mark](), 1
    parts = {"": recorded}
    if sample.ties.imputed is not None:
        filled = imputed_rows(sample.recorded, sample.ties)
        parts = {"filled in, and left out": recorded[filled], "": np.delete(recorded, filled)}
    for label, x in parts.items():
        x = x[x.searchsorted(low) : x.searchsorted(high, "right")]
        firsts = np.unique(x.searchsorted(np.linspace(low, high, COLUMNS // 2)[:-1]))
        firsts = firsts[firsts < len(x)]
        counts = np.diff(np.r_[firsts, len(x)])
        color, width = ("ink", 3.0) if label else ("muted", 2.5 if len(firsts) < 120 else 1.2)
        at = x[firsts]
        tips = [f"{chart.name}: {v:.6g}\ncount: {c:,}" for v, c in zip(at, counts, strict=True)]
        marks.append(Segments(at, 0, at, counts, width, color=color, label=label, tips=tips))
        tallest = max(tallest, counts.max(initial=0))
    y = axis_of_counts(tallest)
    return [
        Panel("As recorded: a bar for each value", chart.axis(view), y, marks),
        chart.histogram("As tested", view, rest=""),
    ]


def with_ecdfs(chart: SampleChart, view: View) -> list[Row]:
    """Both histograms, beside both ECDFs."""
    stairs = chart.of(chart.place(chart.sample.recorded)).staircase(*chart.limits(view))
    # Each curve has the colour of its histogram.
    recorded = Line(stairs.x, stairs.y, width=1.2, color="muted", label="as recorded")
    spread = replace(
        chart.staircase(*chart.limits(view)), width=4, color="noise", label="as tested"
    )
    ecdf = chart.ecdf("ECDF: steep where dense", view).but(marks=[spread, recorded])
    given, tested = side_by_side(chart, view)
    return [Row([Stack([tested.but(key=DATA), given]), ecdf.but(width=LARGE, key=ECDF)])]


def with_features(scene: Scene, subject: Subject, found: Sequence[Ties]) -> Scene:
    """A scene with a tab for the changed features that have the fewest distinct values."""
    changed = [feature for feature, ties in enumerate(found) if ties._changes_the_data]
    if not changed:
        return scene
    X, rows = as_matrix(subject.X), []
    for feature in sorted(sorted(changed, key=lambda f: found[f].n_distinct)[:_MOST_FEATURES]):
        sample = prepare(X[:, feature].copy(), found[feature])
        rows.append(
            Row(side_by_side(SampleChart(sample, subject.feature_name(feature), ""), View()), 143)
        )
    return Scene(scene.rows, {**scene.more, TAB: rows})
