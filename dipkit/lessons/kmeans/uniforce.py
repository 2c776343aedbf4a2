"""The lesson of UniForCE."""

from collections.abc import Mapping, Sequence
from typing import Any

from dipkit.lessons.controls import SEED, Control, Slider, decades
from dipkit.lessons.drawing.plane import PlaneLesson, the_data
from dipkit.lessons.drawing.tube import allowed_dip, dip_argument
from dipkit.lessons.kmeans.forest import (
    forest_rows,
    median_sample,
    members,
    overruled_pairs,
    votes,
)
from dipkit.lessons.kmeans.other_test import TEST, name_of_other, without_dips
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.dip.statistic import measure
from dipkit.methods.kmeans.uniforce import UniForCE, is_guarded
from dipkit.methods.kmeans.uniforce_records import (
    BorderCounted,
    CentreAdded,
    EdgeTested,
    FarPairJoined,
    Finished,
    ForestRecord,
    LastCheck,
    MultimodalSplit,
    PairRecord,
    PeaksCompared,
    SmallDissolved,
    Started,
    ValleysChecked,
    ValleysRetested,
)
from dipkit.scene.scene import Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_JOINED = "an edge joins their trees"
_LAST_CHOICES = {
    True: "You kept the trees apart, though their valleys may be chance.",
    False: "You joined all the trees at the last check.",
}
_GUARDED_LINES = {
    2: "dissolve small ones; split multimodal ones",
    3: "for neighbouring pairs, densest first:",
    7: "    count; if no valley, add an edge",
    8: "if a valley is sure, each tree is a cluster",
}


class UniForCELesson(PlaneLesson[ForestRecord], method=UniForCE):
    title = "UniForCE"
    code: tuple[str, ...] = (
        "cut the data up by global k-means++",
        "dissolve subclusters that are too small",
        "for each pair, nearest first:",
        "  skip it if it is in one tree already",
        "  dip-test balanced samples of the two",
        "  do most tests see one mode?",
        "    join their trees by an edge",
        "each tree is a cluster",
    )
    controls = (
        Slider("alpha", decades(0.0001, 0.5)),
        Control("n_subclusters", (None, 10, 20, 50)),
        Control("joining", ("guarded", "paper")),
        TEST,
        SEED,
    )
    topics = ("modes", "dip", "space", "uniforce")
    cheap_up_to = 50_000

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        params = subject.params
        self._guarded = is_guarded(params["joining"], params["n_subclusters"], params["min_size"])
        self._other = name_of_other(params["test"])
        if self._other:
            self.code = without_dips(self.code)
        if self._guarded:
            lines = enumerate(self.code, 1)
            self.code = tuple(_GUARDED_LINES.get(*line) for line in lines)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return (
            f"{the_data(record.state.points, record.ties)} First cut them into "
            f"{count(record.most, 'subcluster')}, each small enough to lie inside one cluster, "
            "whatever its shape."
        )

    @narrates(line=1)
    def _added(self, record: CentreAdded) -> str:
        return (
            f"Centre {len(record.state.centres)}: a few far points are each tried as the new "
            "centre, with a whole k-means run, and the best run is kept."
        )

    @narrates(line=2)
    def _dissolved(self, record: SmallDissolved) -> str:
        return (
            f"A subcluster of under {record.least} points is too small to test, and goes to its "
            f"neighbours. That happens to {record.dissolved} of them here. Each of the "
            f"{len(record.state.centres)} that are left starts as a tree of its own."
        )

    @narrates(line=2)
    def _split(self, record: MultimodalSplit) -> str:
        return (
            f"Dip tests find gaps inside the {count(record.before, 'subcluster')}, and no later "
            "step could part what one holds. So the suspect ones are halved and k-means runs "
            f"again, until they pass. That leaves {len(record.state.centres)}."
        )

    @argues(line=6)
    def _edge(self, record: EdgeTested, decision: Decision) -> Argument:
        (a, b), total = map(len, members(record)), len(record.ballot.pvalues)
        values = median_sample(record)[0]
        allowed = allowed_dip(len(values), self.subject.params["alpha"])
        shown = dip_argument("", "", measure(values).statistic, allowed, "", ("", ""))
        verb = f"{self._other} judges" if self._other else "dip-test"
        sample = "One of the majority" if self._other else "The median one"
        counts_follow = self._guarded and not decision.overruled
        return Argument(
            "joining",
            f"The {'densest' if self._guarded else 'nearest'} pair left has {a:,} and {b:,} "
            f"points. Along the line between them, {verb} {count(total, 'balanced sample')} "
            f"with {len(values) // 2:,} from each. {sample} is shown.",
            f"One mode gets {count(int(decision.evidence), 'vote')}, and needs "
            f"{decision.threshold:g}.",
            f"Most tests see {'one mode' if decision.own_answer else 'a valley'}",
            "the pair wins its vote" if counts_follow else _JOINED,
            "there is no edge",
            0.2 < decision.evidence / total < 0.8,
            shown.is_plain and not self._other,
            not decision.own_answer,
        )

    @argues(line=7)
    def _border(self, record: BorderCounted, decision: Decision) -> Argument:
        how = (
            f"The trees face each other in {count(len(record.border.pairs), 'pair')}. Count their "
            "points in three equal windows: on that border, and to either side."
            if record.border.means is None
            else "The pair is grown to take in more of both trees. Count points in a window at its "
            "middle, and in one twice as wide to either side."
        )
        return _count_argument(
            "the border",
            f"{how} A valley is under two thirds as dense as the emptier side, and has fewer "
            "points than chance allows.",
            "The border's window holds",
            record.border.counts,
            decision,
            _JOINED if decision.overruled else "the border is no obstacle",
            record.border.wider,
        )

    @argues(line=7)
    def _peaks(self, record: PeaksCompared, decision: Decision) -> Argument:
        return _count_argument(
            "the peaks",
            "Count the points in equal balls at each tree's peak, and where the new edge is "
            "emptiest. A valley has under a third of the lower peak, and fewer than chance "
            "allows.",
            "The edge's ball holds",
            record.peaks.counts,
            decision,
            _JOINED,
        )

    @narrates(line=7)
    def _joined(self, record: FarPairJoined, overrulings: Sequence[Step[Any]]) -> str:
        is_hers = record.pair in overruled_pairs(overrulings, True)
        how = "are joined, since you overruled their test" if is_hers else "passed, and are joined"
        return f"Two subclusters that are not among each other's nearest {how}."

    @argues(line=8)
    def _checked(
        self, record: ValleysChecked, decision: Decision, overrulings: Sequence[Step[Any]]
    ) -> Argument:
        state, least, level = record.state, decision.evidence, decision.threshold
        wholes = " Whole trees hold a vote too." * bool(record.of_trees)
        clearest = f"The clearest has {format_pvalue(least, level / 1000)}"
        numbers = f"{clearest}, and must be below {level:.2g}."
        reason = "That is sure enough" if decision.own_answer else "That may be chance"
        refused = overruled_pairs(overrulings, False)
        if hers := sum((a, b) in refused for a, b in record.refused.tolist()):
            numbers, reason = f"You made {count(hers, 'refusal')}.", "Your word counts as sure"
        return Argument(
            "the last check",
            f"{len(set(state.trees))} trees are parted by {count(len(record.refused), 'refusal')}. "
            "Chance alone can bring some, so one valley must be significant at a tenth "
            f"of α.{wholes}",
            numbers,
            reason,
            "the trees stay apart",
            "they are all joined",
            level / 2 < least < 2 * level,
            not hers,
            decision.own_answer,
        )

    @argues(line=8)
    def _retested(
        self, record: ValleysRetested, decision: Decision, overrulings: Sequence[Step[Any]]
    ) -> Argument:
        state, refused = record.state, overruled_pairs(overrulings, False)
        hers = sum((a, b) in refused for a, b in record.refused.tolist())
        return Argument(
            "the last check",
            f"{len(set(state.trees))} trees are parted by {count(len(record.refused), 'refusal')}. "
            "Chance alone can bring some, so those pairs and the whole trees vote again, as "
            f"strictly as {self._other} allows, down to a tenth of α.",
            f"That leaves {count(int(decision.evidence), 'sure valley')}"
            + f", with your {count(hers, 'refusal')}" * bool(hers)
            + ".",
            "One is enough" if decision.own_answer else "All may be chance",
            "the trees stay apart",
            "they are all joined",
            is_plain=False,
            rejects=decision.own_answer,
        )

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[Any]]) -> str:
        trees = record.state.trees
        words = [f"No pair is left. The forest has {count(len(set(trees)), 'tree')}."]
        if not overrulings:
            words.append(
                "Within a tree, one can walk between any two subclusters without crossing a clear "
                "valley."
            )
        if forced := overruled_pairs(overrulings, True):
            words.append(f"You added {count(len(forced), 'edge')} where a test saw a valley.")
        if refused := overruled_pairs(overrulings, False):
            words.append(f"You refused {count(len(refused), 'edge')} where a test saw no valley.")
            if all(trees[a] == trees[b] for a, b in refused):
                words.append("Those subclusters ended in one tree all the same.")
        for step in overrulings:
            if isinstance(step.record, LastCheck) and step.decision:
                words.append(_LAST_CHOICES[step.decision.answer])
        return " ".join(words)

    def rows(self, record: ForestRecord, view: View) -> list[Row]:
        return forest_rows(record, self.plane(record.state), self.subject.params["alpha"], view)

    def more(self, record: ForestRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, PairRecord):
            return {}
        return {"The votes": [Row([votes(record, self.subject.params["alpha"])])]}


def _count_argument(
    topic: str,
    setup: str,
    holds: str,
    counts: Sequence[int],
    decision: Decision,
    if_yes: str,
    wider: int = 1,
) -> Argument:
    first, middle, second = counts
    needed = f", and an edge needs {decision.threshold:,}." if decision.threshold else "."
    enough = "That is enough" if decision.threshold else "So few points cannot show a valley"
    return Argument(
        topic,
        setup,
        f"{holds} {middle:,}, between {first:,} and {second:,}{needed}",
        enough if decision.own_answer else "That is a valley",
        if_yes,
        "there is no edge",
        is_close(middle + 0.5, decision.threshold, 0.2),
        # The bars show a shallow valley, but not what chance allows.
        3 * wider * middle >= 2 * min(first, second) or 3 * middle < 2 * decision.threshold,
        not decision.own_answer,
    )
