"""The UU-test's search for a unimodal chain of uniform stretches.

The subsets of one range leave disjoint middles, so the search visits fewer than n ranges, and no
stretch is tested twice. Its time is polynomial whatever the data.
"""

import bisect
from collections.abc import Sequence
from itertools import pairwise

from dipkit.core.hull import LOWER, UPPER, hull_of
from dipkit.methods.uu.records import (
    BackwardTested,
    ForwardTested,
    HullsFound,
    NextTested,
    Partition,
    Scope,
    StretchRecord,
    SubsetChosen,
    SubsetFailed,
    Verdict,
    WholeTested,
)
from dipkit.methods.uu.uniformity import Stretch, measure_stretch
from dipkit.steps.step import Decision, Journal, Run, Step

_SMALL_STRETCH = 20  # smaller ones hardly ever fail, and are left to the detail


def consistent_subsets(gcm: Sequence[int], lcm: Sequence[int]) -> list[tuple[int, int]]:
    """(convex, concave) for each place where a gcm point is followed by an lcm point."""
    subsets = []
    for convex, (point, following) in enumerate(pairwise(gcm), 1):
        concave = bisect.bisect_right(lcm, point)
        if lcm[concave] <= following:
            subsets.append((convex, concave))
    return subsets


class UUSearch:
    """One UU-test. Its steps carry `state`, and are detail unless the test runs alone."""

    def __init__(self, state: Partition, alpha: float) -> None:
        self._points, self._alpha, self._state = state.sample.points, alpha, state
        self._depth = int(state.purpose != "alone")
        self._tested: dict[tuple[int, int], tuple[Stretch, bool]] = {}
        self._failed: dict[tuple[int, int], Stretch] = {}

    def run(self, first: int, last: int) -> Run[Verdict]:
        """Test `points[first..last]`."""
        pending = [Scope(first, last)]
        while pending:
            scope = pending.pop()
            if scope.gcm:
                middle = yield from self._try_subset(scope)
                pending.extend([middle] if middle else [])
            elif (yield from self._is_uniform(WholeTested, scope, scope.first, scope.last)):
                return self._success((*scope.left, scope.first, scope.last, *scope.right))
            else:
                pending.extend(reversed((yield from self._subsets(scope))))
        ranked = sorted(self._failed.values(), key=lambda stretch: -stretch.degree)
        return Verdict(None, tuple(ranked), ranked[0], self._tested)

    def _subsets(self, scope: Scope) -> Run[list[Scope]]:
        gcm, lcm = (
            tuple(hull_of(self._points, scope.first, scope.last, side).tolist())
            for side in (LOWER, UPPER)
        )
        if len(gcm) <= 2 and len(lcm) <= 2:  # straight, so there is no smaller range to turn to
            yield from self._give_up(scope, scope.first, scope.last)
            return []
        whole = scope.first, scope.last, scope.left, scope.right, gcm, lcm
        subsets = consistent_subsets(gcm, lcm)
        yield Step(HullsFound(self._state, Scope(*whole), len(subsets)), depth=self._depth)
        return [Scope(*whole, *subset) for subset in subsets]

    def _try_subset(self, scope: Scope) -> Run[Scope | None]:
        """Walk both chains; return the part between them if they hold."""
        yield Step(SubsetChosen(self._state, scope), depth=self._depth)
        rising = yield from self._walk(scope, scope.gcm[: scope.convex])
        # The other chain is walked even after a failure, since it may hold a better candidate.
        scope = scope._replace(left=(*scope.left, *(rising or ())))
        falling = yield from self._walk(scope, scope.lcm[scope.concave :])
        if rising is None or falling is None:
            return None
        return Scope(rising[-1], falling[0], scope.left[:-1], (*falling[1:], *scope.right))

    def _walk(self, scope: Scope, chain: Sequence[int]) -> Run[tuple[int, ...] | None]:
        """The chain's points to keep, so that every stretch between them is uniform."""
        kept, goal, size = Journal([chain[0]]), 1, len(chain)
        while goal < size:
            start = chain[goal - 1]  # the last one kept
            for end in range(goal, size):
                kind = NextTested if end == goal else ForwardTested
                if (yield from self._is_uniform(kind, scope, start, chain[end], kept)):
                    break
            else:
                end = goal
                for back in reversed(range(len(kept) - 1)):
                    if (
                        yield from self._is_uniform(
                            BackwardTested, scope, kept[back], chain[end], kept
                        )
                    ):
                        kept = Journal(kept[: back + 1])
                        break
                else:
                    yield from self._give_up(scope, start, chain[goal], kept)
                    return None
            kept, goal = kept.plus(chain[end]), end + 1
        return tuple(kept)

    def _is_uniform(
        self,
        kind: type[StretchRecord],
        scope: Scope,
        first: int,
        last: int,
        kept: Sequence[int] = (),
    ) -> Run[bool]:
        if known := self._tested.get((first, last)):
            return known[1]
        test = measure_stretch(self._points, first, last, self._alpha)
        # Two points are their own uniform's ends, which is no evidence at any level.
        distance, critical = test.distance, test.critical
        uniform = distance <= critical or last - first < 2
        decision = Decision("Is this stretch uniform?", distance, critical, uniform)
        depth = self._depth or int(kind is NextTested and last - first < _SMALL_STRETCH)
        uniform = yield Step(kind(self._state, scope, test, kept), decision, depth)
        self._tested[first, last] = test, uniform
        return uniform

    def _give_up(self, scope: Scope, first: int, last: int, kept: Sequence[int] = ()) -> Run[None]:
        test = self._failed[first, last] = self._tested[first, last][0]
        yield Step(SubsetFailed(self._state, scope, test, kept), depth=self._depth)

    def _success(self, knots: tuple[int, ...]) -> Verdict:
        tests = (self._tested[stretch][0] for stretch in pairwise(knots))
        # A stretch of very few points cannot fail, however near it seems.
        worst = max(tests, key=lambda t: (1 - 1 / t.size > t.critical, t.distance / t.critical))
        return Verdict(knots, (), worst, self._tested)
