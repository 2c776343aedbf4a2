"""Scene, Row, Stack, Panel and Axis."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dipkit.scene.marks import Mark

Limits = tuple[float, float]

#: A link that begins with this names an axis of one step only, so its zoom ends with that step.
PASSING = "@"


@dataclass(frozen=True)
class Axis:
    """An axis from `limits[0]` to `limits[1]`, which may be reversed.

    `ticks` maps positions to texts; None picks round numbers. Axes with the same `link` zoom
    together, and one without zooms alone. `focus` is the stretch that the step is about and
    `extent` that of all the data, if the limits leave some out: the widget offers to zoom to both.
    """

    label: str
    limits: Limits
    ticks: Mapping[float, str] | None = None
    link: str = ""
    focus: Limits | None = None
    extent: Limits | None = None

    def unlabelled(self) -> "Axis":
        """For a panel that stands above another with the same axis."""
        return replace(self, label="")

    def unlinked(self) -> "Axis":
        """For an axis that zooms alone, whatever other panels show."""
        return replace(self, link="")


def blank_axis(low: float = 0.0, high: float = 1.0) -> Axis:
    """An axis that only places marks, with no label and no ticks."""
    return Axis("", (low, high), ticks={})


@dataclass(frozen=True)
class Panel:
    """One plot. `equal` makes a unit as long in x as in y, and a question points at it by `key`.

    `width` is its share of a row, and `height` its share of a stack. The first panel that
    `is_data` is where the user edits her points: it shows them all, on their own axes.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark] = ()
    width: float = 1.0
    equal: bool = False
    height: float = 1.0
    key: str = ""
    is_data: bool = False

    def simple_marks(self) -> list[Mark]:
        """The marks as a renderer draws them: composite ones taken apart, empty ones dropped."""
        parts = (part for mark in self.marks for part in mark.parts())
        return [part for part in parts if next(iter(part.coordinates().values())).size]

    def but(self, **changes: Any) -> "Panel":
        """This panel with some fields changed."""
        return replace(self, **changes)


@dataclass(frozen=True)
class Stack:
    """Panels above each other. `width` is their share of the row."""

    panels: Sequence[Panel]
    width: float = 1.0


@dataclass(frozen=True)
class Row:
    """Panels or stacks side by side. A tab's rows share the room by `height`, 430 in all."""

    cells: Sequence[Panel | Stack]
    height: int = 430

    def stacks(self) -> list[Stack]:
        """The cells, with a lone panel as a stack of one."""
        return [c if isinstance(c, Stack) else Stack([c], c.width) for c in self.cells]


@dataclass(frozen=True)
class Scene:
    """The pictures of one step: the `rows` that argue it, and `more` behind named tabs."""

    rows: Sequence[Row]
    more: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    first_tab: str = "This step"

    def tabs(self) -> dict[str, Sequence[Row]]:
        """All rows by their tab's name."""
        return {self.first_tab: self.rows, **self.more}

    def panels(self) -> list[Panel]:
        """Every panel, in reading order."""
        rows = (row for tab in self.tabs().values() for row in tab)
        return [panel for row in rows for stack in row.stacks() for panel in stack.panels]

    def shares(self) -> list[tuple[Panel, float]]:
        """The first tab's panels, each with its share of the room."""
        shares = []
        for row in self.rows:
            stacks, tall = row.stacks(), row.height / sum(other.height for other in self.rows)
            for stack in stacks:
                area = tall * stack.width / sum(other.width for other in stacks)
                heights = sum(panel.height for panel in stack.panels)
                shares += [(panel, area * panel.height / heights) for panel in stack.panels]
        return shares

    def zoomed(self, zoom: Mapping[str, Limits]) -> "Scene":
        """This scene with the limits of linked axes replaced."""

        def narrow(axis: Axis) -> Axis:
            return replace(axis, limits=zoom[axis.link]) if axis.link in zoom else axis

        return self.with_panels(lambda p: p.but(x=narrow(p.x), y=narrow(p.y))) if zoom else self

    def all_linked(self) -> "Scene":
        """This scene, with links of their own for the panels that have none, so that all zoom."""
        numbers = itertools.count()

        def linked(panel: Panel) -> Panel:
            name = f"{PASSING}{next(numbers)}"
            if panel.x.link:
                return panel
            x, y = replace(panel.x, link=f"{name}x"), panel.y
            return panel.but(x=x, y=y if y.link else replace(y, link=f"{name}y"))

        return self.with_panels(linked)

    def bare(self) -> "Scene":
        """Only what is drawn in the first tab: no further tabs, tooltips or things to click."""

        def stripped(panel: Panel) -> Panel:
            return panel.but(marks=[replace(m, tips=(), picks=()) for m in panel.simple_marks()])

        return Scene(self.rows).with_panels(stripped)

    def with_panels(self, change: Callable[[Panel], Panel]) -> "Scene":
        """This scene with each panel changed, in reading order."""

        def changed(rows: Sequence[Row]) -> list[Row]:
            return [
                Row([Stack([*map(change, s.panels)], s.width) for s in row.stacks()], row.height)
                for row in rows
            ]

        rows = changed(self.rows)
        return Scene(rows, {name: changed(tab) for name, tab in self.more.items()}, self.first_tab)
