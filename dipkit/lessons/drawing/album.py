"""The images of the points, where the user has given some."""

import functools
from collections.abc import Sequence

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.drawing.cloud import as_pixels, some_rows
from dipkit.methods.partition import cluster_means
from dipkit.scene.marks import Icons
from dipkit.scene.palette import Color

_AVERAGED = 3000


class Album:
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
    xy: Array, pixels: Array, frames: Sequence[Color], size: float, names: Sequence[str] = ()
) -> Icons:
    """Images at the rows of `xy`. Their `names` show on hover."""
    return Icons(xy[:, 0], xy[:, 1], pixels, frames, size, tips=names)
