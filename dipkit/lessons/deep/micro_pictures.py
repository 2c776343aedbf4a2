"""DipDECK's clusters as pictures: their badges, one pair's dip test, and all pairs' p-values."""

from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.deep.matrix import PAIR, matrix_axes, pair_picks
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.drawing.thumbnails import Thumbnails, badges
from dipkit.lessons.drawing.tube import Tube, pvalue_text
from dipkit.lessons.lesson import View
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.deep.microclusters import Micro, tested_rows
from dipkit.scene.marks import Bars, Mark, Matrix
from dipkit.scene.palette import CLUSTERS
from dipkit.scene.scene import PASSING, Panel

_MOST_BADGES = 15  # down a matrix's diagonal


def pair_name(micro: Micro, pair: tuple[int, int]) -> str:
    """Write "3 and 17"."""
    return f"{micro.keys[pair[0]]} and {micro.keys[pair[1]]}"


def _colors(keys: Array) -> Array:
    """Each cluster keeps the colour of its key, unless that is taken and another is free."""
    colors = keys % len(CLUSTERS)
    free = sorted({*range(len(CLUSTERS))} - {*colors.tolist()})
    for at in range(len(colors)):
        if free and colors[at] in colors[:at]:
            colors[at] = free.pop()
    return colors


class MicroPictures:
    """Clusters in the embedding `z`, with one `pair` singled out."""

    def __init__(
        self, z: Array, micro: Micro, pair: tuple[int, int] | None, thumbnails: Thumbnails | None
    ) -> None:
        self._z, self._micro, self._pair = z, micro, pair
        self.means = thumbnails.means(micro.labels, micro.k) if thumbnails else None
        #: While there are too few colours to go round, at least the pair's differ.
        self.colors = _colors(micro.keys)
        if pair:
            self.colors[pair[1]] += self.colors[pair[0]] == self.colors[pair[1]]

    def along_line(self, threshold: float, view: View, lead: str = "") -> tuple[Panel, Tube]:
        """The pair's histogram and dip test, on the line between its centres."""
        z, micro, pair = self._z, self._micro, self._pair
        assert pair
        members, centres = [np.flatnonzero(micro.labels == c) for c in pair], micro.centres[[*pair]]
        rows = tested_rows(z, members, centres, micro.size_factor)[1]
        values, name = product(z[rows], z[centres[0]] - z[centres[1]]), pair_name(micro, pair)
        projection = Projection(values, "along the line, in s.d.", f"{PASSING}{name}", view)
        is_named = self.means is None
        names = {c: (int(self.colors[c]), str(micro.keys[c]) * is_named) for c in pair}
        title = lead + name + ", cut to size" * (len(rows) < sum(map(len, members)))
        panel = projection.histogram(title, micro.labels[rows], names).but(key=name)
        if self.means is not None:  # they get a band of their own, above the bars
            (low, high), top = panel.x.limits, 1.4 * panel.y.limits[1]
            sides = np.c_[low + (high - low) * np.array([0.8, 0.1]), [0.84 * top] * 2]
            marks = [*panel.marks, *self._badges(sides, [*pair], 20)]
            panel = panel.but(y=replace(panel.y, limits=(0, top)), marks=marks)
        return panel, projection.tube(threshold, view)

    def matrix(self) -> Panel:
        """Each pair's p-value, with the clusters down the diagonal."""
        k, keys = self._micro.k, self._micro.keys
        cells = np.where(np.tri(k, k, -1, bool), np.exp(self._micro.log_pvalues), np.nan)
        tips, names = [""] * k**2, keys.tolist()
        for i, row in enumerate(cells.tolist()):
            tips[i * k : i * k + i] = [
                f"{names[j]} and {names[i]}: {pvalue_text(row[j])}" for j in range(i)
            ]
        picks, label = pair_picks(keys[:, None], keys), "darker: higher"
        i, j = sorted(self._pair or (0, 0))
        marks: list[Mark] = [
            Matrix(cells, color="muted", label=label, tips=tips, picks=picks, picking=PAIR),
            Bars(i - 0.5, i + 0.5, j - 0.5, j + 0.5, hollow=True),
        ]
        # Where there is no room for all, the pair's badges stand clear of the diagonal.
        named, off = ([*range(k)], 0.1) if k <= _MOST_BADGES else ([i, j], k / 25)
        places = np.c_[named, named] + np.array([off, -off])
        if k > _MOST_BADGES:
            places[1, 0] = max(places[1, 0], places[0, 0] + k / 8)
        marks += self._badges(places, named, min(22, 240 / len(named) - 3))
        x, y = matrix_axes(k, 0.2 if k <= _MOST_BADGES else k / 15)
        return Panel("p-value of each pair", replace(x, limits=(-0.6, 1.17 * k)), y, marks)

    def _badges(self, places: Array, clusters: list[int], size: float) -> list[Mark]:
        images = None if self.means is None else self.means[clusters]
        keys, colors = self._micro.keys[clusters].tolist(), self.colors[clusters].tolist()
        return badges(places, images, keys, colors, size)
