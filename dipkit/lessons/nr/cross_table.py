"""Two clusterings of the same points, counted against each other."""

import numpy as np

from dipkit.lessons.drawing.cloud import dots
from dipkit.lessons.drawing.thumbnails import Thumbnails, badges
from dipkit.lessons.nr.subspaces import Shown
from dipkit.scene.marks import Bars, Mark, Matrix, Text
from dipkit.scene.scene import Axis, Panel

MOST_CLUSTERS = 8
_MOST_BADGED = 4  # rows; more leave room only for dots


def cross_table(
    rows: Shown, columns: Shown, thumbnails: Thumbnails | None, whole: Shown | None = None
) -> Panel:
    """If `whole` is a third clustering, each cell takes the colour of its usual cluster there."""
    rows, columns = sorted((rows, columns), key=lambda shown: shown.space.k)  # panels are wide
    a, b = rows.space, columns.space
    both = (a.labels >= 0) & (b.labels >= 0)
    cells = a.labels[both].astype(int) * b.k + b.labels[both]
    counts = np.bincount(cells, minlength=a.k * b.k)
    y, x = np.divmod(np.arange(len(counts)), b.k)
    texts, shades = [f"{n:,}" for n in counts], counts / max(counts.max(), 1)
    filled = int(np.sum(shades > 0.05))
    title = f"Cross-table: {filled} of {len(counts)} cells filled"
    marks: list[Mark] = [Matrix(shades.reshape(a.k, b.k), texts, color="noise")]
    if whole is not None:
        labels, k = whole.space.labels[both].astype(int), whole.space.k
        votes = np.bincount((cells * k + labels)[labels >= 0], minlength=len(counts) * k)
        usual = votes.reshape(-1, k).argmax(axis=1)
        marks = []
        for cluster, color in enumerate(whole.colors):
            own = (usual == cluster) & (counts > 0)
            box = x[own] - 0.5, x[own] + 0.5, y[own] - 0.5, y[own] + 0.5
            tips = [
                f"{n:,} points, most from {whole.name}'s cluster {cluster}" for n in counts[own]
            ]
            marks.append(
                Bars(
                    *box,
                    0.5 * shades[own],
                    color=color,
                    tips=tips,
                )
            )
        marks.append(Text(x, y, texts, size=10))
        if filled == k == a.k * b.k:
            title = f"Cross-table: {k} clusters are {a.k} × {b.k}"
    for shown, across in ((rows, False), (columns, True)):
        k = shown.space.k
        places = np.c_[np.full(k, -1.0), np.arange(k)][:, :: -1 if across else 1]
        if a.k > _MOST_BADGED:
            marks += [dots(places[[c]], 8, color=color) for c, color in enumerate(shown.colors)]
            continue
        images = thumbnails.means(shown.space.labels, k) if thumbnails else None
        size = min(22, 90 / (a.k + 1) - 4)
        marks += badges(places, images, range(k), shown.colors, size, captioned=False)
    colors = f" (cells have {whole.name}'s colours)" if whole else ""
    x_axis = Axis(f"{columns.name}{colors}", (-1.5, b.k - 0.5), {})
    return Panel(title, x_axis, Axis(rows.name, (a.k - 0.5, -1.6), {}), marks, key="cross-table")
