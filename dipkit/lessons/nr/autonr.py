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
from dipkit.lessons.nr.subspaces import Shown, describe, grid
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.nr.autonr import AutoNR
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
from dipkit.methods.nr.doubts import MAX_DOUBTFUL_SPACES, price
from dipkit.methods.nr.problem import Model, bits_of, code_length
from dipkit.scene.scene import Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_AIMS = {
    Operation.NOISE_SPLIT: "Is a clustering hidden in the noise of {}?",
    Operation.SPLIT: "Are the clusters of {} really two clusterings combined?",
    Operation.MERGE: "Are {} really one clustering?",
    Operation.SHRINK: "Would one cluster fewer do for {}?",
}
_LINES = {Operation.SPLIT: 3, Operation.NOISE_SPLIT: 4, Operation.MERGE: 8, Operation.SHRINK: 9}
_MISSED = " But clusters were missed: points with the same labels still have a plain valley."
_MOST_PANELS = 4
_MOST_IN_TAB = 6
_CLOSE, _LEAST_CLOSE = 0.02, 10  # bits per point, and bits in all
_NEXT = "the next change"
_Steps = Sequence[Step[AutoRecord]]


class AutoNRLesson(SubspaceLesson[AutoRecord], method=AutoNR):
    title = "AutoNR"
    code = (
        "model ← one noise space",
        "for each subspace, the noise last:",
        "  clusters: try splitting the space in two",
        "  noise: try taking a cluster space out",
        "  fewer bits? Then make a full run",
        "  still fewer? Accept; go to line 2",
        "for each pair of cluster spaces:",
        "  try merging them, in the same way",
        "try a cluster fewer; accepted? Go to line 2",
        "the last accepted model is the result",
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
        bits = f"{count(abs(round(change)), 'bit')} {'more' if change > 0 else 'less'} than"
        return (
            f"Trial {len(record.trials)} of this {record.operation}: Nr-Kmeans, {start}, gives "
            f"{describe(record.new)}. That is {bits if round(change) else 'as many bits as'} "
            "what it would replace."
        )

    @argues(line=3)
    def _proposed(self, record: Proposed, decision: Decision) -> Argument:
        best = f"The best of {len(record.trials)} trials" if record.trials[1:] else "The trial"
        old = Names(record.state).of(record.old)
        aim = _AIMS[record.operation].format(listed([shown.name for shown in old]))
        setup = f"{aim} {best} has {describe(record.new)}."
        outcomes = "it gets a full run", "the proposal is dropped"
        return _by_bits(f"a {record.operation}", setup, record, decision, outcomes)

    @argues(line=5)
    def _fully_run(self, record: FullyRun, decision: Decision, overrulings: _Steps) -> Argument:
        lead = "You gave this proposal a full run. " * bool(_overruled(record, overrulings))
        setup = (
            f"{lead}With the proposal in place, Nr-Kmeans runs on all axes, so that the subspaces "
            "can trade directions. Now the whole model counts."
        )
        outcomes = "the new model is accepted", "the old model stays"
        return _by_bits("a full run", setup, record, decision, outcomes)

    @narrates(line=6)
    def _accepted(self, record: Accepted, overrulings: _Steps) -> str:
        lead, kinds = f"The {record.operation} is accepted", _overruled(record, overrulings)
        if FullyRun in kinds:
            lead = f"You accepted the {record.operation}, although it saves no bits"
        elif kinds:
            lead += ", after the full run that you gave it"
        return (
            f"{lead}. The model now has {_in_short(record.state.model)}, and the search goes on "
            "from there."
        )

    @narrates(line=10)
    def _finished(self, record: Finished, overrulings: _Steps) -> str:
        state, choices = record.state, _choices(overrulings)
        missed = _MISSED * (record.is_coarse and not choices)
        if all(space.k == 1 for space in state.model):
            cause = choices or " No proposal wins more bits over noise than it costs."
            return f"The run ends with no clustering.{cause}{missed}"
        saved = round(code_length(state.root)) - round(code_length(state.model))
        is_stopped = len(record.doubtful) >= MAX_DOUBTFUL_SPACES
        end = "The search is stopped" if is_stopped else "No further proposal is accepted"
        text = (
            f"{end}. The result has {_in_short(state.model)}, and takes "
            f"{abs(saved):,.0f} bits {'less' if saved > 0 else 'more'} than noise alone.{choices}"
        )
        if not record.doubtful and missed:
            return text + missed
        if not record.doubtful:
            has_more = len(state.model) > 2 and not choices
            return text + " The tab “Whole model” shows more of it." * has_more
        shown = _standing(record)
        names = [shown[at].name for at in record.doubtful]
        where = listed(names) if len(names) <= _MOST_PANELS else f"{len(names)} of its spaces"
        return f"{text} But the clusters of {where} show no valley, and may be slices of one mode."

    def questions(
        self, step: Step[AutoRecord], run: Sequence[Step[AutoRecord]]
    ) -> Iterator[Question]:
        record = step.record
        if isinstance(record, Proposed) and self.is_fair(step):  # its full run nearly always agrees
            yield self.decision_question(step)
        if not isinstance(record, Accepted) or not 1 < len(record.state.model) <= _MOST_PANELS:
            return
        shown, later = _standing(record), run[step.index + 1 :]
        change = next((s for s in later if isinstance(s.record, Accepted | Finished)), None)
        if change is None or not self._can_be_foreseen(later[: change.index - step.index - 1]):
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

    def _can_be_foreseen(self, steps: _Steps) -> bool:
        """Whether the method made all these decisions itself, and none by a few bits."""
        if any(step.decision and step.decision.overruled for step in steps):
            return False
        proposals = [step for step in steps if isinstance(step.record, Proposed)]
        has_failed_in_full = any(
            isinstance(step.record, FullyRun) and step.decision and not step.decision.answer
            for step in steps
        )
        return not has_failed_in_full and all(map(self.is_fair, proposals))

    def rows(self, record: AutoRecord, view: View) -> list[Row]:
        if view.about(_NEXT):
            return grid(self._panels(record, _standing(record)))
        if isinstance(record, Tried | Proposed | FullyRun):
            large, small = self._proposal_panels(record)
        else:
            large, small = self._model_panels(record)
        table = bookkeeping.code_lengths(record, view.reveal)
        return [Row([large, Stack([small, table])])]

    def more(self, record: AutoRecord, view: View) -> Mapping[str, Sequence[Row]]:
        state, standing = record.state, _standing(record)
        tabs = {"Whole model": grid(self._panels(record, standing[:_MOST_IN_TAB]))}
        if isinstance(record, Tried | Proposed | FullyRun):
            tabs = {"Proposal": grid(self._side_by_side(record))} | tabs
        elif pairs := [*combinations(filter(_fits_a_table, standing), 2)][:_MOST_IN_TAB]:
            thumbnails = self.subspaces(state.data.points).thumbnails
            tabs["Cross-tables"] = grid(
                [cross_table(a, b, thumbnails).but(key="") for a, b in pairs]
            )
        overruled = [s.record.new for s in view.overrulings]
        lineage = bookkeeping.lineage(state, overruled)
        return tabs | {"History": [Row([lineage], 280), Row([bookkeeping.best_cost(state)], 150)]}

    def _proposal_panels(self, record: Tried | Proposed | FullyRun) -> tuple[Panel, Panel]:
        """The subspace in question, and what it is judged by: its trials, parts or forerunner."""
        subspaces, (old, new) = self.subspaces(record.state.data.points), _old_and_new(record)
        pair, whole = (old, new) if record.operation is Operation.MERGE else (new, old)
        if not isinstance(record, Tried) and len(pair) == 2 and all(map(_fits_a_table, pair)):
            large = subspaces.panel(whole[0], "New " if whole is new else "Now ", is_large=True)
            return large, cross_table(pair[0], pair[1], subspaces.thumbnails, whole[0])
        large = subspaces.panel(new[0], "New ", is_large=True)
        if isinstance(record, Tried):
            return large, bookkeeping.trials(record)
        return large, subspaces.panel(old[0], "Now ")

    def _model_panels(self, record: AutoRecord) -> tuple[Panel, Panel]:
        """Two subspaces of the model. Those that have just joined it come first."""
        joined = {space.key for space in record.new} if isinstance(record, Accepted) else set()
        first, *others = sorted(_standing(record), key=lambda s: s.space.key not in joined)
        subspaces = self.subspaces(record.state.data.points)
        small = subspaces.panel(others[0]) if others else bookkeeping.best_cost(record.state)
        return subspaces.panel(first, is_large=True), small

    def _side_by_side(self, record: ProposalRecord) -> list[Panel]:
        """The old subspaces and the new, on one scale, so that their offsets can be compared."""
        subspaces, (old, new) = self.subspaces(record.state.data.points), _old_and_new(record)
        reach = max(subspaces.reach(shown.space) for shown in (*old, *new))
        return [
            subspaces.panel(shown, lead, reach=reach)
            for lead, own in (("Now ", old), ("New ", new))
            for shown in own
        ]

    def _panels(self, record: AutoRecord, shown: Sequence[Shown]) -> list[Panel]:
        subspaces = self.subspaces(record.state.data.points)
        return [subspaces.panel(own, is_large=len(shown) == 1) for own in shown]


def _in_short(model: Model) -> str:
    clusterings = sum(space.k > 1 for space in model)
    return describe(model) if len(model) <= _MOST_PANELS else count(clusterings, "cluster space")


def _overruled(record: ProposalRecord, overrulings: _Steps) -> list[type]:
    """The types of this proposal's earlier records at which the user overruled the method."""
    return [type(step.record) for step in overrulings if _is_about(step, record.new)]


def _is_about(step: Step[AutoRecord], new: Model) -> bool:
    return isinstance(step.record, ProposalRecord) and step.record.new is new


def _choices(overrulings: _Steps) -> str:
    """What the user did to the search, as a sentence after another."""
    answers = [(step.record, step.decision.answer) for step in overrulings if step.decision]
    refused = sum(not answer for _, answer in answers)
    forced = sum(answer and isinstance(own, FullyRun) for own, answer in answers)
    done = [f"refused {count(refused, 'winning proposal')}"] * bool(refused)
    done += [f"accepted {count(forced, 'losing proposal')}"] * bool(forced)
    return f" You {listed(done)}." if done else ""


def _fits_a_table(shown: Shown) -> bool:
    return 1 < shown.space.k <= MOST_CLUSTERS


def _standing(record: AutoRecord) -> list[Shown]:
    return Names(record.state).of(record.state.model)


def _old_and_new(record: ProposalRecord) -> tuple[list[Shown], list[Shown]]:
    """After a full run, the new subspaces are as that has left them."""
    names, new = Names(record.state), record.new
    if isinstance(record, FullyRun):
        keys = {space.key for space in new}
        new = tuple(space for space in record.model if space.key in keys)
    return names.of(record.old), names.proposed(new)


def _by_bits(
    topic: str,
    setup: str,
    record: Proposed | FullyRun,
    decision: Decision,
    outcomes: tuple[str, str],
) -> Argument:
    old, new = bookkeeping.bits_compared(record)
    changes, change = np.subtract(new, old), decision.evidence - decision.threshold
    part = bookkeeping.PARTS[changes.argmin() if change < 0 else changes.argmax()]
    whole_bits = abs(round(decision.evidence) - round(decision.threshold))  # as they are written
    bits = count(whole_bits, "bit")
    reason = f"It {'wins' if change < 0 else 'loses'} {bits}, most of all on the {part}"
    return Argument(
        topic,
        setup,
        f"That takes {decision.evidence:,.0f} bits against {decision.threshold:,.0f}.",
        reason if whole_bits else "That is a change of less than a bit",
        *outcomes,
        is_close=abs(change) < max(_CLOSE * len(record.state.data.points), _LEAST_CLOSE),
        is_plain=bookkeeping.is_plain(record),
    )
