"""UniDip: search modal intervals and their flanks, then merge what belongs together."""

import bisect

from dipkit.intake.sample import Sample
from dipkit.methods.unidip.ranges import Range, RangeTester, Test
from dipkit.methods.unidip.records import (
    Cluster,
    ClusterKept,
    CoreMirrored,
    DipTested,
    FlankTested,
    GapTested,
    Merged,
    Node,
    PairTested,
    Progress,
    RangeTested,
    TailTested,
)
from dipkit.steps.step import Decision, Journal, Run, Step


def unidip(tester: RangeTester, sample: Sample, span: Range) -> Run[Progress]:
    """Find the clusters in `span`."""
    state = Progress(sample, tree=Journal([]))
    # Each task is a range to search or, once a modal interval is done, a flank to check.
    tasks: list[tuple[Node, Range | None]] = [(Node(span, "all", -1), None)]
    while tasks:
        node, beside = tasks.pop()
        if beside and not (yield from _flank_has_modes(tester, state, node, beside)):
            continue
        test = tester.test(node.span)
        multimodal = yield ask(RangeTested(state, test, node), tester.alpha)
        overruled = multimodal != (test.pvalue < tester.alpha)
        judged = Node(node.span, node.role, node.parent, multimodal, overruled)
        state = Progress(sample, state.clusters, state.tree.plus(judged))
        if not multimodal or test.modal == node.span:
            state = yield from _keep_mode(tester, state, node, test)
            continue
        (start, stop), (low, high), parent = node.span, test.modal, len(state.tree) - 1
        if high < stop:
            tasks.append((Node((high, stop), "right", parent), test.modal))
        if start < low:
            tasks.append((Node((start, low), "left", parent), test.modal))
        tasks.append((Node(test.modal, "modal", parent), None))
    return (yield from _merge(tester, state))


def ask(record: DipTested, alpha: float) -> Step[DipTested]:
    """A step that decides by a dip test. Joining needs one mode; all else asks for more."""
    (question, joining), pvalue = _QUESTIONS[type(record)], record.test.pvalue
    return Step(record, Decision(question, pvalue, alpha, (pvalue < alpha) != joining))


_QUESTIONS = {
    RangeTested: ("Does this range hold more than one mode?", False),
    FlankTested: ("Are there more modes on this side?", False),
    PairTested: ("Merge these two clusters?", True),
    GapTested: ("Is there more than flat noise in this gap?", False),
    TailTested: ("Join this stretch to the cluster?", True),
}


def _keep_mode(tester: RangeTester, state: Progress, node: Node, test: Test) -> Run[Progress]:
    found = node.span
    if node.role != "modal" and test.modal != node.span:
        mirror = tester.mirror(node.span)
        yield Step(CoreMirrored(state, mirror, test))
        found = mirror.modal or test.modal
    cluster = Cluster(*found, len(state.clusters))
    at = bisect.bisect(state.clusters, cluster)
    state = Progress(
        state.sample, (*state.clusters[:at], cluster, *state.clusters[at:]), state.tree
    )
    yield Step(ClusterKept(state, cluster, node))
    return state


def _flank_has_modes(tester: RangeTester, state: Progress, node: Node, modal: Range) -> Run[bool]:
    """Test a flank together with the nearest cluster in the modal interval."""
    if node.role == "left":
        nearest = state.clusters[bisect.bisect(state.clusters, (modal[0],))]
        span = node.span[0], nearest.stop
    else:
        nearest = state.clusters[bisect.bisect(state.clusters, (modal[1],)) - 1]
        span = nearest.start, node.span[1]
    test = tester.test(span)
    return (yield ask(FlankTested(state, test, node, nearest), tester.alpha))


def _merge(tester: RangeTester, state: Progress) -> Run[Progress]:
    at = 0
    while at + 1 < len(state.clusters):
        left, right = state.clusters[at : at + 2]
        test = tester.union(left.span, right.span)
        if (yield ask(PairTested(state, test, (left, right)), tester.alpha)):
            merged = Cluster(left.start, right.stop, min(left.key, right.key))
            clusters = (*state.clusters[:at], merged, *state.clusters[at + 2 :])
            state = Progress(state.sample, clusters, state.tree)
            yield Step(Merged(state, merged))
            at = max(at - 1, 0)  # the grown cluster may now belong with the one before it
        else:
            at += 1
    return state
