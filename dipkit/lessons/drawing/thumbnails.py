"""The images of the points, where the user has given some, and badges that name clusters."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.cloud import as_pixels, numbered, some_rows
from dipkit.methods.partition import cluster_means
from dipkit.scene.marks import Icons, Mark, Segments
from dipkit.scene.palette import Color

_AVERAGED = 3000
MOST_CALLOUTS = 16
#: How far a panel with callouts reaches to either side, if its cloud reaches 1.
CALLOUT_ROOM = 1.48
_COLUMN = 1.18


class Thumbnails:
    """`pictures` of shape (n, height, width, channels), all shown in the same shades."""

    def __init__(self, pictures: Array) -> None:
        self.pictures, self._rows = pictures, some_rows(len(pictures), _AVERAGED)
        self._sample = pictures[self._rows].reshape(len(self._rows), -1)
        self._shades = float(self._sample.min()), float(self._sample.max())
        # Most clusterings stand for many steps, and in several tabs of each.
        self._means_of = functools.lru_cache(64)(self._average)

    def pixels(self, images: Array) -> Array:
        """Images, flat or shaped, ready to draw."""
        return as_pixels(images.reshape(-1, *self.pictures.shape[1:]), self._shades)

    def means(self, labels: Array, k: int) -> Array:
        """Each cluster's mean image, ready to draw."""
        return self._means_of(labels[self._rows].astype(np.intp).tobytes(), k)

    def _average(self, labels: bytes, k: int) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            means = cluster_means(self._sample, np.frombuffer(labels, np.intp), k)
            return self.pixels(np.nan_to_num(means))


def icons(
    xy: Array, pixels: Array, borders: Sequence[Color], size: float, names: Sequence[str] = ()
) -> Icons:
    """Images at the rows of `xy`. Their `names` show on hover."""
    return Icons(xy[:, 0], xy[:, 1], pixels, borders, size, tips=names)


def badges(
    places: Array,
    images: Array | None,
    numbers: Sequence[int],
    colors: Sequence[Color],
    size: float = 22,
    *,
    captioned: bool = True,
) -> list[Mark]:
    """Each cluster's mean image with its number, or else the number alone."""
    if images is None:
        return numbered(places, numbers, colors)
    marks = icons(places, images, colors, size, [f"cluster {number}" for number in numbers])
    return [replace(marks, texts=[*map(str, numbers)] * captioned)]


def callout_spots(places: Array, reach: float) -> Array:
    """A spot for each place's badge, in two columns beside a cloud that reaches so far from 0."""
    order, spots = np.argsort(places[:, 0], kind="stable"), np.empty((len(places), 2))
    for side, own in zip((-1, 1), np.array_split(order, 2), strict=True):
        x, waiting = side * _COLUMN * reach, own.tolist()
        for y in reach * (1 - (2 * np.arange(len(own)) + 1) / max(len(own), 1)):
            # From the top, each spot takes the place that it sees highest, so no leaders cross.
            angles = np.arctan2(places[waiting, 1] - y, side * (x - places[waiting, 0]))
            spots[waiting.pop(int(angles.argmax()))] = x, y
    return spots


def leaders(spots: Array, places: Array) -> Segments:
    """Lines from badges to what they name."""
    (x0, y0), (x1, y1) = spots.T, places.T
    return Segments(x0, y0, x1, y1, 1, dashed=True, color="muted", opacity=0.7)
