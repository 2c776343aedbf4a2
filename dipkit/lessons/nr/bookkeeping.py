"""AutoNR's bookkeeping as panels: code lengths by part, the trials, and the search's history."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import padded
from dipkit.lessons.drawing.cloud import count_axis, curve
from dipkit.lessons.nr.names import Names
from dipkit.lessons.nr.subspaces import describe
from dipkit.methods.nr.autonr_records import (
    AutoRecord,
    AutoState,
    FullyRun,
    Operation,
    Proposed,
    Tried,
)
from dipkit.methods.nr.doubts import axis_bits, price
from dipkit.methods.nr.problem import Model, Space, bits_by_part, bits_of, code_length
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments, Text
from dipkit.scene.scene import Axis, Panel, blank_axis

PARTS = ("sizes", "centres", "labels", "offsets", "outliers", "choice of axes")
_OFFSETS = PARTS.index("offsets")
_MOST_LANES = 14
_VISIBLE = 0.2  # bits per point: on one axis, offsets that are 15% longer
_FEW_BITS = 50  # a handful of outliers, or of points on a border, can make up so many


def compared(record: AutoRecord) -> tuple[Model, Model]:
    """The two sets of subspaces whose bits a step sets side by side."""
    if isinstance(record, Tried | Proposed):
        return record.old, record.new
    if isinstance(record, FullyRun):
        return record.state.model, record.model
    return record.state.root, record.state.model


def bits_compared(record: AutoRecord) -> tuple[Array, Array]:
    """Their bits, in the order of `PARTS`. Only a split of the noise can have the last."""
    local = isinstance(record, Tried | Proposed)
    old, new = (np.array(bits_by_part(spaces, whole=not local)) for spaces in compared(record))
    if local and (charge := axis_bits(*compared(record))):
        return np.r_[old, 0], np.r_[new, charge]
    return old, new


def code_lengths(record: AutoRecord, reveal: bool) -> Panel:
    """Both code lengths by part. A question hides the new offsets, which the pictures show."""
    local = isinstance(record, Tried | Proposed)
    # Rounded first, so that each change is the difference of the two numbers beside it.
    old, new = (np.r_[bits, bits.sum()].round() for bits in bits_compared(record))
    last = len(old)
    rows, is_known = np.arange(1, last + 1), np.full(last, True)
    is_known[[_OFFSETS, -1]] = reveal
    heads = ("now", "proposed") if local or isinstance(record, FullyRun) else ("as noise", "now")
    marks: list[Mark] = [
        Text(0, rows, [*PARTS[: last - 1], "total"], "start", 11),
        Segments(0, [0.5, last - 0.5], 100, [0.5, last - 0.5], width=1, color="noise"),
        Segments(89, 0.5, 89, last + 0.5, width=1, color="muted"),
    ]
    for x, head, values, form, known in (
        (34, heads[0], old, ",.0f", np.full(last, True)),
        (58, heads[1], new, ",.0f", is_known),
        (78, "change", new - old, "+,.0f", is_known),
    ):
        numbers = [format(v, form).replace("-", "−") if v else "0" for v in values]
        texts = np.where(known, numbers, "?")
        marks.append(Text(x, np.arange(last + 1), [head, *texts.tolist()], "end", 11))
    change = np.where(is_known, new - old, 0)
    lengths = 10 * change / max(np.abs(change).max(), 1)
    for own, color, label in ((change <= -0.5, "passes", "won"), (change >= 0.5, "fails", "lost")):
        tips, at = [f"{abs(bits):,.0f} bits {label}" for bits in change[own]], rows[own]
        marks.append(
            Bars(89, 89 + lengths[own], at - 0.35, at + 0.35, color=color, label=label, tips=tips)
        )
    title = f"Bits of {'these subspaces' if local else 'the whole model'}"
    return Panel(title, blank_axis(0, 100), blank_axis(last + 0.6, -0.6), marks, key="bits")


def is_plain(record: Proposed | FullyRun) -> bool:
    """Whether the table, without the new offsets, and the pictures settle which code is shorter."""
    old, new = bits_compared(record)
    total, offsets = float(np.sum(new - old)), float((new - old)[_OFFSETS])
    shows_in_table = abs(offsets) < abs(total - offsets) / 2
    shows_in_pictures = abs(total) >= _VISIBLE * len(record.state.data.points)
    if record.operation in (Operation.SPLIT, Operation.MERGE):  # only one side's offsets are drawn
        shows_in_pictures &= total * (total - offsets) > 0
    return abs(total) >= _FEW_BITS and (shows_in_table or shows_in_pictures)


def trials(record: Tried | Proposed) -> Panel:
    """Each trial's bits against what it would replace."""
    tried = record.trials
    change = np.array([price(record.old, trial) for trial in tried]) - bits_of(record.old)
    counts = ["+".join(str(space.k) for space in trial if space.k > 1) for trial in tried]
    at, room = np.arange(len(tried)), max(len(tried), 5)
    tips = [f"{describe(t)}: {bits:+,.0f} bits" for t, bits in zip(tried, change, strict=True)]
    marks: list[Mark] = [Line([-1, room], 0, width=1, color="muted")]
    for own, color in ((change < 0, "passes"), (change >= 0, "fails")):
        own_tips = [tips[i] for i in at[own]]
        marks.append(Bars(at[own] - 0.3, at[own] + 0.3, 0, change[own], color=color, tips=own_tips))
    ticks = {
        float(i): counts[i]
        for i in at[:: -max(1, -(-room * len(max(counts, key=len)) // 14))].tolist()
    }
    x = Axis("clusters in each trial", (-0.6, room - 0.4), ticks)
    y = Axis("change in bits", padded(min(change.min(), 0), max(change.max(), 0), 0.1))
    return Panel("The trials", x, y, marks)


def best_cost(state: AutoState) -> Panel:
    """The best code length after each proposal."""
    start = code_length(state.root)
    best = np.array([start, *(event.best_bits for event in state.events)]) - start
    y = Axis("bits", padded(min(best.min(), -1), max(best.max(), 0), 0.12))
    x = count_axis("proposal", len(state.events))
    return Panel("Change in code length", x, y, curve(best.tolist(), "ink"))


def lineage(state: AutoState, overruled: Sequence[Model]) -> Panel:
    """A lane per subspace, from the proposal that made it to the one that replaced it.

    `overruled` are the new subspaces of the proposals on which the user overruled the method.
    """
    spaces: dict[int, Space] = {space.key: space for space in state.root}
    born, ended = dict.fromkeys(spaces, 0), dict[int, int]()
    for number, event in enumerate(state.events, 1):
        if event.accepted:
            spaces |= {space.key: space for space in event.new}
            born |= {space.key: number for space in event.new}
            ended |= {space.key: number for space in event.old}
    live = {space.key: space for space in state.model}
    lanes = {key: lane for lane, key in enumerate([*spaces][-_MOST_LANES:])}
    marks: list[Mark] = []
    for is_live, color, label in ((False, "noise", "replaced"), (True, "ink", "in the model")):
        keys = [key for key in lanes if (key in live) == is_live]
        stops, y = (
            [ended.get(key, len(state.events) + 0.2) for key in keys],
            [lanes[k] for k in keys],
        )
        marks.append(
            Segments([born[key] for key in keys], y, stops, y, 4, color=color, label=label)
        )
    for number, event in enumerate(state.events, 1):
        old, new = ([lanes[s.key] for s in own if s.key in lanes] for own in (event.old, event.new))
        tips = [f"{event.operation} into {describe(event.new)}"] * len(old)
        if not event.accepted:
            marks.append(Points(number, old, 9, True, color="fails", label="rejected", tips=tips))
        elif old:
            marks.append(Segments(number, min(old), number, new, 2, arrow=True, color="passes"))
            marks.append(Points(number, old, 9, color="passes", label="accepted", tips=tips))
        if any(event.new is own for own in overruled):
            marks.append(Points(number, old, 16, True, label="you overruled", tips=tips))
    given = Names(state).given
    names = {
        float(lane): f"{given[key].name}: {describe([(spaces | live)[key]])}"
        for key, lane in lanes.items()
    }
    y_axis = Axis("", (max(len(lanes), 4) - 0.5, -0.5), names)
    return Panel(
        "How subspaces split and merged", count_axis("proposal", len(state.events)), y_axis, marks
    )
