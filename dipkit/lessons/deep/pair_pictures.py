"""The DipEncoder's pairs as pictures: one pair's axis, its gradient, and the votes on a point."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.deep.matrix import PAIR, matrix_axes, pair_picks
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.drawing.thumbnails import Thumbnails, badges, icons
from dipkit.lessons.drawing.triangle import triangle_corners, triangle_marks
from dipkit.lessons.lesson import View, listed
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.deep.dipencoder_records import BatchTrained, PairedRecord
from dipkit.methods.deep.pairs import pair_losses
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.scene.marks import Bars, Mark, Matrix, Points, Segments, Span, Text
from dipkit.scene.scene import PASSING, Axis, Panel

_SIZE_RATIO = 3  # as in the loss


class Pairs:
    """The points that a step is about, a batch or all of them, and their clusters' pairs."""

    def __init__(self, record: PairedRecord, thumbnails: Thumbnails | None = None) -> None:
        self.thumbnails = thumbnails
        self.record, self.votes, self.k = record, record.votes, record.votes.k
        self.z, self.axes, self.labels = record.state.embedding, self.votes.axes, record.labels
        if isinstance(record, BatchTrained):
            self.z, self.axes, self.labels = (
                record.batch.z,
                record.axes,
                self.labels[record.batch.rows],
            )
        self.sides = np.column_stack(np.triu_indices(self.k, 1))

    @cached_property
    def means(self) -> Array | None:
        """Each cluster's mean image."""
        return self.thumbnails.means(self.record.labels, self.k) if self.thumbnails else None

    def number(self, a: int, b: int) -> int:
        """The position of a pair among all."""
        return int(np.flatnonzero((self.sides == sorted((a, b))).all(axis=1))[0])

    def members(self, pair: int) -> Array:
        """The pair's rows, with the larger cluster cut as the loss cuts it."""
        own = [np.flatnonzero(self.labels == cluster) for cluster in self.sides[pair]]
        return np.concatenate([rows[: _SIZE_RATIO * min(map(len, own))] for rows in own])

    def wins(self, row: int) -> Array:
        """Whether cluster i beats cluster j for a point, as `Votes.labels` counts it."""
        thresholds, a_is_lower = self.votes.thresholds
        for_a = (
            product(self.votes.axes, self.record.state.embedding[row]) < thresholds
        ) == a_is_lower
        exists = ~np.isnan(self.votes.cores[:, :, 0])
        table, (a, b) = np.zeros((self.k, self.k), bool), self.sides.T
        table[a, b] = exists[:, 0] & (for_a | ~exists[:, 1])
        table[b, a] = exists[:, 1] & (~for_a | ~exists[:, 0])
        return table

    def dips(self) -> Array:
        """Each pair's dip."""
        if isinstance(self.record, BatchTrained):
            return self.record.dips[:, 2]
        rows = np.random.default_rng(0).permutation(len(self.z))[:3000]
        return pair_losses(self.z[rows], self.labels[rows], self.axes, self.k)[0][:, 2]


class PairAxis:
    """One pair's points along its axis."""

    def __init__(self, pairs: Pairs, pair: int, view: View | None = None) -> None:
        self._pairs, self.rows = pairs, pairs.members(pair)
        self.a, self.b = pairs.sides[pair].tolist()
        self._axis = pairs.axes[pair].astype(float)
        self._values = pairs.z[self.rows] @ self._axis
        self.projection = Projection(self._values, link=f"{PASSING}pair {pair}", view=view)
        self.cores = self.projection.place(pairs.votes.cores[pair])
        self.threshold = float(self.projection.place(pairs.votes.thresholds[0][pair]))

    def place(self, row: int) -> float:
        """Where any point lies on the axis."""
        return float(self.projection.place(self._pairs.record.state.embedding[row] @ self._axis))

    def histogram(self, row: int | None, with_threshold: bool = True) -> Panel:
        """Both clusters with their cores, the threshold, and a point."""
        a, b = self.a, self.b
        panel = self.projection.histogram(
            f"Clusters {a}, {b}",
            self._pairs.labels[self.rows],
            {c: (c, "") for c in (a, b)},
            under=[
                Span(self.cores[:, 0], self.cores[:, 1], color="muted", opacity=0.13, label="cores")
            ],
            over=[Span(self.threshold, self.threshold, dashed=True, label="threshold")]
            * with_threshold,
        )
        thumbnails, means = self._pairs.thumbnails, self._pairs.means
        low, high = panel.x.limits
        # The badges get a band of their own, above the bars.
        top = 1.4 * panel.y.limits[1]
        ends, level = low + (high - low) * np.array([0.06, 0.88]), 0.83 * top
        sides = np.c_[ends[:: 1 if self.cores[0].sum() < self.cores[1].sum() else -1], [level] * 2]
        marks = badges(sides, None if means is None else means[[a, b]], [a, b], [a, b], 18)
        if row is not None:
            x = np.clip(self.place(row), 0.99 * low + 0.01 * high, 0.01 * low + 0.99 * high)
            marks += [Segments(x, 0, x, level, 2), Points(x, level, 9)]
            # In a question, the image would give the answer away.
            if thumbnails and with_threshold and np.abs(ends - x).min() > 0.12 * (high - low):
                marks.append(
                    icons(
                        np.array([[x, level]]),
                        thumbnails.pixels(thumbnails.pictures[row]),
                        ["ink"],
                        18,
                    )
                )
        y = replace(panel.y, limits=(0, top))
        return panel.but(y=y, marks=[*panel.marks, *marks], key=f"pair {a} {b}")

    @cached_property
    def corners(self) -> tuple[Array, Array, Array]:
        """The triangle's corners on the ECDF, and the dip's slope at each. None without one."""
        dip, _, slopes = projection_gradient(self.projection.chart.x)
        x, y = (
            triangle_corners(self.projection.chart, dip.triangle)[:2]
            if dip.triangle
            else (slopes, slopes)
        )
        return x, y, slopes

    def ecdf(self, ringed: int | None = None, reveal: bool = True) -> Panel:
        """The pair's triangle, and which way its corners move to make it taller."""
        chart, (x, y, slopes) = self.projection.chart, self.corners
        dip = projection_gradient(chart.x)[0]
        marks = triangle_marks(chart, dip, color="muted")
        if reveal:
            ends = x + np.sign(slopes) * (
                0.25 + 0.6 * np.abs(slopes) / np.abs(slopes).max(initial=1e-300)
            )
            marks.append(Segments(x, y, ends, y, 2.2, arrow=True, label="gradient"))
        if ringed is not None:
            marks.append(Points(x[ringed], y[ringed], 14, True, label="this corner"))
        title = f"Their dip: {dip.statistic:.3f}"
        return chart.ecdf(title, self.projection.view, over=marks).but(key="triangle")


def votes_panel(pairs: Pairs, row: int) -> Panel:
    """A column per cluster, with a block for each rival that it beats."""
    wins, k = pairs.wins(row), pairs.k
    totals, marks = wins.sum(axis=1), list[Mark]()
    for cluster in range(k):
        beaten = np.flatnonzero(wins[cluster])
        level = np.arange(len(beaten))
        marks.append(
            Bars(
                cluster - 0.36,
                cluster + 0.36,
                level + 0.07,
                level + 0.93,
                color=cluster,
                tips=[f"{cluster} against {rival}: the vote goes to {cluster}" for rival in beaten],
                picks=pair_picks(np.array(cluster), beaten),
                picking=PAIR,
            )
        )
    best, own = np.flatnonzero(totals == totals.max()).tolist(), int(pairs.record.labels[row])
    verdict = f"{best[0]} has most votes"
    if best[1:]:
        tied = listed([*map(str, best)]) if len(best) <= 3 else f"{len(best)} clusters"
        verdict = f"{tied} tie: the lowest wins"
    top = 1.25 * max(k - 1, 1)
    marks.append(Text(best[0], totals.max() + 0.09 * top, ["wins"], size=11))
    named = range(k) if k <= 12 else {own, best[0]}
    x = Axis(f"it is in cluster {own}; {verdict}", (-0.7, k - 0.3), {c: str(c) for c in named})
    y = Axis("votes", (0, top), {0: "0", k - 1: str(k - 1)})
    return Panel(f"Point {row}'s votes", x, y, marks, key="votes")


def dips_panel(pairs: Pairs, pair: int) -> Panel:
    """Each pair's dip."""
    k, cells = pairs.k, np.full((pairs.k, pairs.k), np.nan)
    cells[tuple(pairs.sides.T[::-1])] = pairs.dips()
    texts = [f"{dip:.2f}"[1:] for dip in cells.flat] if k <= 10 else ()
    tips = [f"clusters {j} and {i}: dip {dip:.3f}" for (i, j), dip in np.ndenumerate(cells)]
    label = "darker: deeper valley"
    matrix = Matrix(
        cells / 0.25,
        texts,
        color="muted",
        label=label,
        tips=tips,
        picks=pair_picks(np.arange(k)[:, None], np.arange(k)),
        picking=PAIR,
    )
    chosen = Bars(*_cells(*pairs.sides[pair]), hollow=True)
    return Panel(
        "Dip of each pair",
        *matrix_axes(k),
        [matrix, chosen, *_headings(pairs)],
    )


def _headings(pairs: Pairs) -> list[Mark]:
    """A matrix's badges, down its left side and along its top."""
    k, at = pairs.k, np.arange(pairs.k)
    size, names = min(26, 230 / (k + 1) - 3), range(k)
    left = badges(np.c_[np.full(k, -1.15 - k / 25), at], pairs.means, names, names, size)
    return left + badges(
        np.c_[at, np.full(k, -1.05)], pairs.means, names, names, size, captioned=False
    )


def _cells(x: Array, y: Array) -> tuple[Array, Array, Array, Array]:
    return x - 0.46, x + 0.46, y - 0.44, y + 0.44
