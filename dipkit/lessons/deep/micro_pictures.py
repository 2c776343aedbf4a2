"""DipDECK's clusters as pictures: their badges, one pair's dip test, and all pairs' p-values."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.deep.badges import badges, matrix_axes
from dipkit.lessons.drawing.album import Album
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.drawing.tube import Tube, pvalue_text
from dipkit.lessons.lesson import View
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.deep.dipdeck_records import MicroRecord
from dipkit.methods.deep.microclusters import Micro, tested_rows
from dipkit.scene.marks import Bars, Mark, Matrix
from dipkit.scene.palette import CLUSTERS
from dipkit.scene.scene import Panel

KEYS = 1000  # a pick names two clusters by their keys, which outlast merges


def pair_name(micro: Micro, pair: tuple[int, int]) -> str:
    """Write "3 and 17"."""
    return f"{micro.keys[pair[0]]} and {micro.keys[pair[1]]}"


class MicroPictures:
    """A step's clusters, with one `pair` singled out."""

    def __init__(
        self, record: MicroRecord, pair: tuple[int, int] | None, album: Album | None
    ) -> None:
        self._z, self._micro, self._pair = record.state.embedding, record.micro, pair
        micro, n_colors = record.micro, len(CLUSTERS)
        self._means = album.means(micro.labels, micro.k) if album else None
        #: While there are too few colours to go round, at least the pair's differ.
        self.colors = np.arange(micro.k) if micro.k <= n_colors else micro.keys % n_colors
        if pair:
            self.colors[pair[1]] += self.colors[pair[0]] == self.colors[pair[1]]

    def badges(
        self, places: Array, clusters: Sequence[int], size: float, *, captioned: bool
    ) -> list[Mark]:
        """These clusters' badges."""
        own = [*clusters]
        means = None if self._means is None else self._means[own]
        keys, colors = self._micro.keys[own].tolist(), self.colors[own].tolist()
        return badges(places, means, keys, size, captioned=captioned, colors=colors)

    def along_line(self, threshold: float, view: View) -> tuple[Panel, Tube]:
        """The pair's histogram and dip test, on the line between its centres."""
        z, micro, pair = self._z, self._micro, self._pair
        assert pair
        members, centres = [np.flatnonzero(micro.labels == c) for c in pair], micro.centres[[*pair]]
        rows, line = (
            tested_rows(z, members, centres, micro.size_factor)[1],
            z[centres[0]] - z[centres[1]],
        )
        projection = Projection(product(z[rows], line), "along the line, in s.d.")
        names = {c: (int(self.colors[c]), str(micro.keys[c])) for c in pair}
        title = pair_name(micro, pair) + ", cut to size" * (len(rows) < sum(map(len, members)))
        panel = projection.histogram(title, micro.labels[rows], names)
        marks = [*panel.marks]
        if self._means is not None:
            sides = np.array([[0.78 * x, 0.68 * panel.y.limits[1]] for x in panel.x.limits[::-1]])
            marks += self.badges(sides, pair, 20, captioned=False)
        return panel.but(marks=marks, key=pair_name(micro, pair)), projection.tube(threshold, view)

    def matrix(self) -> Panel:
        """Each pair's p-value, with the clusters down the diagonal."""
        k, keys = self._micro.k, self._micro.keys
        cells = np.where(np.tri(k, k, -1, bool), np.exp(self._micro.log_pvalues), np.nan)
        tips = [f"{keys[j]} and {keys[i]}: {pvalue_text(p)}" for (i, j), p in np.ndenumerate(cells)]
        picks, label = (KEYS * keys[:, None] + keys).ravel().tolist(), "darker: more like one mode"
        i, j = sorted(self._pair or (0, 0))
        marks: list[Mark] = [
            Matrix(cells, color="muted", label=label, tips=tips, picks=picks, picking="pair"),
            Bars(i - 0.5, i + 0.5, j - 0.5, j + 0.5, hollow=True),
        ]
        if self._means is not None or k < 20:
            diagonal = np.c_[np.arange(k) + 0.1, np.arange(k) - 0.1]
            marks += self.badges(diagonal, range(k), min(22, 250 / k), captioned=k < 20)
        return Panel("p-value of each pair", *matrix_axes(k, 0.2), marks, width=1.1)
