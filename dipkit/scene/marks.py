"""The kinds of mark. Coordinates are in data units and sizes in pixels.

Matrix is built from the other kinds, so a renderer needs to know only those.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from dipkit.scene.palette import Color

#: A number or a sequence of numbers. One mark's coordinates broadcast together.
Values: TypeAlias = Any


@dataclass(frozen=True)
class Mark:
    """`label` names the mark in the legend. `tips` replace its items' hover texts.

    A click on an item tells the lesson that item's entry of `picks`, under the name `picking`.
    """

    _: KW_ONLY
    color: Color = "ink"
    label: str = ""
    opacity: float = 1.0
    tips: Sequence[str] = ()
    picks: Sequence[int] = ()
    picking: str = ""

    def parts(self) -> "Sequence[Mark]":
        """The simple marks that draw this one."""
        return (self,)

    def coordinates(self) -> dict[str, Any]:
        """The fields of type Values, as float vectors of one length."""
        fields = vars(self)
        arrays = {
            name: np.array(fields[name], float, copy=None, ndmin=1)
            for name in _COORDINATES
            if name in fields
        }
        length = np.broadcast(*arrays.values()).size
        return {name: v if len(v) == length else np.full(length, v) for name, v in arrays.items()}


_COORDINATES = ("x", "y", "x0", "x1", "y0", "y1", "shade")


@dataclass(frozen=True)
class Bars(Mark):
    """Rectangles. `shade` scales each one's opacity."""

    x0: Values
    x1: Values
    y0: Values
    y1: Values
    shade: Values = 1.0
    hollow: bool = False


@dataclass(frozen=True)
class Line(Mark):
    """A polyline, or if `filled` a polygon."""

    x: Values
    y: Values
    width: float = 1.5
    dashed: bool = False
    filled: bool = False


@dataclass(frozen=True)
class Points(Mark):
    """Discs, `size` across. If they `are_data`, each stands for one of the user's points."""

    x: Values
    y: Values
    size: float = 5.0
    hollow: bool = False
    are_data: bool = False


@dataclass(frozen=True)
class Span(Mark):
    """Bands of the panel's full height, or rules where `x0` equals `x1`."""

    x0: Values
    x1: Values
    dashed: bool = False


@dataclass(frozen=True)
class Segments(Mark):
    """Separate straight lines, or arrows."""

    x0: Values
    y0: Values
    x1: Values
    y1: Values
    width: float = 1.5
    dashed: bool = False
    arrow: bool = False


@dataclass(frozen=True)
class Text(Mark):
    """Plain strings, never markup. `boxed` ones have a border of the mark's colour.

    A `halo` keeps a text legible on top of other marks.
    """

    x: Values
    y: Values
    texts: Sequence[str]
    anchor: Literal["start", "middle", "end"] = "middle"
    size: float = 12.0
    boxed: bool = False
    halo: bool = False


@dataclass(frozen=True)
class Images(Mark):
    """uint8 `pixels` of shape (count, height, width, 3), each stretched over a rectangle."""

    x0: Values
    x1: Values
    y0: Values
    y1: Values
    pixels: Any


@dataclass(frozen=True)
class Icons(Mark):
    """`pixels` as for Images, but each `size` across at any zoom, with a colour from `borders`.

    They stand `lift` above their places. `texts` are short captions, drawn at their lower right.
    """

    x: Values
    y: Values
    pixels: Any
    borders: Sequence[Color]
    size: float = 22.0
    lift: float = 0.0
    texts: Sequence[str] = ()


@dataclass(frozen=True)
class Matrix(Mark):
    """A grid of `shades` from 0 to 1, with cell (i, j) centred on x = j, y = i. NaN is left out.

    `texts`, `tips` and `picks` go row by row.
    """

    shades: Any
    texts: Sequence[str] = ()

    def parts(self) -> Sequence[Mark]:
        shades = np.asarray(self.shades, float)
        cells = np.flatnonzero(~np.isnan(shades)).tolist()
        y, x = np.divmod(np.array(cells, int), shades.shape[1])
        bars = Bars(
            x - 0.5,
            x + 0.5,
            y - 0.5,
            y + 0.5,
            # Under text, the darkest cell must stay light enough to read on.
            shade=0.05 + (0.55 if self.texts else 0.95) * np.clip(shades.flat[cells], 0, 1),
            picks=[self.picks[cell] for cell in cells] if self.picks else (),
            picking=self.picking,
            color=self.color,
            label=self.label,
            tips=[self.tips[cell] for cell in cells] if self.tips else (),
        )
        if not self.texts:
            return (bars,)
        return bars, Text(x, y, [self.texts[cell] for cell in cells], size=10)
