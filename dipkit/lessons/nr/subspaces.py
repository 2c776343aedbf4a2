"""Subspaces in words, and as scatter plots with their centres and offsets."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.cloud import (
    dots,
    limits_of,
    note_panel,
    principal_axes,
    scatter,
    some_rows,
)
from dipkit.lessons.drawing.thumbnails import (
    CALLOUT_ROOM,
    MOST_CALLOUTS,
    Thumbnails,
    badges,
    callout_spots,
    leaders,
)
from dipkit.lessons.lesson import count, listed
from dipkit.methods.nr.problem import Model, Space
from dipkit.scene.marks import Mark, Segments
from dipkit.scene.palette import CLUSTERS
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.subject import Subject

_OFFSETS = 45
_CAMERAS = 300
_MOST_SEPARATED = 40
_APART = 0.25  # of a panel's reach: what two numbers need between them, in a small one
_STRIP, _ABOVE_STRIP = 0.4, 0.78  # heights on a single axis, likewise


def describe(spaces: Sequence[Space]) -> str:
    """Write "4 clusters on 2 axes and noise on 5 axes"."""
    return listed(
        [
            f"{count(s.k, 'cluster') if s.k > 1 else 'noise'} on {count(s.m, 'axis', 'axes')}"
            for s in spaces
            if s.m
        ]
    )


class Shown(NamedTuple):
    """A subspace as it is drawn: under a `name`, with its clusters' colours from `first_color`."""

    space: Space
    name: str
    first_color: int

    @property
    def colors(self) -> list[int]:
        return [self.first_color + cluster for cluster in range(self.space.k)]


def named(spaces: Model, first_number: int = 1, others: Sequence[Shown] = ()) -> list[Shown]:
    """Name them S1, S2 and so on. They are unrelated, so they share as few colours as can be."""
    shown, n = [*others], len(CLUSTERS)
    for number, space in enumerate(spaces, first_number):
        used = {color % n for other in shown if other.space.k > 1 for color in other.colors}
        clashes = [sum((first + c) % n in used for c in range(space.k)) for first in range(n)]
        shown.append(Shown(space, f"S{number}", clashes.index(min(clashes))))
    return shown[len(others) :]


def grid(panels: Sequence[Panel]) -> list[Row]:
    """Panels of one size, in a row or two."""
    across = len(panels) if len(panels) <= 3 else -(-len(panels) // 2)
    rows = [panels[at : at + across] for at in range(0, len(panels), across)]
    return [Row(row, 430 // len(rows)) for row in rows]


class SubspaceView:
    """Projects a fixed sample of the points into subspaces."""

    def __init__(self, points: Array, subject: Subject) -> None:
        self.rows = some_rows(len(points), 600)
        self.points = points[self.rows]
        self.thumbnails = None if subject.pictures is None else Thumbnails(subject.pictures)
        self._jitter = np.random.default_rng(0).uniform(-1, 1, len(self.rows))
        # Most subspaces stand for many steps, and in several tabs of each.
        self._looks = functools.lru_cache(64)(self._look)

    def camera(self, space: Space) -> Array:
        """Two directions of a subspace. Of many, those that keep its centres farthest apart."""
        return self._looks(space.axes.tobytes(), space.centres.tobytes(), space.k)[0]

    def reach(self, space: Space) -> float:
        """How far the points go from the middle, as the subspace's camera sees them."""
        return self._looks(space.axes.tobytes(), space.centres.tobytes(), space.k)[1]

    def reach_along(self, camera: Array) -> float:
        """How far the points go from the middle in these directions."""
        spreads = [limits_of(values) for values in camera @ self.points.T if values.any()]
        return float(np.abs(spreads).max()) if spreads else 1.0

    def _look(self, axes: bytes, centres: bytes, k: int) -> tuple[Array, float]:
        rows = np.frombuffer(axes).reshape(-1, self.points.shape[1])
        camera = self._best_camera(Space(rows, np.frombuffer(centres).reshape(k, len(rows))))
        return camera, self.reach_along(camera)

    def _best_camera(self, space: Space) -> Array:
        if space.m < 2:
            return np.r_[space.axes, np.zeros((2 - space.m, self.points.shape[1]))]
        best = principal_axes(self.points @ space.axes.T @ space.axes)
        if space.m == 2 or not 3 < space.k <= _MOST_SEPARATED:
            return best
        centres = space.centres @ space.axes
        span = principal_axes(centres, min(space.k - 1, space.m))
        mixes = np.random.default_rng(0).normal(size=(_CAMERAS, len(span), 2))
        cameras = np.r_[[best], np.linalg.qr(mixes)[0].transpose(0, 2, 1) @ span]
        a, b = np.triu_indices(space.k, 1)
        nearest = np.linalg.norm(cameras @ (centres[a] - centres[b]).T, axis=1).min(axis=1)
        return cameras[nearest.argmax()]

    def centres(self, space: Space, camera: Array, reach: float) -> Array:
        """Where the centres are drawn. On a single axis, that is just above the points."""
        places = space.centres @ space.axes @ camera.T
        places[:, 1] += 0 if camera[1].any() else 1.15 * _STRIP * reach
        return places

    def project(self, camera: Array, reach: float) -> Array:
        """The sample in two dimensions. A single axis is spread out sideways at random."""
        xy = self.points @ camera.T
        if not camera[1].any():
            xy[:, 1] = self._jitter * reach * _STRIP
        return xy

    def panel(
        self,
        shown: Shown,
        lead: str = "",
        *,
        is_large: bool = False,
        reach: float | None = None,
        over: Sequence[Mark] = (),
    ) -> Panel:
        """A subspace on its own axes: its points, some of their offsets, and its centres."""
        space, camera = shown.space, self.camera(shown.space)
        reach = reach or self.reach(space)
        title = f"{lead}{shown.name}: {describe([space]) or 'no axes left for noise'}"
        if not space.m:
            return note_panel(title, "The cluster spaces have them all.").but(key=shown.name)
        xy, centres = self.project(camera, reach), self.centres(space, camera, reach)
        is_line = space.m == 1
        seen = "its one axis" if is_line else "its two axes" if space.m == 2 else "a projection"
        if space.m > 2 and space.k > 1 and pdist(centres).min() < 0.1 * reach:
            seen = "projected: clusters overlap"
        names, room = self._names(shown, centres, reach, is_large)
        x = Axis(seen, (-room * reach, room * reach), {})
        y = Axis("", (-reach, reach), {})
        if is_line:
            y = Axis("jitter", (-1.2 * _STRIP * reach, reach), {})
        marks = [*self._points(shown, xy, centres, is_large), dots(centres, 5), *over, *names]
        return Panel(title, x, y, marks, equal=not is_line, key=shown.name)

    def _points(self, shown: Shown, xy: Array, centres: Array, is_large: bool) -> list[Mark]:
        space, size = shown.space, 4 if is_large else 3
        if not len(space.labels):
            return [dots(xy, size, color="noise", are_data=True)]
        labels = space.labels[self.rows].astype(int)
        inliers = np.flatnonzero(labels >= 0)
        colors = labels[inliers] + shown.first_color if space.k > 1 else np.full(len(inliers), -1)
        some = inliers[:: max(1, len(inliers) // (_OFFSETS if is_large else _OFFSETS // 2))]
        (x0, y0), (x1, y1) = centres[labels[some]].T, xy[some].T
        y0 = y1 if space.m == 1 else y0
        return [
            *scatter(xy[inliers], colors, legend="", noise="", size=size),
            Segments(x0, y0, x1, y1, 0.8, opacity=0.75, label="offsets" * is_large),
            dots(xy[labels < 0], 5, hollow=True, color="muted", label="outliers" * is_large),
        ]

    def _names(
        self, shown: Shown, centres: Array, reach: float, is_large: bool
    ) -> tuple[list[Mark], float]:
        """The clusters' badges, as far as they fit, and how many reaches wide that makes the panel.

        A number may stand on its centre. An image would hide the cluster, so it stands aside.
        """
        space, numbers, images = shown.space, range(shown.space.k), None
        if not 1 < space.k <= MOST_CALLOUTS:
            return [], 1
        if self.thumbnails and len(space.labels) and (is_large or space.k <= 6):
            images = self.thumbnails.means(space.labels, space.k)
        size, room = 22 if is_large else 16, 1.0
        if space.m == 1:
            if space.k > 8:
                return [], 1
            spots = np.c_[centres[:, 0], np.full(space.k, _ABOVE_STRIP * reach)]
            if pdist(spots).min() < _APART * reach:
                ranks = centres[:, 0].argsort().argsort()
                spots[:, 0] = reach * ((2 * ranks + 1) / space.k - 1)
        elif images is None and pdist(centres).min() >= _APART * reach * (1 if is_large else 1.5):
            return badges(centres, None, numbers, shown.colors), 1
        elif is_large or space.k <= 6:
            spread = 1 if is_large else 1.15
            spots, room = callout_spots(centres, reach) * [spread, 1], CALLOUT_ROOM * spread**2
        else:
            return [], 1
        named = badges(spots, images, numbers, shown.colors, size, captioned=is_large)
        return [leaders(spots, centres), *named], room
