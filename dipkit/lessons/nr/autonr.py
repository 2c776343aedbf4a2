"""The lesson of AutoNR."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.lesson import Argument, View, argues, count, listed, narrates
from dipkit.lessons.nr import bookkeeping
from dipkit.lessons.nr.base import SubspaceLesson
from dipkit.lessons.nr.cross_table import MOST_CLUSTERS, cross_table
from dipkit.lessons.nr.names import Names
from dipkit.lessons.nr.subspaces import Shown, describe
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.nr.autonr_records import (
    Accepted,
    AutoRecord,
    Finished,
    FullyRun,
    Operation,
    ProposalRecord,
    Proposed,
    Started,
    Tried,
)
from dipkit.methods.nr.doubts import HOPELESS, price
from dipkit.methods.nr.problem import Model, bits_of, code_length
from dipkit.scene.scene import Panel, Row
from dipkit.steps.step import Decision, Step

_AIMS = {
    Operation.NOISE_SPLIT: "Is a clustering hidden in the noise of {}?",
    Operation.SPLIT: "Are the clusters of {} really two clusterings combined?",
    Operation.MERGE: "Are {} really one clustering?",
    Operation.SHRINK: "Would one cluster fewer do for {}?",
}
_LINES = {Operation.SPLIT: 3, Operation.NOISE_SPLIT: 4, Operation.MERGE: 8, Operation.SHRINK: 9}
_MOST_PANELS = 4
_CLOSE = 0.02  # bits per point
_NEXT = "the next change"


class AutoNRLesson(SubspaceLesson[AutoRecord]):
    title = "AutoNR"
    code = (
        "model ← one noise space",
        "for each subspace, the noise last:",
        "  clusters: try splitting them into two spaces",
        "  noise: try drawing a cluster space from it",
        "  fewer bits? Then make a full run",
        "  still fewer? Accept; go to line 2",
        "for each pair of cluster spaces:",
        "  try merging them, in the same way",
        "try one cluster fewer; if accepted, go to line 2",
        "the model with the fewest bits is the result",
    )
    controls = (Control("outliers", (True, False)), SEED)
    topics = ("space", "subspaces", "autonr")
    cheap_up_to = 50_000

    def line(self, step: Step[AutoRecord]) -> int:
        """A split has lines of its own for its last stages. The other operations have one each."""
        record = step.record
        return max(
            super().line(step),
            _LINES[record.operation] if isinstance(record, ProposalRecord) else 0,
        )

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        n, d = record.state.data.points.shape
        return (
            f"Begin with no clustering: only noise, on {count(d, 'axis', 'axes')}. Each of the "
            f"{count(n, 'point')} is written as its offset from one centre, which takes "
            f"{code_length(record.state.model):,.0f} bits. Clusters make offsets shorter, but "
            "their labels and centres cost bits too."
        )

    @narrates(line=3)
    def _tried(self, record: Tried) -> str:
        change = price(record.old, record.new) - bits_of(record.old)
        start = "with random starts" if record.restarted else "from the centres that it had"
        return (
            f"Trial {len(record.trials)} of this {record.operation}: Nr-Kmeans, {start}, gives "
            f"{describe(record.new)}. That is {abs(change):,.0f} bits "
            f"{'more' if change > 0 else 'less'} than what it would replace."
        )

    @argues(line=3)
    def _proposed(self, record: Proposed, decision: Decision) -> Argument:
        best = f"The best of {len(record.trials)} trials" if record.trials[1:] else "The trial"
        aim = _AIMS[record.operation].format(listed([shown.name for shown in _old(record)]))
        setup = f"{aim} {best} has {describe(record.new)}."
        outcomes = "it gets a full run", "the proposal is dropped"
        return _by_bits(f"a {record.operation}", setup, record, decision, outcomes)

    @argues(line=5)
    def _fully_run(self, record: FullyRun, decision: Decision) -> Argument:
        setup = (
            "With the proposal in place, Nr-Kmeans runs on all axes, so that the subspaces can "
            "trade directions. Now the whole model counts."
        )
        outcomes = "the new model is accepted", "the old model stays"
        return _by_bits("a full run", setup, record, decision, outcomes)

    @narrates(line=6)
    def _accepted(self, record: Accepted) -> str:
        return (
            f"The {record.operation} is accepted. The model now has "
            f"{describe(record.state.model)}, and the search goes on from there."
        )

    @narrates(line=10)
    def _finished(self, record: Finished) -> str:
        state = record.state
        if all(space.k == 1 for space in state.model):
            return "No clustering found: no proposal wins more bits over noise than it costs."
        saved = code_length(state.root) - code_length(state.model)
        is_stopped = len(record.doubtful) >= HOPELESS
        end = "The search is stopped" if is_stopped else "No further proposal is accepted"
        text = (
            f"{end}. The result has {describe(state.model)}, and takes "
            f"{abs(saved):,.0f} bits {'less' if saved > 0 else 'more'} than noise alone."
        )
        if not record.doubtful:
            return text
        shown = _standing(record)
        names = [shown[at].name for at in record.doubtful]
        where = listed(names) if len(names) <= _MOST_PANELS else f"{len(names)} of its spaces"
        return f"{text} But the clusters of {where} show no valley, and may be slices of one mode."

    def questions(
        self, step: Step[AutoRecord], run: Sequence[Step[AutoRecord]]
    ) -> Iterator[Question]:
        record = step.record
        if isinstance(record, Proposed):  # its full run nearly always agrees
            yield self.decision_question(step)
        shown = _standing(record)
        if not isinstance(record, Accepted) or not 1 < len(shown) <= _MOST_PANELS:
            return
        later = run[step.index + 1 :]
        change = next((s for s in later if isinstance(s.record, Accepted | Finished)), None)
        if change is None:
            return
        options = [Option(s.name, s.name) for s in shown] + [Option("none", "")]
        truth, outcome = len(shown), "None will: every further proposal costs more than it saves."
        hint = "The model is as short as it will get."
        if isinstance(accepted := change.record, Accepted):
            if len(accepted.old) > 1:  # either half of a merge would be a right answer
                return
            truth = [s.space.key for s in shown].index(accepted.old[0].key)
            outcome = f"{shown[truth].name} is next: it will become {describe(accepted.new)}."
            saved = code_length(record.state.model) - code_length(accepted.state.model)
            hint = (
                f"It is a {accepted.operation}, and changes the code length by {-saved:+,.0f} bits."
            )
        yield Question(
            _NEXT,
            f"The {record.operation} is accepted. The search goes on with the cluster spaces, and "
            "then the noise. Look for many clusters that may be a product of few, and for noise "
            "that is not one round cloud.",
            "Which subspace will be split or changed next?",
            hint,
            one_of(options, truth),
            f"{outcome} The pictures show the subspaces as they are now; step on to see the "
            "proposals.",
            about=(1,),
            settles=change.index - step.index,
        )

    def rows(self, record: AutoRecord, view: View) -> list[Row]:
        subspaces = self.subspaces(record.state.data.points)
        table = bookkeeping.code_lengths(record, view.reveal)
        if view.about(_NEXT):
            return self._grid(self._model(record))
        if isinstance(record, Started):
            return [Row(self._model(record), 255), Row([table], 175)]
        if not isinstance(record, Tried | Proposed | FullyRun):
            tables = self._tables(record)[:1] or [bookkeeping.best_cost(record.state)]
            return [Row(self._model(record)[:_MOST_PANELS], 255), Row([table, *tables], 175)]
        old, new = _old(record), Names(record.state).proposed(_new(record))
        cameras = [subspaces.camera(shown.space) for shown in (*old, *new)]
        if record.operation is Operation.NOISE_SPLIT and new and new[0].space.k > 1:
            cameras[0] = cameras[1]  # the same view, with one centre and with several
        reach = max(map(subspaces.reach, cameras))
        leads = ["Now "] * len(old) + ["New "] * len(new)
        panels = [
            subspaces.panel(s, reach, lead, c)
            for s, lead, c in zip((*old, *new), leads, cameras, strict=True)
        ]
        return [Row(panels, 255), Row([table, *self._beside_table(record, old, new, view)], 175)]

    def more(self, record: AutoRecord, view: View) -> Mapping[str, Sequence[Row]]:
        state, tables = record.state, self._tables(record)
        return {
            "Whole model": self._grid(self._model(record)),
            **({"Cross-tables": self._grid(tables)} if tables else {}),
            "History": [
                Row([bookkeeping.lineage(state)], 280),
                Row([bookkeeping.best_cost(state)], 150),
            ],
        }

    def _beside_table(
        self, record: Tried | Proposed | FullyRun, old: list[Shown], new: list[Shown], view: View
    ) -> list[Panel]:
        """The cross-table of the two clusterings in question, or else the trials."""
        pair, whole = (old, new) if record.operation is Operation.MERGE else (new, old)
        if not isinstance(record, Tried) and len(pair) == 2 and all(map(_fits_a_table, pair)):
            return [
                cross_table(
                    pair[0],
                    pair[1],
                    self.subspaces(record.state.data.points).album,
                    next(iter(whole), None),
                )
            ]
        if isinstance(record, FullyRun):
            return [bookkeeping.best_cost(record.state)]
        return [bookkeeping.trials(record)] if view.reveal else []

    def _model(self, record: AutoRecord) -> list[Panel]:
        subspaces, shown = self.subspaces(record.state.data.points), _standing(record)[:8]
        cameras = [subspaces.camera(own.space) for own in shown]
        return [
            subspaces.panel(s, subspaces.reach(c), camera=c)
            for s, c in zip(shown, cameras, strict=True)
        ]

    def _tables(self, record: AutoRecord) -> list[Panel]:
        pairs = [*combinations(filter(_fits_a_table, _standing(record)), 2)][:6]
        return [cross_table(a, b, self.subspaces(record.state.data.points).album) for a, b in pairs]

    @staticmethod
    def _grid(panels: list[Panel]) -> list[Row]:
        across = len(panels) if len(panels) < 3 else -(-len(panels) // 2)
        rows = [panels[at : at + across] for at in range(0, len(panels), across)]
        return [Row(row, 430 // len(rows)) for row in rows]


def _fits_a_table(shown: Shown) -> bool:
    return 1 < shown.space.k <= MOST_CLUSTERS


def _standing(record: AutoRecord) -> list[Shown]:
    return Names(record.state).of(record.state.model)


def _old(record: ProposalRecord) -> list[Shown]:
    return Names(record.state).of(record.old)


def _new(record: ProposalRecord) -> Model:
    if not isinstance(record, FullyRun):
        return record.new
    keys = {space.key for space in record.new}
    return tuple(space for space in record.model if space.key in keys)


def _by_bits(
    topic: str, setup: str, record: AutoRecord, decision: Decision, outcomes: tuple[str, str]
) -> Argument:
    old, new = bookkeeping.bits_compared(record)
    changes, change = np.subtract(new, old), decision.evidence - decision.threshold
    part = bookkeeping.PARTS[changes.argmin() if change < 0 else changes.argmax()]
    reason = (
        f"It {'wins' if change < 0 else 'loses'} {abs(change):,.0f} bits, most of all on the {part}"
    )
    return Argument(
        topic,
        setup,
        f"That takes {decision.evidence:,.0f} bits against {decision.threshold:,.0f}.",
        reason if abs(change) >= 0.5 else "That is a change of less than a bit",
        *outcomes,
        abs(change) < _CLOSE * len(record.state.data.points),
    )
