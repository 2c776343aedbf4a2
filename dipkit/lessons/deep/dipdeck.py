"""The lesson of DipDECK."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.deep.badges import apart
from dipkit.lessons.deep.base import DeepLesson
from dipkit.lessons.deep.micro_pictures import KEYS, MicroPictures, pair_name
from dipkit.lessons.drawing.cloud import dots
from dipkit.lessons.drawing.projection import evidence_stack
from dipkit.lessons.drawing.tube import Tube, pvalue_text
from dipkit.lessons.lesson import (
    Argument,
    View,
    argues,
    count,
    is_close,
    listed,
    narrates,
    told_apart,
)
from dipkit.lessons.questions import Option, Question, one_of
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
from dipkit.scene.scene import Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_LOSSES = (
    ("Pull to the centres", "loss", 1),
    ("Rebuilding error", "loss", 1),
    ("Clusters", "k", 1),
)
_MOST_CELLS = 40
_NEXT = "the next merge"


class DipDECKLesson(DeepLesson):
    title = "DipDECK"
    code = (
        "pretrain the autoencoder to rebuild its input",
        "micro-clusters ← given, or k-means with too large a k",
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
        Control("merge_threshold", (0.5, 0.7, 0.9, 0.99)),
        SEED,
    )
    topics = ("modes", "dip", "space", "deep", "dipdeck")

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
        return (
            f"Epoch {record.batch.epoch}, batch {record.batch.number}: each point is pulled to its "
            "own centre, and to the others by their p-values. The loss, "
            f"{record.loss:.3f}, falls as likely pairs draw together."
        )

    @argues(line=7)
    def _after_epoch(self, record: PairTested, decision: Decision) -> Argument:
        quiet = f"{count(record.quiet, 'epoch')} in a row without a merge"
        return self._merging(
            f"Epoch {len(record.state.losses)} is done, which makes {quiet}.", record, decision
        )

    @argues(line=7)
    def _after_merge(self, record: NextPairTested, decision: Decision) -> Argument:
        return self._merging("Is there another pair to merge?", record, decision)

    @narrates(line=8)
    def _merged(self, record: Merged) -> str:
        return (
            f"Clusters {record.keys[0]} and {record.keys[1]} are one now, and "
            f"{count(record.micro.k, 'cluster')} remain. The new one's p-values with all the "
            "others are measured anew."
        )

    @narrates(line=9)
    def _finished(self, record: Finished) -> str:
        if record.micro.k == 1:
            return "Everything has merged into one cluster: no valley was deep enough to stay."
        quiet = count(record.quiet, "epoch")
        text = f"No pair has merged for {quiet}, so the answer is {record.micro.k} clusters."
        return text + record.doubtful * (
            " But the data themselves do not bear them out, so the valleys in the embedding may be "
            "the work of the training."
        )

    def _merging(self, lead: str, record: PairTested, decision: Decision) -> Argument:
        (a, b), tube = (
            record.micro.keys[[*record.pair]],
            self._along(record, record.pair, View())[1],
        )
        dip, allowed = told_apart(tube.dip.statistic, tube.allowed)
        return Argument(
            "merging",
            f"{lead} Clusters {a} and {b} look most like one mode. A merge is never undone, so it "
            f"needs p ≥ {decision.threshold:g}, which makes the tube narrow.",
            f"The dip is {dip} ({pvalue_text(decision.evidence)}), and the tube allows {allowed}.",
            f"{'A' if decision.own_answer else 'No'} unimodal curve fits in it",
            "they merge",
            "they stay apart",
            is_close(tube.dip.statistic, tube.allowed, 0.05),
        )

    def questions(
        self, step: Step[DeepRecord], run: Sequence[Step[DeepRecord]]
    ) -> Iterator[Question]:
        record = step.record
        if not (isinstance(record, PairTested) and step.decision):
            return
        tube = self._along(record, record.pair, View())[1]
        if not is_close(tube.dip.statistic, tube.allowed, 0.12):  # else no eye could tell
            yield self.decision_question(step)
        if not step.decision.answer:
            return
        micro, (a, b) = record.micro, np.triu_indices(record.micro.k, 1)
        pvalues = np.exp(micro.log_pvalues[a, b])
        # The best of the pairs that the test clearly tells from one mode.
        rivals = [i for i in np.argsort(-pvalues) if pvalues[i] < 0.05 * step.decision.evidence][:2]
        if not rivals:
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
            f"The dip tests give {found}. Only for {pair_name(micro, record.pair)} does a unimodal "
            "curve fit in the tube, so they merge.",
            about=tuple(cluster for pair in pairs for cluster in pair),
        )

    def rows(self, record: DeepRecord, view: View) -> list[Row]:
        if not isinstance(record, MicroRecord):
            return self.pretraining_rows(record, view)
        if about := view.about(_NEXT):
            both = [
                self._along(record, pair, view)
                for pair in zip(about[::2], about[1::2], strict=True)
            ]
            return [
                Row(
                    [Stack([h, t.flattened() if view.reveal else t.around_ecdf()]) for h, t in both]
                )
            ]
        micro, pair = record.micro, _shown_pair(record, view)
        centres = apart(self.camera(record.state)(record.state.embedding[micro.centres]))
        pictures = MicroPictures(record, pair, self.album)
        colors, over = pictures.colors[micro.labels], list[Mark]()
        if pair:
            over.append(Line(centres[[*pair], 0], centres[[*pair], 1], width=3, label="the pair"))
        if pair and isinstance(record, PairTested):
            colors = np.where(np.isin(micro.labels, pair), colors, -1)
        if isinstance(record, Merged):
            over.append(
                dots(centres[np.isin(micro.keys, record.keys)], 44, hollow=True, label="merged")
            )
        is_crowded = micro.k >= 16 and pair is not None
        if micro.k <= _MOST_CELLS:
            over += pictures.badges(centres, range(micro.k), 16, captioned=not is_crowded)
        if pair and is_crowded:
            over += pictures.badges(centres[[*pair]], pair, 20, captioned=True)
        batch = record.batch if isinstance(record, BatchTrained) else None
        embedding = self.embedding(record.state, colors, batch, over).but(width=1.1)
        return [
            Row(
                [embedding, evidence_stack(*self._along(record, pair, view))]
                if pair
                else [embedding]
            )
        ]

    def more(self, record: DeepRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, MicroRecord):
            return {}
        tabs, pair = dict[str, Sequence[Row]](), _shown_pair(record, view)
        if pair and record.micro.k <= _MOST_CELLS:
            tabs["Pairs"] = [
                Row(
                    [
                        MicroPictures(record, pair, self.album).matrix(),
                        evidence_stack(*self._along(record, pair, view)),
                    ]
                )
            ]
        tabs["Network"] = self.network_rows(record.state, view)
        if record.state.losses:
            tabs["Losses"] = [
                Row([panel], 143) for panel in self.loss_panels(record.state, _LOSSES)
            ]
        return tabs

    def _along(self, record: MicroRecord, pair: tuple[int, int], view: View) -> tuple[Panel, Tube]:
        threshold = self.subject.params["merge_threshold"]
        return MicroPictures(record, pair, self.album).along_line(threshold, view)


def _shown_pair(record: MicroRecord, view: View) -> tuple[int, int] | None:
    """The clicked pair, or else the one that looks most like one mode."""
    micro = record.micro
    if isinstance(record, Merged):  # the next pair is the next step's question
        return None
    picked = np.flatnonzero(np.isin(micro.keys, divmod(view.picks.get("pair", 0), KEYS)))
    if len(picked) == 2:
        return int(picked[0]), int(picked[1])
    return micro.closest_pair(record.state.embedding) if micro.k > 1 else None
