"""Matrices with a cell for each pair of clusters, and the picks that a click on one makes."""

from dipkit.core.arrays import Array
from dipkit.lessons.lesson import View
from dipkit.scene.scene import Axis

PAIR = "pair"  # the name of the pick
_BASE = 1000  # above any cluster's number, so that a pick means the same pair in any run


def pair_picks(a: Array, b: Array) -> list[int]:
    """A pick for each pair of clusters' numbers."""
    return (_BASE * a + b).ravel().tolist()


def picked_pair(view: View) -> tuple[int, int]:
    """The numbers of the clicked pair's clusters. They are equal if there is none."""
    return divmod(view.picks.get(PAIR, 0), _BASE)


def matrix_axes(k: int, margin: float = 1.0) -> tuple[Axis, Axis]:
    """The axes of a matrix with a row and a column per cluster, and room for their badges."""
    left, top = -0.6 - margin * (1.1 + k / 20), -0.6 - margin
    return Axis("", (left, k - 0.5), {}), Axis("", (k - 0.5, top), {})
