"""What the lessons of DipEncoder and DipDECK share: pretraining, the embedding and the losses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.spatial.distance import pdist

from dipkit.core.arrays import Array
from dipkit.lessons.deep import network
from dipkit.lessons.drawing.chart import padded
from dipkit.lessons.drawing.cloud import (
    count_axis,
    curve,
    dots,
    principal_axes,
    scatter,
    some_rows,
)
from dipkit.lessons.drawing.projection import beside
from dipkit.lessons.drawing.thumbnails import (
    CALLOUT_ROOM,
    MOST_CALLOUTS,
    Thumbnails,
    badges,
    callout_spots,
    icons,
    leaders,
)
from dipkit.lessons.lesson import Lesson, View, count, narrates
from dipkit.methods.deep.records import (
    Batch,
    BatchRebuilt,
    DeepRecord,
    EpochRebuilt,
    Snapshot,
    Started,
)
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Axis, Panel, Row

EMBEDDING = "embedding"  # its panel's key
_REACH = 2.65
_APART = 0.5  # what two numbers need between them in the embedding's panel


class Camera:
    """Two directions of an embedding, centred and scaled so that the cloud keeps its size."""

    def __init__(self, axes: Array, embedding: Array) -> None:
        self.axes, self._centre = axes, embedding.mean(axis=0, dtype=float)
        self._size = float(((embedding - self._centre) @ axes.T).std()) or 1.0

    def __call__(self, z: Array) -> Array:
        return (z - self._centre) @ self.axes.T / self._size


class DeepLesson(Lesson[DeepRecord]):
    """Tells pretraining. A subclass tells the clustering that follows."""

    cheap_up_to = 0
    has_short_steps = True
    lasting_picks: ClassVar[Sequence[str]] = (network.PICKING,)
    _rows: Array | None = None
    _camera: tuple[Snapshot, Camera] | None = None
    _reference: Array

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        first, *_, last = record.state.sizes
        if record.reused:
            return "The autoencoder is already pretrained, so clustering can begin."
        way = f"pass each point's {count(first, 'number')} through a bottleneck of {last}"
        if last >= first:
            way = f"turn each point's {count(first, 'number')} into {last} others"
        scaling = "Each feature is first scaled to variance 1. " * record.standardized
        return scaling + (
            f"An autoencoder must {way}, its embedding, and then rebuild the point. Its weights "
            "start at random, so it rebuilds nothing yet. “Next decision” skips the pretraining."
        )

    @narrates(line=1)
    def _epoch_rebuilt(self, record: EpochRebuilt) -> str:
        return (
            f"Pretraining, epoch {record.epoch} of {record.epochs}: the network has seen every "
            f"point {'again' if record.epoch > 1 else 'once'}, and now misses "
            f"{record.state.errors[-1]:.1%} of the data's variance. To "
            "rebuild points well, it must give similar ones a similar embedding."
        )

    @narrates(line=1)
    def _batch_rebuilt(self, record: BatchRebuilt) -> str:
        batch = record.batch
        return (
            f"Pretraining, epoch {batch.epoch}, batch {batch.number}: rebuilding these "
            f"{count(len(batch.rows), 'point')} misses {record.error:.1%} of the data's variance. "
            "Every weight takes a small step to lower that."
        )

    @cached_property
    def thumbnails(self) -> Thumbnails | None:
        """The points' images, if there are any."""
        return None if self.subject.pictures is None else Thumbnails(self.subject.pictures)

    def sample(self, state: Snapshot) -> Array:
        """The rows that are drawn."""
        if self._rows is None:
            self._rows = some_rows(len(state.points), 1200)
            points = state.points[self._rows].astype(float)
            self._reference = points @ principal_axes(points[:300]).T
        return self._rows

    def camera(self, state: Snapshot) -> Camera:
        """The directions that best match the data's own two principal components.

        They change smoothly in pretraining, and stay as they are once clustering begins.
        """
        if self._camera and self._camera[0] is state:
            return self._camera[1]
        rows = self.sample(state)
        basis = (state.embedding if state.anchor is None else state.anchor)[rows].astype(float)
        matched = self._reference.T @ (basis - basis.mean(axis=0))
        left, _, right = np.linalg.svd(matched, full_matrices=False)
        self._camera = state, Camera(left @ right, state.embedding[rows])
        return self._camera[1]

    def embedding(
        self, state: Snapshot, colors: Array | None, batch: Batch | None, over: Sequence[Mark]
    ) -> Panel:
        """The embedding, or in a batch's step the batch on top of it. Negative colours are pale."""
        rows, camera = self.sample(state), self.camera(state)
        xy = camera(state.embedding[rows])
        marks: list[Mark] = []
        if batch:
            marks.append(dots(xy, 3, color="grid"))
            rows, xy = batch.rows[:1200], camera(batch.z[:1200])
        elif colors is None:
            marks.append(dots(xy, 3, color="noise"))
        if colors is not None:
            is_pale = colors[rows] < 0
            size = 5 if batch or is_pale.any() else 3.5
            marks.append(dots(xy[is_pale], 3.5, color="grid"))
            legend = "this batch" if batch else ""
            marks += scatter(xy[~is_pale], colors[rows][~is_pale], legend=legend, size=size)
        elif batch:
            marks.append(dots(xy, 4, label="this batch"))
        x = Axis("a projection", (-CALLOUT_ROOM * _REACH, CALLOUT_ROOM * _REACH), {}, link="z1")
        y = Axis("", (-_REACH, _REACH), {}, link="z2")
        return Panel("The embedding", x, y, [*marks, *over], equal=True, key=EMBEDDING)

    def callouts(
        self, places: Array, images: Array | None, numbers: Sequence[int], colors: Sequence[int]
    ) -> list[Mark]:
        """Clusters' badges, if they fit. Images, and numbers that would touch, stand aside."""
        if images is None and pdist(places).min(initial=np.inf) >= _APART:
            return badges(places, None, numbers, colors)
        if len(places) > MOST_CALLOUTS:
            return []
        spots = callout_spots(places, _REACH)
        return [leaders(spots, places), dots(places, 4), *badges(spots, images, numbers, colors)]

    def pretraining_rows(self, record: DeepRecord, view: View) -> list[Row]:
        """The network, the embedding that it makes, and what it rebuilds."""
        state, example = record.state, _example(record.state, view)
        rows = state.examples[: network.MOST_EXAMPLES]
        places = self.camera(state)(state.embedding[rows])
        over: list[Mark] = [dots(places[[example]], 10, hollow=True, label="the point")]
        if self.thumbnails:
            spots = callout_spots(places, _REACH) * [1.15, 1]
            pixels = self.thumbnails.pixels(self.thumbnails.pictures[rows])
            images = icons(spots, pixels, ["muted"] * len(rows), 18, [f"point {r}" for r in rows])
            over += [leaders(spots, places), dots(places, 4), images]
        batch = record.batch if isinstance(record, BatchRebuilt) else None
        layers, rebuilding = self._network_panels(state, view)
        return beside(layers, self.embedding(state, None, batch, over).but(height=1.6), rebuilding)

    def pretraining_tabs(self, record: DeepRecord) -> Mapping[str, Sequence[Row]]:
        """Pretraining's error, unless that was another run's work."""
        if isinstance(record, Started) and record.reused:
            return {}
        error = network.rebuilding_error(record.state, self.subject.params["pretrain_epochs"])
        return {"Losses": [Row([error])]}

    def network_rows(self, state: Snapshot, view: View) -> list[Row]:
        """The network alone, for a tab."""
        layers, rebuilding = self._network_panels(state, view)
        return [Row([layers], 295), Row([rebuilding], 135)]

    def loss_panels(self, state: Snapshot, parts: Sequence[tuple[str, str, float]]) -> list[Panel]:
        """Each part of the loss on its own scale, by its title, its axis's name and a factor."""
        epochs = count_axis("epoch", max(self.subject.params["epochs"], len(state.losses)), 25)
        x = replace(epochs, link="epoch")
        panels = []
        for column, (title, name, factor) in enumerate(parts):
            values = [factor * loss[column] for loss in state.losses]
            y = Axis(name, padded(min(values), max(values), 0.12))
            panels.append(
                Panel(
                    title,
                    x if column == len(parts) - 1 else x.unlabelled(),
                    y,
                    curve(values, "ink", first=1),
                )
            )
        return panels

    def _network_panels(self, state: Snapshot, view: View) -> list[Panel]:
        # If X is a reduced form of the images, the network does not rebuild images.
        thumbnails = (
            self.thumbnails
            if self.thumbnails and self.thumbnails.pictures[0].size == state.sizes[0]
            else None
        )
        example = _example(state, view)
        return [
            network.network(state, thumbnails, example),
            network.reconstructions(state, thumbnails, example),
        ]


def _example(state: Snapshot, view: View) -> int:
    return view.picks.get(network.PICKING, 0) % min(len(state.examples), network.MOST_EXAMPLES)
