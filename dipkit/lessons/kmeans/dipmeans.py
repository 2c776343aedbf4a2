"""The lessons of dip-means and projected dip-means."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import ALPHA, SEED
from dipkit.lessons.drawing.chart import axis_of_counts
from dipkit.lessons.drawing.cloud import dot_size, dots, numbered, scatter
from dipkit.lessons.drawing.plane import PLANE, PlaneLesson, the_data
from dipkit.lessons.drawing.projection import SHADOW, Projection, with_tube
from dipkit.lessons.drawing.tube import allowed_dip, dip_argument, pvalue_text
from dipkit.lessons.kmeans.other_test import TEST, name_of_other, tally, with_ecdf, without_dips
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, listed, narrates
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.kmeans.dipmeans import DipMeans, ProjectedDipMeans, level_of_direction
from dipkit.methods.kmeans.dipmeans_records import (
    DipMeansRecord,
    Finished,
    Refined,
    ScoredRecord,
    Split,
    Started,
    Tested,
)
from dipkit.scene.marks import Bars, Mark, Segments, Span
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_LOOP = (
    "  is the worst cluster multimodal?",
    "    split it in two by 2-means",
    "    refine all by k-means; go to line 2",
    "otherwise the clusters are the result",
)
_OUTCOMES = "the cluster is split", "no cluster is split"
_MOST_NAMED = 12
_NEXT = "the next split"


class DipMeansLesson(PlaneLesson[DipMeansRecord], method=DipMeans):
    title = "Dip-means"
    code: tuple[str, ...] = (
        "start with one cluster",
        "in each cluster, every point is a viewer:",
        "  it dip-tests its distances to the rest",
        *_LOOP,
    )
    controls = (ALPHA, TEST, SEED)
    topics = ("modes", "dip", "space", "dipmeans")
    cheap_up_to = 6000  # its time grows with the square of n
    #: The title of the tested values.
    seen = "The ringed viewer's distances"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._other = name_of_other(subject.params["test"])
        if self._other:
            self.code = without_dips(self.code)
            self.cheap_up_to //= 10  # type: ignore[misc]

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return f"{the_data(record.state.points, record.ties)} They start as one cluster."

    @argues(line=4)
    def _tested(self, record: Tested, decision: Decision) -> Argument:
        if self._other:
            return _by_verdicts(
                f"Every point of {_worst(record)} is a viewer, and gives its distances to the "
                f"others to {self._other}. In two groups it would see near and far points.",
                f"{decision.evidence:.1%} are split viewers, and up to {decision.threshold:.1%} "
                "are put down to chance.",
                "That is too many" if decision.own_answer else "That is few enough",
                decision,
            )
        dips = record.scores[record.worst].dips
        allowed = self._allowed(record, max(len(dips) - 1, 1))
        # A quiz shows the viewer with the largest dip, which must speak for the others.
        shown = dip_argument("", "", dips.max(), allowed, "", _OUTCOMES)
        return Argument(
            "splitting",
            f"Every point of {_worst(record)} is a viewer, and dip-tests its distances to the "
            "others. In two groups it would see near and far points, with few between.",
            f"{decision.evidence:.1%} are split viewers, and up to {decision.threshold:.1%} are "
            "put down to chance.",
            "That is too many" if decision.own_answer else "That is few enough",
            *_OUTCOMES,
            is_close(decision.evidence, decision.threshold, 0.5),
            shown.is_plain and shown.rejects == decision.own_answer,
            decision.own_answer,
        )

    @narrates(line=5)
    def _split(self, record: Split) -> str:
        if record.feature is not None:
            return (
                f"The modes are the levels of {self.subject.feature_name(record.feature)}, and "
                f"2-means might cut across them. So cluster {record.worst} is split between those."
            )
        is_hers = not record.scores[record.worst].multimodal
        lead = "The test saw one mode, but you chose to split. " * is_hers
        return f"{lead}2-means on cluster {record.worst} alone replaces its centre by two."

    @narrates(line=6)
    def _refined(self, record: Refined) -> str:
        return (
            f"k-means now runs on all the points with all {len(record.state.centres)} centres, so "
            "that earlier boundaries can move too."
        )

    @narrates(line=7)
    def _finished(self, record: Finished, overrulings: Sequence[Step[Tested]]) -> str:
        k = len(record.state.centres)
        at_limit = k >= self.subject.params["max_clusters"]
        limit = " That is max_clusters, so there may be more." * at_limit
        words = f"The splitting ends with {count(k, 'cluster')}.{limit}"
        answers = [step.decision.answer for step in overrulings if step.decision]
        if any(answers):
            words += f" You forced {count(sum(answers), 'split')} where the test saw one mode."
        if not all(answers):
            words += f" You stopped it while cluster {record.worst} still tests as multimodal."
        return f"{words} But {record.doubt.words()}." if record.doubt and not answers else words

    def questions(
        self, step: Step[DipMeansRecord], run: Sequence[Step[DipMeansRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        record = step.record
        if not isinstance(record, Tested) or not 1 < len(record.scores) <= 6:
            return
        if self._other:  # its ranking cannot be judged by eye
            return
        if record.state.points.shape[1] > 2:  # the plane may hide the valleys
            return
        scores = [score.score * score.multimodal for score in record.scores]
        second, best = sorted(scores)[-2:]
        if second >= 0.5 * best:  # too alike to tell by eye, or none is multimodal
            return
        places = self.plane(record.state)(record.state.centres)
        found = listed([f"{s:.3f} in {c}" if s else f"none in {c}" for c, s in enumerate(scores)])
        yield Question(
            _NEXT,
            "Every cluster is dip-tested. Of those that are multimodal, the one with the largest "
            "dips is split: it has the widest valley, with most points on both sides of it.",
            "Which cluster splits next?",
            f"The significant dips are {found}.",
            one_of(
                [Option(f"cluster {c}", PLANE, (x, y)) for c, (x, y) in enumerate(places)],
                record.worst,
            ),
            f"The significant dips are {found}, so cluster {record.worst} is split.",
            about=(1,),
        )

    def rows(self, record: DipMeansRecord, view: View) -> list[Row]:
        state, plane = record.state, self.plane(record.state)
        centres = plane(state.centres)
        marks = scatter(plane.xy, state.labels[plane.rows], legend="")
        k = len(centres)
        badges = numbered(centres, range(k), range(k)) if k <= _MOST_NAMED else [dots(centres, 7)]
        if isinstance(record, Split):
            marks.append(self._moves(record, state.centres[[record.worst] * 2], record.halves))
        if isinstance(record, Refined):
            marks.append(self._moves(record, record.before, state.centres))
        if not isinstance(record, Tested) or view.about(_NEXT):
            return [Row([plane.panel("The clusters", [*marks, *badges])])]
        data = plane.panel("The clusters", [*marks, *self.source(record, view), *badges])
        projection = Projection(self.values(record), "in s.d. from their mean", SHADOW, view)
        everyone = np.zeros(projection.chart.n)
        histogram = projection.histogram(self.seen, everyone, {0: (record.worst, "")})
        if (rejected := record.scores[record.worst].rejected) is not None:
            return with_ecdf(data, histogram, projection, not rejected.any())
        tube = projection.tube(self.level(record), view, self.subject.params["pvalue_method"])
        return with_tube(data, histogram, tube, view)

    def more(self, record: DipMeansRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if (
            isinstance(record, Tested)
            and (found := record.scores[record.worst].rejected) is not None
        ):
            return {"All tests": [Row([tally(f"All tests in cluster {record.worst}", found)])]}
        return {"All dips": [Row([self._all_dips(record)])]} if isinstance(record, Tested) else {}

    def values(self, record: ScoredRecord) -> Array:
        """The values with the worst cluster's largest dip, or those that another test shows."""
        witness = record.scores[record.worst].witness
        distances = np.sort(np.linalg.norm(_members(record) - witness, axis=1))
        return distances[int(len(distances) > 1) :]

    def source(self, record: ScoredRecord, view: View) -> list[Mark]:
        """Marks for where those values come from."""
        score, plane = record.scores[record.worst], self.plane(record.state)
        rows = np.flatnonzero(record.state.labels == record.worst)
        size, marks = dot_size(len(plane.rows)), list[Mark]()
        if view.reveal:
            is_split = score.rejected
            if is_split is None:
                is_split = score.dips > self._allowed(record, max(len(rows) - 1, 1))
            split = plane.xy[np.isin(plane.rows, rows[is_split])]
            marks.append(dots(split, size, color="fails", label="split viewers"))
        # With one feature, only a drawn point has a height.
        drawn = plane.xy[plane.rows == rows[score.shown if self._other else score.dips.argmax()]]
        viewer = drawn if len(drawn) else plane(score.witness[None])
        label = "the viewer shown" if self._other else "largest dip"
        return [*marks, dots(viewer, size + 10, hollow=True, label=label)]

    def level(self, record: DipMeansRecord) -> float:
        """The level of a single dip test."""
        return self.subject.params["alpha"]

    def _allowed(self, record: DipMeansRecord, n: int) -> float:
        return allowed_dip(n, self.level(record), self.subject.params["pvalue_method"])

    def _all_dips(self, record: ScoredRecord) -> Panel:
        dips = record.scores[record.worst].dips
        allowed = self._allowed(record, len(self.values(record)))
        edges = allowed / 12 * np.arange(max(18, min(int(12 * dips.max() / allowed) + 2, 600)))
        counts, beyond = np.histogram(dips, edges)[0], np.arange(len(edges) - 1) >= 12
        marks: list[Mark] = [
            Bars(edges[:-1][own], edges[1:][own], 0, counts[own], color=color)
            for own, color in ((~beyond & (counts > 0), "passes"), (beyond & (counts > 0), "fails"))
        ]
        marks.append(Span(allowed, allowed, dashed=True, label="chance allows"))
        y = axis_of_counts(max(counts.max(), 1))
        return Panel(f"All dips in cluster {record.worst}", Axis("dip", (0, edges[-1])), y, marks)

    def _moves(self, record: DipMeansRecord, start: Array, end: Array) -> Segments:
        plane = self.plane(record.state)
        (x0, y0), (x1, y1) = plane(start).T, plane(end).T
        far = np.hypot(x1 - x0, y1 - y0) > 0.02 * plane.unit
        return Segments(x0[far], y0[far], x1[far], y1[far], 2, arrow=True, label="centres move")


class ProjectedDipMeansLesson(DipMeansLesson, method=ProjectedDipMeans):
    title = "Projected dip-means"
    code = (
        "start with one cluster",
        "in each cluster, dip-test every feature,",
        "  principal component and random axis",
        *_LOOP,
    )
    cheap_up_to = 200_000
    seen = "Along that direction"

    @argues(line=4)
    def _tested(self, record: Tested, decision: Decision) -> Argument:
        score, n = record.scores[record.worst], int(np.sum(record.state.labels == record.worst))
        if score.rejected is not None:
            return _by_verdicts(
                f"In {_worst(record)}, {self._other} judges the points along "
                f"{count(len(score.rejected), 'direction')}. One of them is shown.",
                f"It sees more than one mode along {int(score.rejected.sum()) or 'none'} of them.",
                "One is enough" if decision.own_answer else "That is no sign of a valley",
                decision,
            )
        params, d = self.subject.params, len(score.witness)
        features, level = np.flatnonzero(score.witness), decision.threshold
        if len(features) == 1:
            along = self.subject.feature_name(features[0])
        elif score.dips.argmax() < len(score.dips) - params["n_random_projections"]:
            along = "a principal component"
        else:
            along = "a random axis"
        setup = f"In {_worst(record)}, the largest of {len(score.dips):,} dips is along {along}."
        if level < params["alpha"]:
            setup += (
                f" With {count(d, 'feature')} and so many tests, the level is cut to {level:.2g}."
            )
        allowed, pvalue = (
            self._allowed(record, n),
            pvalue_text(score.evidence, params["pvalue_method"]),
        )
        return dip_argument("splitting", setup, score.score, allowed, pvalue, _OUTCOMES)

    def level(self, record: DipMeansRecord) -> float:
        params, d = self.subject.params, record.state.points.shape[1]
        return level_of_direction(params["alpha"], d, params["n_random_projections"])

    def values(self, record: ScoredRecord) -> Array:
        return _members(record) @ record.scores[record.worst].witness

    def source(self, record: ScoredRecord, view: View) -> list[Mark]:
        reach = self.values(record).std() * record.scores[record.worst].witness
        ends = _members(record).mean(axis=0) + np.outer([-1.4, 1.4], reach)
        (x0, y0), (x1, y1) = self.plane(record.state)(ends)
        label = "the direction shown" if self._other else "worst direction"
        return [Segments(x0, y0, x1, y1, 2, arrow=True, label=label)]


def _by_verdicts(setup: str, numbers: str, reason: str, decision: Decision) -> Argument:
    """No picture shows what another test allows, so practice does not ask for its verdict."""
    rejects = decision.own_answer
    return Argument(
        "splitting", setup, numbers, reason, *_OUTCOMES, is_plain=False, rejects=rejects
    )


def _members(record: ScoredRecord) -> Array:
    return record.state.points[record.state.labels == record.worst]


def _worst(record: ScoredRecord) -> str:
    k = len(record.scores)
    return f"cluster {record.worst} (the worst of {k})" if k > 1 else "the one cluster"
