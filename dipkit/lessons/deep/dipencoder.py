"""The lesson of the DipEncoder."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import SEED, Control, Slider, decades
from dipkit.lessons.deep.base import DeepLesson
from dipkit.lessons.deep.dipencoder_questions import CORNER, THRESHOLD, VOTE, questions_at
from dipkit.lessons.deep.matrix import PAIR, picked_pair
from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs, dips_panel, votes_panel
from dipkit.lessons.drawing.cloud import dots
from dipkit.lessons.drawing.projection import beside
from dipkit.lessons.lesson import Argument, View, argues, count, narrates
from dipkit.lessons.questions import Question
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.deep.dipencoder import DipEncoder
from dipkit.methods.deep.dipencoder_records import (
    AxesPlaced,
    BatchTrained,
    Checked,
    Finished,
    PairedRecord,
    Voted,
)
from dipkit.methods.deep.records import DeepRecord
from dipkit.methods.partition import cluster_means
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Panel, Row, Stack
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_LOSSES = (
    ("A cluster's dip, to be lowered", "mean dip", 1),
    ("A pair's dip, to be raised", "mean dip", -1),
    ("Rebuilding error, to be lowered", "weighted", 1),
)
_PVALUE_LOSSES = (_LOSSES[0], ("A pair's p-value, to be lowered", "mean p", 1), _LOSSES[2])
_PVALUE_LINE = {6: "    lower clusters' dips, and the pair's p"}
_MOST_CELLS = 24
_POINT = "point"  # the name of the pick


class DipEncoderLesson(DeepLesson, method=DipEncoder):
    title = "DipEncoder"
    code: Sequence[str] = (
        "pretrain the autoencoder to rebuild points",
        "labels ← given, or k-means in the embedding",
        "give each pair of clusters an axis",
        "for each epoch:",
        "  for each batch, on every pair's axis:",
        "    lower clusters' dips, raise the pair's",
        "  threshold ← between the pair's two cores",
        "  label ← the cluster with most votes",
        "the last vote is the result",
    )
    controls = (
        Control("n_clusters", (2, 3, 5, 10)),
        Slider("learning_rate", decades(1e-5, 1e-2)),
        Control("loss", ("dip", "pvalue")),
        SEED,
    )
    topics = ("modes", "dip", "space", "deep", "dipencoder")
    lasting_picks = (*DeepLesson.lasting_picks, _POINT, PAIR)

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._lowers_pvalues = subject.params["loss"] == "pvalue"
        self._losses = _PVALUE_LOSSES if self._lowers_pvalues else _LOSSES
        if self._lowers_pvalues:
            self.code = tuple(_PVALUE_LINE.get(*line) for line in enumerate(self.code, 1))

    def outline_length(self) -> int:
        params = self.subject.params
        pretraining = params["pretrain_epochs"] if params["autoencoder"] is None else 0
        return int(pretraining + params["epochs"]) + 4  # the start, the axes, a first vote, the end

    def labels(self, result: Any) -> Array:
        """Classes may have any names, so they are numbered."""
        return np.unique(result.labels_, return_inverse=True)[1]

    @narrates(line=3)
    def _axes(self, record: AxesPlaced) -> str:
        params = self.subject.params
        source = "k-means finds" if params["initial_labels"] is None else "The given labels make"
        source = "The classes are" if params["supervised"] else source
        return (
            f"{source} {count(record.votes.k, 'cluster')} in the embedding. Each of their "
            f"{count(len(record.votes.axes), 'pair')} gets an axis, from one mean to the other. "
            "Click a point to follow its votes, or a vote to look along its pair's axis."
        )

    @narrates(line=6)
    def _batch(self, record: BatchTrained) -> str:
        (within, between, _), batch = record.loss, record.batch
        if self._lowers_pvalues:
            return (
                f"Epoch {batch.epoch}, batch {batch.number}: in these "
                f"{count(len(batch.rows), 'point')}, a cluster's dip averages {within:.3f} and a "
                f"pair's p-value {between:.2g}, both to be lowered. A p-value near 0 or 1 hardly "
                "changes with the dip, so such a pair gets almost no gradient."
            )
        return (
            f"Epoch {batch.epoch}, batch {batch.number}: in these {count(len(batch.rows), 'point')}"
            f", a cluster's dip averages {within:.3f}, to be lowered, and a pair's "
            f"{abs(between):.3f}, to be raised. Each dip's gradient reaches the weights only "
            "through the three corners of its triangle."
        )

    @argues(line=8)
    def _voted(self, record: Voted, decision: Decision) -> Argument:
        return Argument(
            "relabelling",
            f"{_progress(record, self._lowers_pvalues)} Now each pair votes on each point, by the "
            "side of its threshold that the point is on.",
            f"The vote differs from the label for {count(record.changed, 'point')}.",
            "Labels follow the vote" if record.changed else "There is nothing to change",
            "they change" if record.changed else "the vote is taken, and the labels stay",
            "they stay" if record.changed else "the labels stay",
            is_plain=False,
        )

    @narrates(line=8)
    def _checked(self, record: Checked) -> str:
        return (
            f"{_progress(record, self._lowers_pvalues)} The labels are given and stay, but the "
            f"pairs' vote would get {count(record.changed, 'point')} wrong."
        )

    @narrates(line=9)
    def _finished(self, record: Finished, overrulings: Sequence[Step[DeepRecord]]) -> str:
        text = f"Training is over, with {count(record.found, 'cluster')}."
        refused = [
            s.record for s in overrulings if isinstance(s.record, Voted) and s.record.changed
        ]
        if refused and refused[-1].votes is record.votes:
            text += (
                " The colours are the labels that you kept, but the result is always the last "
                f"vote, which differs for {count(refused[-1].changed, 'point')}."
            )
        elif refused:
            text += f" You kept the old labels at {count(len(refused), 'vote')} on the way."
        if 2 < record.votes.k <= _MOST_CELLS:
            text += " In the tab “Pairs”, the pale cells are the pairs that are parted least well."
        return text

    def questions(
        self, step: Step[DeepRecord], run: Sequence[Step[DeepRecord]]
    ) -> Iterator[Question]:
        if isinstance(record := step.record, Voted):
            yield from questions_at(record)

    def rows(self, record: DeepRecord, view: View) -> list[Row]:
        if not isinstance(record, PairedRecord):
            return self.pretraining_rows(record, view)
        pairs = Pairs(record, self.thumbnails)
        if view.question and view.question.about:
            return self._asked_rows(pairs, view)
        row, pair = self._followed(pairs, view)
        is_batch = isinstance(record, BatchTrained)
        embedding, support = self._embedding(pairs, None if is_batch else row, view), []
        if pair is not None and len(pairs.members(pair)):
            axis = PairAxis(pairs, pair, view)
            support = [axis.histogram(None if is_batch else row).but(key="axis")]
            support += [axis.ecdf(reveal=view.reveal)] if is_batch else []
        if pair is not None and view.reveal and not is_batch:
            support.append(votes_panel(pairs, row))
        return beside(embedding, *support) if support else [Row([embedding])]

    def more(self, record: DeepRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, PairedRecord):
            return self.pretraining_tabs(record)
        pairs, tabs = Pairs(record, self.thumbnails), dict[str, Sequence[Row]]()
        pair = self._followed(pairs, view)[1]
        if pair is not None and pairs.k <= _MOST_CELLS and len(pairs.members(pair)):
            axis = PairAxis(pairs, pair, view)
            tabs["Pairs"] = beside(dips_panel(pairs, pair), axis.histogram(None), axis.ecdf())
        tabs["Network"] = self.network_rows(record.state, view)
        if record.state.losses:
            tabs["Losses"] = [
                Row([panel], 143) for panel in self.loss_panels(record.state, self._losses)
            ]
        return tabs

    def _asked_rows(self, pairs: Pairs, view: View) -> list[Row]:
        if about := view.about(CORNER):
            axis = PairAxis(pairs, about[0], view)
            return beside(axis.ecdf(about[1], view.reveal), axis.histogram(None, False))
        if about := view.about(THRESHOLD):
            return [Row([PairAxis(pairs, about[0], view).histogram(None, view.reveal)])]
        row, *numbers = view.about(VOTE)
        *above, last = (PairAxis(pairs, pair, view).histogram(row, view.reveal) for pair in numbers)
        axes = [*(panel.but(x=panel.x.unlabelled()) for panel in above), last.but(height=1.15)]
        return [Row([Stack(axes)])]

    def _embedding(self, pairs: Pairs, row: int | None, view: View) -> Panel:
        record = pairs.record
        state, camera = record.state, self.camera(record.state)
        rows, over = self.sample(state), list[Mark]()
        if isinstance(record, Voted) and view.reveal:
            changed = np.flatnonzero(record.voted != record.labels)[:150]
            rows = np.r_[changed, rows]
            places = camera(state.embedding[changed])
            over.append(dots(places, 7, hollow=True, color="muted", label="vote differs"))
        if row is not None:  # invisible, but there to be clicked
            places = camera(state.embedding[rows])
            over.append(dots(places, 1, opacity=0, picks=rows.tolist(), picking=_POINT))
        over += self._badges(pairs)
        if row is not None:
            place, own = camera(state.embedding[[row]]), int(record.labels[row])
            over += [dots(place, 15), dots(place, 9, color=own, label=f"point {row}, in {own}")]
        batch = record.batch if isinstance(record, BatchTrained) else None
        return self.embedding(state, record.labels, batch, over)

    def _badges(self, pairs: Pairs) -> list[Mark]:
        """For the clusters that have points in the picture."""
        state, rows = pairs.record.state, self.sample(pairs.record.state)
        labels = pairs.record.labels[rows]
        places = cluster_means(self.camera(state)(state.embedding[rows]), labels, pairs.k)
        used = np.unique(labels).tolist()
        images = None if pairs.means is None else pairs.means[used]
        return self.callouts(places[used], images, used, used)

    def _followed(self, pairs: Pairs, view: View) -> tuple[int, int | None]:
        """The point and pair on show: the clicked ones, or else a hard pair and a border case."""
        record, k = pairs.record, pairs.k
        row = view.picks.get(_POINT, -1)
        if not 0 <= row < len(record.labels):
            row = -1
        if k < 2:
            return max(row, 0), None
        a, b = picked_pair(view)
        latest = next((name for name in reversed([*view.picks]) if name in (_POINT, PAIR)), "")
        if row >= 0 and latest == _POINT:
            a, b = np.argsort(-pairs.wins(row).sum(axis=1), kind="stable")[:2].tolist()
        elif not 0 <= min(a, b) < max(a, b) < k:
            a, b = self._nearest_pair(pairs)
        pair = pairs.number(a, b)
        if row < 0:
            rows = np.flatnonzero(np.isin(record.labels, (a, b)))
            off = (
                product(record.state.embedding[rows], pairs.votes.axes[pair])
                - pairs.votes.thresholds[0][pair]
            )
            row = int(rows[np.argsort(np.abs(off))[len(rows) // 20]]) if len(rows) else 0
        return row, pair

    def _nearest_pair(self, pairs: Pairs) -> list[int]:
        """The pair that was closest when clustering began, and so has most to learn."""
        state, rows = pairs.record.state, self.sample(pairs.record.state)
        assert state.anchor is not None
        means = cluster_means(state.anchor[rows].astype(float), pairs.record.labels[rows], pairs.k)
        distances = np.linalg.norm(np.subtract(*means[pairs.sides.T]), axis=1)
        return pairs.sides[distances.argmin()].tolist()


def _progress(record: Voted, of_pvalues: bool) -> str:
    if record.epoch == 0:
        return "Training has not begun."
    within, between, _ = record.state.losses[-1]
    if of_pvalues:
        return (
            f"In epoch {record.epoch}, a cluster's dip averaged {within:.3f} and a pair's p-value "
            f"{between:.2g}."
        )
    return (
        f"In epoch {record.epoch}, a cluster's dip averaged {within:.3f} and a pair's "
        f"{abs(between):.3f}, out of a possible 0.25."
    )
