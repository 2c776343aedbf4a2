"""The lesson of the DipEncoder."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.deep.badges import apart, badges
from dipkit.lessons.deep.base import DeepLesson
from dipkit.lessons.deep.dipencoder_questions import CORNER, THRESHOLD, VOTE, questions_at
from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs, dips_panel, votes_panel
from dipkit.lessons.drawing.cloud import dots
from dipkit.lessons.lesson import Argument, View, argues, count, narrates
from dipkit.lessons.questions import Question
from dipkit.methods.deep.autoencoder import product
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

_LOSSES = (
    ("A cluster's dip, to be lowered", "mean dip", 1),
    ("A pair's dip, to be raised", "mean dip", -1),
    ("Rebuilding error, to be lowered", "weighted", 1),
)
_MOST_CELLS = 24


class DipEncoderLesson(DeepLesson):
    title = "DipEncoder"
    code = (
        "pretrain the autoencoder to rebuild its input",
        "labels ← given, or k-means in the embedding",
        "give each pair of clusters an axis",
        "for each epoch:",
        "  for each batch, on every pair's axis:",
        "    lower each cluster's dip, raise the pair's",
        "  threshold ← between the two clusters' cores",
        "  label ← the cluster with most votes",
        "the last labels are the result",
    )
    controls = (Control("n_clusters", (2, 3, 5, 10)), Control("learning_rate", (1e-4, 1e-3)), SEED)
    topics = ("modes", "dip", "space", "deep", "dipencoder")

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
            "Click a point to follow its votes, or a pair to look along its axis."
        )

    @narrates(line=6)
    def _batch(self, record: BatchTrained) -> str:
        (within, between, _), batch = record.loss, record.batch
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
            f"{_progress(record)} Now each pair votes on each point, by the side of its threshold "
            "that the point is on.",
            f"The vote differs from the label for {count(record.changed, 'point')}.",
            "The vote wins" if record.changed else "All agree",
            "the labels follow it",
            "the labels stay",
        )

    @narrates(line=8)
    def _checked(self, record: Checked) -> str:
        return (
            f"{_progress(record)} The labels are given and stay, but the pairs' vote would get "
            f"{count(record.changed, 'point')} wrong."
        )

    @narrates(line=9)
    def _finished(self, record: Finished) -> str:
        return (
            f"Training is over, with {count(record.found, 'cluster')}. In the tab “Pairs”, the "
            "pale cells are the pairs that the network could part least well."
        )

    def questions(
        self, step: Step[DeepRecord], run: Sequence[Step[DeepRecord]]
    ) -> Iterator[Question]:
        if isinstance(record := step.record, Voted):
            yield from questions_at(record, self._centres(record))

    def rows(self, record: DeepRecord, view: View) -> list[Row]:
        if not isinstance(record, PairedRecord):
            return self.pretraining_rows(record, view)
        pairs = Pairs(record, self.album)
        if view.question and view.question.about and not view.picks:
            return self._asked_rows(pairs, view)
        row, pair = self._followed(pairs, view)
        is_batch = isinstance(record, BatchTrained)
        top, below = [self._embedding(pairs, None if is_batch else row, view).but(width=1.15)], []
        if pair is not None and len(pairs.members(pair)):
            axis = PairAxis(pairs, pair)
            below = [
                axis.histogram(None if is_batch else row).but(width=1.15),
                axis.ecdf(reveal=view.reveal),
            ]
        if pair is not None and pairs.k <= _MOST_CELLS and view.reveal:
            top.append(dips_panel(pairs, pair) if is_batch else votes_panel(pairs, row, pair))
        return [Row(top, 275), Row(below, 155)] if below else [Row(top)]

    def more(self, record: DeepRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, PairedRecord):
            return {}
        pairs, tabs = Pairs(record, self.album), dict[str, Sequence[Row]]()
        pair = self._followed(pairs, view)[1]
        if pair is not None and pairs.k <= _MOST_CELLS and len(pairs.members(pair)):
            axis, matrix = (
                PairAxis(pairs, pair),
                dips_panel(pairs, pair, badge_size=22),
            )
            tabs["Pairs"] = [Row([matrix, Stack([axis.histogram(None), axis.ecdf()])])]
        tabs["Network"] = self.network_rows(record.state, view)
        if record.state.losses:
            tabs["Losses"] = [
                Row([panel], 143) for panel in self.loss_panels(record.state, _LOSSES)
            ]
        return tabs

    def _asked_rows(self, pairs: Pairs, view: View) -> list[Row]:
        if about := view.about(CORNER):
            axis = PairAxis(pairs, about[0])
            return [
                Row([axis.histogram(None, False)], 150),
                Row([axis.ecdf(about[1], view.reveal)], 280),
            ]
        if about := view.about(THRESHOLD):
            return [Row([PairAxis(pairs, about[0]).histogram(None, view.reveal)])]
        row, *numbers = view.about(VOTE)
        *above, last = (PairAxis(pairs, pair).histogram(row, view.reveal) for pair in numbers)
        axes = [*(panel.but(x=panel.x.unlabelled()) for panel in above), last]
        return [Row([self._embedding(pairs, row, view), Stack(axes)])]

    def _embedding(self, pairs: Pairs, row: int | None, view: View) -> Panel:
        record = pairs.record
        state, camera = record.state, self.camera(record.state)
        rows, over = self.sample(state), list[Mark]()
        if isinstance(record, Voted) and view.reveal and not view.about(VOTE):
            changed = np.flatnonzero(record.voted != record.labels)[:150]
            rows = np.r_[changed, rows]
            places = camera(state.embedding[changed])
            over.append(dots(places, 7, hollow=True, color="muted", label="vote differs"))
        if row is not None:  # invisible, but there to be clicked
            places = camera(state.embedding[rows])
            over.append(dots(places, 1, opacity=0, picks=rows.tolist(), picking="point"))
        k = record.votes.k
        if k <= _MOST_CELLS:
            over += badges(self._centres(record), pairs.means, range(k), 18)
        if row is not None:
            place = camera(state.embedding[[row]])
            over += [dots(place, 14, color="paper"), dots(place, 9, label="the point")]
        batch = record.batch if isinstance(record, BatchTrained) else None
        return self.embedding(state, record.labels, batch, over)

    def _centres(self, record: PairedRecord) -> Array:
        rows = self.sample(record.state)
        places = self.camera(record.state)(record.state.embedding[rows])
        return apart(cluster_means(places, record.labels[rows], record.votes.k))

    def _followed(self, pairs: Pairs, view: View) -> tuple[int, int | None]:
        """The point and pair on show: the clicked ones, or else a hard pair and a border case."""
        record, k = pairs.record, pairs.k
        row = view.picks.get("point", -1)
        if not 0 <= row < len(record.labels):
            row = -1
        if k < 2:
            return max(row, 0), None
        a, b = divmod(view.picks.get("pair", 0), k)
        latest = next((name for name in reversed([*view.picks]) if name in ("point", "pair")), "")
        if row >= 0 and latest == "point":
            a, b = np.argsort(-pairs.wins(row).sum(axis=1), kind="stable")[:2].tolist()
        elif a == b or a >= k:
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


def _progress(record: Voted) -> str:
    if record.epoch == 0:
        return "Training has not begun."
    within, between, _ = record.state.losses[-1]
    return (
        f"In epoch {record.epoch}, a cluster's dip averaged {within:.3f} and a pair's "
        f"{abs(between):.3f}, out of a possible 0.25."
    )
