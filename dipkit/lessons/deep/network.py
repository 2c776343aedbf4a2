"""The autoencoder as pictures: one point on its way through it, and what it rebuilds."""

from itertools import pairwise

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import padded
from dipkit.lessons.drawing.cloud import count_axis, curve
from dipkit.lessons.drawing.thumbnails import Thumbnails, icons
from dipkit.methods.deep.records import Snapshot
from dipkit.scene.marks import Bars, Icons, Line, Mark, Segments, Text
from dipkit.scene.scene import Axis, Panel, blank_axis

_MOST_NUMBERS = 16  # of one layer that are drawn
MOST_EXAMPLES = 8
PICKING = "column"


def network(state: Snapshot, thumbnails: Thumbnails | None, example: int) -> Panel:
    """The layers, with one example's numbers going in, in the bottleneck, and coming out."""
    sizes, row = np.array([*state.sizes, *state.sizes[-2::-1]]), state.examples[example]
    last, middle = len(sizes) - 1, len(state.sizes) - 1
    x = np.arange(len(sizes)) + 0.35 * np.sign(np.arange(len(sizes)) - middle)
    reach = 0.38 + 0.62 * np.sqrt(sizes / sizes.max())
    reach[middle] = min(reach[middle], 0.5)
    hidden = np.setdiff1d(np.arange(1, last), [middle])
    marks: list[Mark] = [
        Line(
            [x[a], x[b], x[b], x[a]],
            [reach[a], reach[b], -reach[b], -reach[a]],
            filled=True,
            color="grid",
        )
        for a, b in pairwise(range(len(sizes)))
    ]
    marks += [
        Bars(x[hidden] - 0.1, x[hidden] + 0.1, -reach[hidden], reach[hidden], color="noise"),
        *_numbers(
            state.embedding[row],
            x[middle],
            reach[middle],
            np.abs(state.embedding[state.examples]).max(),
        ),
        Text(x, -1.17, [f"{size:,}" for size in sizes], size=11),
        Text(
            x[[0, middle, last]],
            1.15,
            ["given", "bottleneck" if sizes[middle] < sizes[0] else "embedding", "rebuilt"],
            size=11,
        ),
    ]
    if thumbnails:
        both = thumbnails.pixels(
            np.stack([thumbnails.pictures[row].ravel(), state.rebuilt[example]])
        )
        marks.append(Icons(x[[0, last]], 0, both, ["muted"] * 2, 44))
    else:
        given, rebuilt = state.points[row], state.decoded[example]
        largest = max(np.abs(given).max(), np.abs(rebuilt).max())
        marks += [
            *_numbers(given, x[0], reach[0], largest),
            *_numbers(rebuilt, x[last], reach[0], largest),
        ]
    x_axis = Axis("numbers in each layer: encoder, then decoder", (x[0] - 0.7, x[-1] + 0.7), {})
    return Panel(
        f"Point {row} through the network", x_axis, blank_axis(-1.3, 1.3), marks, key="network"
    )


def _numbers(values: Array, x: float, reach: float, largest: float) -> list[Mark]:
    """A layer's values as bars to the left and right of a line."""
    values = values[:_MOST_NUMBERS].astype(float)
    edges, lengths = np.linspace(reach, -reach, len(values) + 1), 0.4 * values / (largest or 1)
    inset, tips = 0.12 * reach / len(values), [f"{value:.3g}" for value in values]
    return [
        Bars(x - 0.44, x + 0.44, -reach, reach, color="paper"),
        Bars(x - 0.44, x + 0.44, -reach, reach, hollow=True, color="muted"),
        Segments(x, -reach, x, reach, 1, color="noise"),
        Bars(x, x + lengths, edges[:-1] - inset, edges[1:] + inset, tips=tips),
    ]


def reconstructions(state: Snapshot, thumbnails: Thumbnails | None, example: int) -> Panel:
    """Some points above what the network makes of them."""
    k = min(len(state.examples), MOST_EXAMPLES)
    x, rows = np.arange(k), state.examples[:k]
    marks: list[Mark] = [
        Bars(
            x - 0.48,
            x + 0.48,
            -0.5,
            1.5,
            shade=x == example,
            color="grid",
            picks=x.tolist(),
            picking=PICKING,
            tips=[f"point {row}" for row in rows],
        )
    ]
    given, rebuilt = state.points[rows, :_MOST_NUMBERS], state.decoded[:k, :_MOST_NUMBERS]
    for level, values in ((1, given), (0, rebuilt)):
        if thumbnails:
            images = thumbnails.pictures[rows] if level else state.rebuilt[:k]
            marks.append(
                icons(np.c_[x, np.full(k, level)], thumbnails.pixels(images), ["muted"] * k, 19)
            )
        else:
            edges = x[:, None] + np.linspace(-0.36, 0.36, values.shape[1] + 1)
            tops = level + 0.45 * np.clip(values / (np.abs(given).max() or 1), -1, 1)
            marks.append(
                Bars(
                    edges[:, :-1].ravel(), edges[:, 1:].ravel(), level, tops.ravel(), color="muted"
                )
            )
    y = Axis("", (-0.5, 1.5), {1.0: "given", 0.0: "rebuilt"})
    return Panel(
        "Rebuilding" + ("" if thumbnails else " each feature"), blank_axis(-0.5, k - 0.5), y, marks
    )


def rebuilding_error(state: Snapshot, epochs: int) -> Panel:
    """Pretraining's error by epoch. Before the first, the examples' own."""
    missed = float(np.mean((state.points[state.examples] - state.decoded.astype(float)) ** 2))
    missed /= float(np.mean(state.points[state.examples].astype(float) ** 2)) or 1
    errors = [100 * error for error in state.errors or [missed]]
    y = Axis("% of the variance", padded(0, max([100, *errors])))
    marks = curve(errors, "ink", first=int(bool(state.errors)))
    return Panel("What rebuilding misses", count_axis("epoch", epochs, 25), y, marks)
