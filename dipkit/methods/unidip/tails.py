"""TailoredDip's additions: give clusters their tails, and share out the noise."""

from functools import partial
from itertools import pairwise

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.unidip.ranges import Range, RangeTester, Test
from dipkit.methods.unidip.records import (
    Cluster,
    GapTested,
    Grown,
    InGap,
    NoiseCut,
    Progress,
    TailTested,
)
from dipkit.methods.unidip.search import ask, unidip
from dipkit.steps.step import Run, Step, nested

_LEAST_GAP = 3  # mirrored, fewer points are too few to test


def capture_tails(tester: RangeTester, state: Progress) -> Run[Progress]:
    """Search each gap for stretches that continue a neighbouring cluster."""
    n, k = len(tester.points), len(state.clusters)
    for gap in range(k + 1):
        while True:
            start = state.clusters[gap - 1].stop if gap > 0 else 0
            stop = state.clusters[gap].start if gap < k else n
            if stop - start < _LEAST_GAP:
                break
            if not (yield ask(GapTested(state, tester.mirror((start, stop))), tester.alpha)):
                break
            inner = unidip(tester, state.sample, (start, stop))
            found = (yield from nested(inner, partial(_as_detail, state, (start, stop)))).clusters
            before, state = state, (yield from _join_a_tail(tester, state, gap, found))
            if state is before:
                break
    return state


def _as_detail(outer: Progress, gap: Range, step: Step) -> Step:
    return Step(InGap(outer, gap, step.record), step.decision, depth=1)


def _join_a_tail(
    tester: RangeTester, state: Progress, gap: int, found: tuple[Cluster, ...]
) -> Run[Progress]:
    offers: list[tuple[Test, int, Cluster]] = []
    if gap > 0:
        offers.append(
            (tester.union(state.clusters[gap - 1].span, found[0].span), gap - 1, found[0])
        )
    if gap < len(state.clusters):
        offers.append((tester.union(found[-1].span, state.clusters[gap].span), gap, found[-1]))
    if len(found) == 1:  # both neighbours want the same stretch: the better fit goes first
        offers.sort(key=lambda offer: -offer[0].pvalue)
    for test, at, tail in offers:
        cluster = state.clusters[at]
        if (yield ask(TailTested(state, test, cluster, tail), tester.alpha)):
            grown = Cluster(
                min(cluster.start, tail.start), max(cluster.stop, tail.stop), cluster.key
            )
            state = state._replace(
                clusters=(*state.clusters[:at], grown, *state.clusters[at + 1 :])
            )
            yield Step(Grown(state, grown, cluster))
            break
    return state


def cut_noise(state: Progress) -> Run[Progress]:
    """Place a boundary in each gap between two clusters."""
    for left, right in pairwise(state.clusters):
        cut, crossed = noise_boundary(state.sample.points[left.stop - 1 : right.start + 1])
        state = state._replace(cuts=(*state.cuts, cut))
        yield Step(NoiseCut(state, (left, right), cut, crossed))
    return state


def noise_boundary(x: Array) -> tuple[float, bool]:
    """Where the ECDF of `x` crosses its chord, nearest the middle; else the middle, and False."""
    width = x[-1] - x[0]
    middle = x[0] + width / 2
    if width == 0:
        return float(middle), False
    inner = x[1:-1]
    above = np.arange(1, len(x) - 1) - (inner - x[0]) / width * (len(x) - 1)
    at = np.flatnonzero((above[:-1] > 0) != (above[1:] > 0))
    if len(at) == 0:
        return float(middle), False
    crossings = inner[at] + above[at] / (above[at] - above[at + 1]) * (inner[at + 1] - inner[at])
    return float(crossings[np.argmin(np.abs(crossings - middle))]), True
