"""UniSplit: cut at valleys until every part is unimodal, then merge what belongs together."""

import bisect
from typing import Any

import numpy as np

from dipkit.intake.sample import Sample
from dipkit.methods.uu.records import (
    CandidatesRanked,
    CandidateTested,
    DeviationFound,
    Merged,
    PairTested,
    Part,
    Partition,
    PartKept,
    PartTested,
    Purpose,
    Split,
    ValleyPlaced,
    Verdict,
    VerdictRecord,
)
from dipkit.methods.uu.search import UUSearch
from dipkit.methods.uu.uniformity import Stretch, measure_stretch
from dipkit.steps.step import Decision, Run, Step

_FALLBACK_KNOTS = 11


class Splitter:
    """One run of UniSplit."""

    def __init__(self, sample: Sample, alpha: float) -> None:
        self.state = Partition(sample, (Part(0, len(sample.points), 0),))
        self._sample, self._alpha = sample, alpha
        self._verdicts: dict[tuple[int, int], Verdict] = {}

    def run(self) -> Run[Partition]:
        """Split from left to right, then merge."""
        at = 0
        while at < len(self.state.parts):
            part = self.state.parts[at]
            verdict = yield from self._uu_test(part.span, "split")
            divisible = self._sample.run_around(part.start)[1] < part.stop
            if divisible and (yield _ask(PartTested(self.state, part.span, verdict))):
                yield from self._split(at, (yield from self._find_valley(part.span, verdict)))
            else:
                self._replace(at, 1, part._replace(knots=_knots(part.span, verdict)))
                yield Step(PartKept(self.state, self.state.parts[at]))
                at += 1
        yield from self._merge()
        return self.state

    def _find_valley(self, span: tuple[int, int], verdict: Verdict) -> Run[float]:
        """Narrow down to an interval with a single valley, and place a point in it."""
        x = self._sample.points
        # Only an overruled range has no candidate, and then stands in for one.
        best = measure_stretch(x, span[0], span[1] - 1, self._alpha)
        while verdict.candidates and verdict.worst.span != span:
            yield Step(CandidatesRanked(self.state, span, verdict))
            best = verdict.worst
            span = best.span
            verdict = yield from self._uu_test(span, "narrow")
            if not (yield _ask(CandidateTested(self.state, span, verdict))):
                break
        yield Step(DeviationFound(self.state, span, best))
        valley = valley_point(x, best)
        yield Step(ValleyPlaced(self.state, span, best, valley))
        return valley

    def _split(self, at: int, valley: float) -> Run[None]:
        sample, part = self._sample, self.state.parts[at]
        cut = sample.snap(bisect.bisect(sample.points, valley, part.start, part.stop))
        cut = min(max(cut, sample.run_around(part.start)[1]), sample.run_around(part.stop - 1)[0])
        left, right = part._replace(stop=cut), Part(cut, part.stop, len(self.state.parts), valley)
        self._replace(at, 1, left, right)
        yield Step(Split(self.state, part.span, (left, right)))

    def _merge(self) -> Run[None]:
        at = 0
        while at + 1 < len(self.state.parts):
            left, right = self.state.parts[at : at + 2]
            span = left.start, right.stop
            verdict = yield from self._uu_test(span, "merge")
            if (yield _ask(PairTested(self.state, span, verdict, (left, right)))):
                key = max(left, right, key=lambda part: part.stop - part.start).key
                merged = Part(*span, key, left.valley, _knots(span, verdict))
                self._replace(at, 2, merged)
                yield Step(Merged(self.state, merged))
                at = max(at - 1, 0)  # the grown part may now belong with the one before it
            else:
                at += 1

    def _uu_test(self, span: tuple[int, int], purpose: Purpose) -> Run[Verdict]:
        if span not in self._verdicts:
            search = UUSearch(Partition(self._sample, self.state.parts, purpose), self._alpha)
            self._verdicts[span] = yield from search.run(span[0], span[1] - 1)
        return self._verdicts[span]

    def _replace(self, at: int, count: int, *new: Part) -> None:
        parts = self.state.parts
        self.state = Partition(self._sample, (*parts[:at], *new, *parts[at + count :]))


def _ask(record: VerdictRecord) -> Step[VerdictRecord]:
    (question, if_unimodal), worst = _QUESTIONS[type(record)], record.verdict.worst
    answer = (record.verdict.knots is not None) == if_unimodal
    return Step(record, Decision(question, worst.distance, worst.critical, answer))


_QUESTIONS = {
    PartTested: ("Split this range?", False),
    CandidateTested: ("Is this candidate multimodal?", False),
    PairTested: ("Merge these two parts?", True),
}


def valley_point(x: Any, best: Stretch) -> float:
    """Half way from the point of maximum deviation to the end on the valley's side.

    Between gcm points the ECDF is above its chord, and the valley follows the peak. Between lcm
    points it is below, and the valley comes first.
    """
    return float(x[best.at] + x[best.last if best.above else best.first]) / 2


def _knots(span: tuple[int, int], verdict: Verdict) -> tuple[int, ...]:
    """The UU-test's knots or, for a range declared unimodal against it, evenly spaced quantiles."""
    if verdict.knots:
        return verdict.knots
    between = np.linspace(span[0], span[1] - 1, _FALLBACK_KNOTS).astype(int).tolist()
    return span[0], *sorted(set(between) - {span[0], span[1] - 1}), span[1] - 1
