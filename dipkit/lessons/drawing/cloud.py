"""Pictures of many-dimensional points: scatter plots, curves and images, at screen resolution."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import padded, robust_range, thinned
from dipkit.scene.marks import Line, Mark, Points, Text
from dipkit.scene.palette import CLUSTERS, Color
from dipkit.scene.scene import Axis, Limits, Panel, blank_axis

_LARGEST_IMAGE = 32


def some_rows(n: int, most: int = 1500) -> Array:
    """The rows to draw: the same ones at every step, and not in the data's order."""
    return np.sort(np.random.default_rng(0).choice(n, min(n, most), replace=False))


def principal_axes(points: Array, count: int = 2) -> Array:
    """The directions of most variance as rows, with settled signs. Missing ones are zero."""
    axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][:count]
    axes = axes * np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])[:, None]
    return np.r_[axes, np.zeros((count - len(axes), points.shape[1]))]


def limits_of(values: Array, margin: float = 0.06) -> Limits:
    """Limits that hold all but far outliers."""
    return padded(*robust_range(np.sort(values)), margin)


def dot_size(n: int) -> float:
    """How wide each of `n` points is drawn: few get large dots, and a crowd small ones."""
    return round(float(np.clip(26 / max(n, 1) ** (1 / 3), 2.5, 9)), 1)


def dots(xy: Array, size: float, **style: Any) -> Points:
    """Points from an array with a row for each."""
    return Points(xy[:, 0], xy[:, 1], size, **style)


def scatter(
    xy: Array,
    labels: Array,
    *,
    legend: str = "clusters",
    noise: str = "noise",
    size: float | None = None,
    are_data: bool = True,
) -> list[Mark]:
    """Points coloured by label, with negative labels grey."""
    size = size or dot_size(len(xy))
    colors = np.where(labels < 0, -1, labels.astype(int) % len(CLUSTERS))
    return [
        dots(
            xy[colors == color],
            size,
            color=color,
            opacity=0.75,
            are_data=are_data,
            label=legend if color >= 0 else noise,
        )
        for color in np.unique(colors).tolist()
    ]


def singled_out(xy: Array, is_chosen: Array, label: str = "") -> list[Mark]:
    """Some of the user's points dark, and the others pale."""
    size = dot_size(len(xy))
    return [
        dots(xy[~is_chosen], size, color="noise", opacity=0.75, are_data=True),
        dots(xy[is_chosen], size, color="muted", opacity=0.75, label=label, are_data=True),
    ]


def curve(values: Sequence[float], color: Color, label: str = "", first: int = 0) -> list[Mark]:
    """A value per step, with a dot on the latest."""
    at = thinned(np.arange(len(values)), 300)
    x, y = at + first, np.array(values, float)[at]
    return [Line(x, y, width=2, color=color, label=label), Points(x[-1:], y[-1:], 6, color=color)]


def count_axis(label: str, reached: int, least: int = 10, first: int = 0) -> Axis:
    """An axis of whole numbers that doubles when it is full, and so mostly holds still."""
    end = least
    while end < reached:
        end *= 2
    ticks = {float(at): str(at) for at in range(0, end + 1, max(1, end // 5))}
    return Axis(label, padded(first, end, 0.03), ticks)


def note_panel(title: str, note: str, width: float = 1.0) -> Panel:
    """A panel that only says why it is empty."""
    return Panel(title, blank_axis(), blank_axis(), [Text(0.5, 0.5, [note], color="muted")], width)


def as_pixels(pictures: Array, shades: Limits) -> Array:
    """Pictures of shape (count, height, width, channels) as small RGB images."""
    stride = -(-max(pictures.shape[1:3]) // _LARGEST_IMAGE)
    low, high = shades[0] / 2, shades[1] / 2
    levels = np.clip((pictures[:, ::stride, ::stride] / 2 - low) / (high - low or 1), 0, 1)
    return np.broadcast_to((levels * 255).round().astype(np.uint8), (*levels.shape[:3], 3))


def numbered(xy: Array, numbers: Sequence[int], colors: Sequence[Color]) -> list[Mark]:
    """Clusters' numbers, each in a box of its colour."""
    return [
        Text(x, y, [str(number)], size=10, boxed=True, color=color)
        for (x, y), number, color in zip(xy, numbers, colors, strict=True)
    ]
