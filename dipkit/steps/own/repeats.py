"""Whether the user's code takes the same steps twice. dipkit's own methods always do."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from dipkit.steps.own.records import Failed, Returned, Said, Tested
from dipkit.steps.step import Step


def first_discrepancy(first: Iterable[Step[Any]], second: Iterable[Step[Any]], until: float) -> str:
    """Words for the first step before `until` that two runs of one subject differ at, if any."""
    for a, b in zip(first, second, strict=False):
        was_stopped = any(isinstance(s.record, Failed) and s.record.was_stopped for s in (a, b))
        if a.index >= until or was_stopped:
            break
        if _gist(a) != _gist(b) or a.record.state.differences(b.record.state):
            return (
                f"Two runs with the same data and parameters differ, from step {a.index + 1} on. "
                "So a difference may not be due to your change. Give the code's random numbers a "
                "seed, and keep nothing from one call to the next."
            )
    return ""


def _gist(step: Step[Any]) -> tuple[Any, ...]:
    record, decision = step.record, step.decision
    words = ""
    if isinstance(record, Said | Returned):
        words = record.text if isinstance(record, Said) else record.described
    elif isinstance(record, Tested) and decision:
        words = f"{len(record.subject.X)} {np.round(decision.evidence, 9)}"
    words = re.sub(r"0x\w+", "", words)  # an object's address
    return step.kind, record.where.number, words, decision and decision.own_answer
