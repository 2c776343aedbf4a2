"""What the user's overrulings have to do with a later step of the UU-test or of UniSplit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from dipkit.lessons.lesson import count
from dipkit.lessons.uu.pieces import overlap, passes
from dipkit.methods.uu.records import (
    CandidateTested,
    DeviationFound,
    PairTested,
    Part,
    PartTested,
    StretchRecord,
    SubsetFailed,
    VerdictRecord,
    WholeTested,
)
from dipkit.steps.step import Step

Overrulings: TypeAlias = Sequence[Step[Any]]


def has_rejected_longer(failed: SubsetFailed, overrulings: Overrulings) -> bool:
    """Whether the user turned down a stretch that would have made up for the failed one."""
    short = failed.test
    return any(
        isinstance(record, StretchRecord)
        and not isinstance(record, WholeTested)
        and record.state is failed.state  # in the same UU-test
        and passes(record.test)
        and record.test.first <= short.first < short.last <= record.test.last
        for record in (step.record for step in overrulings)
    )


def overruled_test(
    overrulings: Overrulings, kind: Any, span: tuple[int, int]
) -> Step[VerdictRecord] | None:
    """The step at which the user overruled this kind of UU-test of a range, if she did."""
    found = (s for s in overrulings if isinstance(s.record, kind) and s.record.span == span)
    return next(found, None)


def is_forced(part: Part, overrulings: Overrulings) -> bool:
    """Whether the user made a part of a range that the UU-test rejects."""
    step = overruled_test(overrulings, PartTested | PairTested, part.span)
    return step is not None and not step.record.verdict.knots


def has_kept_piece(part: Part, overrulings: Overrulings) -> bool:
    """Whether the part's chain has a piece that only the user took for uniform."""
    tests = (step.record.test for step in overrulings if isinstance(step.record, StretchRecord))
    kept = {(test.first, test.last) for test in tests if not passes(test)}
    return not kept.isdisjoint(pairwise(part.knots or ()))


def density_of(part: Part, overrulings: Overrulings) -> str:
    """A sentence on what a finished part's density is made of."""
    n_pieces = len(part.knots or ()) - 1
    if is_forced(part, overrulings):
        return (
            "You kept it whole although no chain fits it. So its density is made of "
            f"{count(n_pieces, 'piece')} with about equal shares, and may have several peaks."
        )
    if has_kept_piece(part, overrulings):
        return (
            f"Its density is made of {count(n_pieces, 'piece')}. It fits badly where you kept one "
            "that is not uniform."
        )
    return f"Its density is made of {count(n_pieces, 'uniform piece')}."


def doubt_about_valley(record: DeviationFound, overrulings: Overrulings) -> str:
    """Why the user's choices leave it open whether the final candidate holds just one valley."""
    if step := overruled_test(overrulings, CandidateTested, record.span):
        if step.record.verdict.knots:
            return "You called this candidate multimodal, but it has no candidates, so it is final."
        return "You made this candidate final, although it is multimodal."
    if overruled_test(overrulings, PartTested, record.span):
        return "You split a range that has no candidates, so all of it stands in for one."
    if passes(record.best):
        return "This stretch is uniform, and a candidate only because you rejected it."
    if any(
        isinstance(s.record, StretchRecord) and overlap(s.record.test, record.best)
        for s in overrulings
    ):
        return "You overruled a KS test on the way to this candidate."
    return ""
