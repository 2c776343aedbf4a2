"""The lesson of DipDECK."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.lessons.controls import SEED, Control, Slider, hundredths
from dipkit.lessons.deep.base import DeepLesson
from dipkit.lessons.deep.matrix import picked_pair
from dipkit.lessons.deep.micro_pictures import MicroPictures, pair_name
from dipkit.lessons.drawing.cloud import dots
from dipkit.lessons.drawing.projection import beside, with_tube
from dipkit.lessons.drawing.thumbnails import MOST_CALLOUTS
from dipkit.lessons.drawing.tube import Tube, dip_argument, pvalue_text
from dipkit.lessons.lesson import (
    Argument,
    View,
    argues,
    count,
    listed,
    narrates,
    told_apart,
)
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.deep.dipdeck import DipDECK
from dipkit.methods.deep.dipdeck_records import (
    BatchTrained,
    Finished,
    Merged,
    MicroRecord,
    NextPairTested,
    Overclustered,
    PairTested,
)
from dipkit.methods.deep.records import DeepRecord
from dipkit.scene.marks import Line, Mark
from dipkit.scene.scene import Panel, Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_LOSSES = (
    ("Pull to the centres", "loss", 1),
    ("Rebuilding error", "loss", 1),
    ("Clusters", "k", 1),
)
_DIP_LOSSES = (("The DipEncoder's loss", "loss", 1), *_LOSSES[1:])
_DIP_LINE = {5: "  lower clusters' dips, raise each pair's"}
_MOST_CELLS = 40
_NEXT = "the next merge"
_CLEAR = 0.005  # a p-value below which the histogram shows the valley
_Steps = Sequence[Step[DeepRecord]]


class DipDECKLesson(DeepLesson, method=DipDECK):
    title = "DipDECK"
    code: Sequence[str] = (
        "pretrain the autoencoder to rebuild points",
        "micro-clusters ← given, or k-means, k large",
        "dip-test each pair of clusters",
        "for each epoch:",
        "  pull points to centres, weighted by p",
        "  update labels, centres and p-values",
        "  while the largest p ≥ threshold:",
        "    merge that pair; restart the epoch count",
        "stop after enough epochs with no merge",
    )
    controls = (
        Control("n_clusters_init", (15, 25, 35)),
        Slider("merge_threshold", hundredths(0.01, 0.99)),
        Control("loss", ("distance", "dip")),
        SEED,
    )
    topics = ("modes", "dip", "space", "deep", "dipdeck")

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._trains_dips = subject.params["loss"] == "dip"
        self._losses = _DIP_LOSSES if self._trains_dips else _LOSSES
        if self._trains_dips:
            self.code = tuple(_DIP_LINE.get(*line) for line in enumerate(self.code, 1))

    @narrates(line=2)
    def _overclustered(self, record: Overclustered) -> str:
        micro = count(record.micro.k, "micro-cluster")
        start = (
            f"k-means cuts the embedding into {micro}, far too many."
            if self.subject.params["initial_labels"] is None
            else f"The given labels make {micro}."
        )
        return (
            f"{start} For each pair, the dip test looks along the line between their centres: a "
            "high p-value means that they form one mode."
        )

    @narrates(line=5)
    def _batch(self, record: BatchTrained) -> str:
        if self._trains_dips:
            return (
                f"Epoch {record.batch.epoch}, batch {record.batch.number}: along the line between "
                "any two centres, each cluster's dip is lowered and the pair's is raised. The "
                f"loss, {record.loss:.4f}, falls as valleys open, even where a pair should merge."
            )
        return (
            f"Epoch {record.batch.epoch}, batch {record.batch.number}: each point is pulled to its "
            "own centre, and to the others by their p-values. The loss, "
            f"{record.loss:.3f}, falls as likely pairs draw together."
        )

    @argues(line=7)
    def _after_epoch(self, record: PairTested, decision: Decision) -> Argument:
        quiet = f", {record.quiet} in a row with no merge yet" * (record.quiet > 1)
        return self._merging(f"Epoch {len(record.state.losses)} is done{quiet}.", record, decision)

    @argues(line=7)
    def _after_merge(self, record: NextPairTested, decision: Decision) -> Argument:
        return self._merging("Is there another pair to merge?", record, decision)

    @narrates(line=8)
    def _merged(self, record: Merged, overrulings: _Steps) -> str:
        both = f"lusters {record.keys[0]} and {record.keys[1]}"
        is_forced = any(test.micro is record.before for test in _tests(overrulings, answer=True))
        lead = f"You merged c{both}, against the test" if is_forced else f"C{both} are one now"
        if record.micro.k == 1:
            return f"{lead}, and no other cluster is left."
        return (
            f"{lead}, and {record.micro.k} clusters remain. The new one's p-values with all the "
            "others are measured anew."
        )

    @narrates(line=9)
    def _finished(self, record: Finished, overrulings: _Steps) -> str:
        forced, refused = (len(_tests(overrulings, answer=answer)) for answer in (True, False))
        done = [f"forced {count(forced, 'merge')}"] * bool(forced)
        done += [f"refused {count(refused, 'merge')}"] * bool(refused)
        choices = f" You {listed(done)}." if done else ""
        if record.doubt and not done:
            names = [record.micro.keys[at] for at in record.doubt.clusters]
            choices = f" But in the data themselves, {record.doubt.words(names)}."
        if record.micro.k == 1:
            cause = "." if forced else ": no valley was deep enough to stay."
            return f"Everything has merged into one cluster{cause}{choices}"
        quiet = count(record.quiet, "epoch")
        text = f"No pair has merged for {quiet}, so the answer is {record.micro.k} clusters."
        doubt = (
            " But the data themselves do not bear them out, so any valleys in the embedding may be "
            "the work of the training."
        )
        return text + doubt * record.doubtful + choices

    def _merging(self, lead: str, record: PairTested, decision: Decision) -> Argument:
        tube = self._along(record, record.pair, View())[1]
        dip, allowed = told_apart(tube.dip.statistic, tube.allowed)
        setup = (
            f"{lead} Clusters {pair_name(record.micro, record.pair)} look most like one mode. A "
            f"merge is final, so it needs p ≥ {decision.threshold:g}."
        )
        pvalue, outcomes = pvalue_text(decision.evidence), ("they merge", "they stay apart")
        told = dip_argument("merging", setup, tube.dip.statistic, tube.allowed, pvalue, outcomes)
        # The tube is the threshold's, which is far narrower than what chance allows.
        return told._replace(
            numbers=f"The dip is {dip} ({pvalue}), and the tube allows {allowed}.",
            reason=f"{'A' if decision.own_answer else 'No'} unimodal curve fits in it",
            rejects=not decision.own_answer,
        )

    def questions(
        self, step: Step[DeepRecord], run: Sequence[Step[DeepRecord]]
    ) -> Iterator[Question]:
        record = step.record
        if not (isinstance(record, PairTested) and step.decision):
            return
        if self.is_fair(step):
            yield self.decision_question(step)
        if not step.decision.answer or step.decision.overruled:
            return
        micro, (a, b) = record.micro, np.triu_indices(record.micro.k, 1)
        pvalues = np.exp(micro.log_pvalues[a, b])
        # The best of the pairs that the test clearly tells from one mode.
        rivals = [i for i in np.argsort(-pvalues) if pvalues[i] < _CLEAR][:2]
        if not rivals or step.decision.evidence < 0.5:  # else no outline is plainly one mode
            return
        pairs = [record.pair, *((int(a[i]), int(b[i])) for i in rivals)]
        pairs = [pairs[i] for i in np.random.default_rng(step.index).permutation(len(pairs))]
        names = [pair_name(micro, pair) for pair in pairs]
        found = listed(
            [
                f"{pvalue_text(np.exp(micro.log_pvalues[p]))} for {pair_name(micro, p)}"
                for p in pairs
            ]
        )
        yield Question(
            _NEXT,
            "Each of these pairs is seen along the line between its centres. The pair that looks "
            "most like one mode has the largest p-value. Judge the outline, and not the colours.",
            "Which pair merges next?",
            f"The dip tests give {found}.",
            one_of([Option(name, name) for name in names], pairs.index(record.pair)),
            f"The dip tests give {found}. Only {pair_name(micro, record.pair)} reach the "
            "threshold, so they merge.",
            about=tuple(cluster for pair in pairs for cluster in pair),
        )

    def rows(self, record: DeepRecord, view: View) -> list[Row]:
        if not isinstance(record, MicroRecord):
            return self.pretraining_rows(record, view)
        if about := view.about(_NEXT):
            pairs = zip(about[::2], about[1::2], strict=True)
            return [Row([self._along(record, pair, view)[0] for pair in pairs])]
        embedding = self._embedding(record)
        if isinstance(record, Merged):  # the next pair is the next step's question
            pictures = MicroPictures(
                record.state.embedding, record.before, record.pair, self.thumbnails
            )
            histogram, tube = pictures.along_line(self._threshold, view, "Merged: ")
        elif pair := _own_pair(record):
            lead = "" if isinstance(record, PairTested) else "Highest p: "
            histogram, tube = self._along(record, pair, view, lead)
        else:
            return [Row([embedding])]
        return with_tube(embedding, histogram, tube, view)

    def more(self, record: DeepRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, MicroRecord):
            return self.pretraining_tabs(record)
        tabs, pair = dict[str, Sequence[Row]](), _own_pair(record)
        if pair and record.micro.k <= _MOST_CELLS:
            # A click counts only here, so the first tab stays with the pair in the sentence.
            picked, lead = np.flatnonzero(np.isin(record.micro.keys, picked_pair(view))), ""
            if len(picked) == 2:
                pair, lead = (int(picked[0]), int(picked[1])), "You clicked "
            pictures = MicroPictures(record.state.embedding, record.micro, pair, self.thumbnails)
            histogram, tube = pictures.along_line(self._threshold, view, lead)
            tabs["Pairs"] = beside(pictures.matrix(), histogram, tube.around_ecdf())
        tabs["Network"] = self.network_rows(record.state, view)
        if record.state.losses:
            tabs["Losses"] = [
                Row([panel], 143) for panel in self.loss_panels(record.state, self._losses)
            ]
        return tabs

    @property
    def _threshold(self) -> float:
        return float(self.subject.params["merge_threshold"])

    def _along(
        self, record: MicroRecord, pair: tuple[int, int], view: View, lead: str = ""
    ) -> tuple[Panel, Tube]:
        pictures = MicroPictures(record.state.embedding, record.micro, pair, self.thumbnails)
        return pictures.along_line(self._threshold, view, lead)

    def _embedding(self, record: MicroRecord) -> Panel:
        """The clusters. Of many, only those that the step is about have badges."""
        state, micro = record.state, record.micro
        pair = None if isinstance(record, Merged) else _own_pair(record)
        pictures = MicroPictures(state.embedding, micro, pair, self.thumbnails)
        centres = self.camera(state)(state.embedding[micro.centres])
        about, over = [*(pair or ())], list[Mark]()
        if isinstance(record, Merged):
            about = np.flatnonzero(np.isin(micro.keys, record.keys)).tolist()
            over.append(dots(centres[about], 24, hollow=True, label="merged"))
        elif pair:
            over.append(Line(centres[about, 0], centres[about, 1], width=3, label="the pair"))
        colors = pictures.colors[micro.labels]
        if isinstance(record, PairTested | Merged):
            colors = np.where(np.isin(micro.labels, about), colors, -1)
        named = [*range(micro.k)] if micro.k <= MOST_CALLOUTS else about
        images = None if pictures.means is None else pictures.means[named]
        keys, borders = micro.keys[named].tolist(), pictures.colors[named].tolist()
        over += self.callouts(centres[named], images, keys, borders)
        batch = record.batch if isinstance(record, BatchTrained) else None
        return self.embedding(state, colors, batch, over)


def _own_pair(record: MicroRecord) -> tuple[int, int] | None:
    """The pair that looks most like one mode."""
    if isinstance(record, PairTested):
        return record.pair
    return record.micro.closest_pair(record.state.embedding) if record.micro.k > 1 else None


def _tests(steps: _Steps, *, answer: bool) -> list[PairTested]:
    """The tests among these steps that were given this answer."""
    return [
        step.record
        for step in steps
        if isinstance(step.record, PairTested) and step.decision and step.decision.answer == answer
    ]
