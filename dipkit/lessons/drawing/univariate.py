"""What the lessons of one-dimensional methods share."""

from collections.abc import Iterable, Sequence

from dipkit.intake.sample import Sample
from dipkit.lessons.drawing import recorded
from dipkit.lessons.drawing.chart import DATA_LINK, LARGE, Group, SampleChart
from dipkit.lessons.drawing.tube import ECDF
from dipkit.lessons.lesson import Lesson, R, View, count, listed
from dipkit.scene.scene import Panel, Row, Scene, Stack
from dipkit.steps.step import Step

_NAMED = 6  # more clusters than this would crowd a legend or a sentence


class UnivariateLesson(Lesson[R]):
    """A lesson about one sorted sample."""

    # These are set by a lesson that shows this one inside its own.
    axis_name, data_name, link = "", "All the data", DATA_LINK
    _chart: SampleChart | None = None
    #: The tab, for a chart and a zoom.
    _recorded: tuple[SampleChart, object, list[Row]] | None = None

    def sample(self, record: R) -> Sample:
        """The sample that a step is about."""
        raise NotImplementedError

    def chart(self, record: R) -> SampleChart:
        """The chart of the step's sample."""
        sample = self.sample(record)
        if self._chart is None or self._chart.sample is not sample:
            name = self.axis_name or next(iter(self.subject.columns), "value")
            self._chart = SampleChart(sample, name, self.link)
        return self._chart

    def scene(self, step: Step[R], view: View | None = None) -> Scene:
        """Where other points are tested than were recorded, the first step and a tab show both."""
        view, chart = view or View(), self.chart(step.record)
        if not (view.reveal and chart.sample.ties._changes_the_data):
            return super().scene(step, view)
        if step.index == 0:
            more = Scene([], self.more(step.record, view)).zoomed(view.zoom).more
            return Scene(recorded.with_ecdfs(chart, view), more)
        if self._recorded is None or self._recorded[:2] != (chart, view.zoom):
            tab = [Row([panel], 215) for panel in recorded.side_by_side(chart, view)]
            self._recorded = chart, dict(view.zoom), tab
        scene = super().scene(step, view)
        return Scene(scene.rows, {**scene.more, recorded.TAB: self._recorded[2]})

    def sorting(self, record: R) -> str:
        """The first step's words."""
        chart = self.chart(record)
        values = f"{count(len(chart.sample.recorded), 'value')}, {chart.between(0, chart.n)}"
        return f"Sort the {values}.{chart.ties_sentence()}"

    def listing(self, record: R, spans: Sequence[tuple[int, int]]) -> str:
        """Write "2 clusters: from 1 to 3 and from 5 to 9"."""
        total = count(len(spans), "cluster")
        if len(spans) > _NAMED:
            return total
        return f"{total}: {listed([self.chart(record).between(*span) for span in spans])}"


def beside(supports: Sequence[Panel], ecdf: Panel) -> list[Row]:
    """A step's usual arrangement: two small panels, and the ECDF as its large picture."""
    return [Row([Stack(supports), ecdf.but(width=LARGE, key=ECDF)])]


def follows_overruling(index: int, overrulings: Sequence[Step]) -> bool:
    """Whether the user overruled the step just before this one."""
    return bool(overrulings) and overrulings[-1].index == index - 1


def cluster_groups(clusters: Iterable[tuple[int, int, int]], final: bool) -> list[Group]:
    """Histogram groups for (start, stop, key) clusters, which get their labels at the end."""
    ordered = list(clusters)
    numbered = final and len(ordered) <= _NAMED
    return [
        (start, stop, key, f"cluster {label}" if numbered else "clusters")
        for label, (start, stop, key) in enumerate(ordered)
    ]
