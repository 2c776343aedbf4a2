"""A projection of labelled points: its histogram and its dip test."""

from collections.abc import Mapping, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.chart import LARGE, SampleChart, axis_of_counts
from dipkit.lessons.drawing.tube import Tube, allowed_dip
from dipkit.lessons.lesson import View
from dipkit.scene.marks import Line, Mark
from dipkit.scene.palette import Color
from dipkit.scene.scene import PASSING, Panel, Row, Stack

SHADOW = f"{PASSING}shadow"  # links the panels that show a step's projection
_REACH = 2.6


class Projection:
    """Values in standard deviations from their mean, so that the axis mostly holds still.

    With a `link`, its panels zoom together, and are drawn for the zoom in the `view`.
    """

    def __init__(
        self,
        values: Array,
        name: str = "along the axis, in s.d.",
        link: str = "",
        view: View | None = None,
    ) -> None:
        self.view = view or View()
        values = np.asarray(values, float)
        self._mean, self._sd = values.mean(), values.std() or 1.0
        self._order = np.argsort(values)
        self.chart = SampleChart(
            prepare(self.place(values[self._order]), "keep", is_sorted=True), name, link
        )
        low, high = self.chart.home
        self.chart.home = min(low, -_REACH), max(high, _REACH)

    def place(self, values: Array) -> Array:
        """Where values lie on the axis."""
        return (values - self._mean) / self._sd

    def histogram(
        self,
        title: str,
        labels: Array,
        names: Mapping[int, tuple[Color, str]],
        *,
        under: Sequence[Mark] = (),
        over: Sequence[Mark] = (),
    ) -> Panel:
        """Stacked by label. `names` gives each label's colour and legend entry."""
        ordered = labels[self._order]
        masks = [(ordered == label, color, name) for label, (color, name) in names.items()]
        return self.chart.histogram(title, self.view, masks=masks, rest="", under=under, over=over)

    def outlined(self, histogram: Panel, values: Array, color: Color, label: str) -> Panel:
        """Its `histogram` under the outline of other values, scaled to as many points."""
        if self.chart.is_few:  # dots have no bins to compare
            return histogram
        edges = self.chart.edges(self.view)
        counts = np.histogram((values - values.mean()) / (values.std() or 1), edges)[0]
        heights = np.r_[0, np.repeat(counts * self.chart.n / len(values), 2), 0]
        outline = Line(np.repeat(edges, 2), heights, color=color, label=label)
        y = max(histogram.y, axis_of_counts(heights.max()), key=lambda axis: axis.limits[1])
        return histogram.but(marks=[*histogram.marks, outline], y=y)

    def tube(self, alpha: float, view: View, method: str = "table") -> Tube:
        """The dip test of these values."""
        return Tube(self.chart, allowed_dip(self.chart.n, alpha, method), view)


def beside(main: Panel, *support: Panel) -> list[Row]:
    """One large picture, and one or two small ones at its side."""
    return [Row([main.but(width=LARGE if len(support) > 1 else 1.6), Stack(support)])]


def is_asked(view: View) -> bool:
    """Whether the step has a question. The answer is then drawn where the question was."""
    return view.question is not None or not view.reveal


def with_evidence(data: Panel, histogram: Panel, evidence: Panel, view: View) -> list[Row]:
    """The points beside a test. When it is asked about, its `evidence` is the large picture."""
    data, histogram, evidence = (p.but(height=1.0) for p in (data, histogram, evidence))
    if not is_asked(view):
        return beside(data, histogram, evidence)
    return [Row([Stack([data.but(height=1.25), histogram]), evidence.but(width=LARGE)])]


def with_tube(data: Panel, histogram: Panel, tube: Tube, view: View) -> list[Row]:
    """The points beside a dip test: the tube to judge by, or else the flat one with the verdict."""
    evidence = tube.around_ecdf() if is_asked(view) else tube.flattened()
    return with_evidence(data, histogram.but(key="shadow"), evidence, view)
