"""The matplotlib renderer. It never touches pyplot, so it works on any thread."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, OffsetImage
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.text import Text as Lettering

from dipkit.scene.marks import Bars, Icons, Images, Line, Mark, Points, Segments, Span, Text
from dipkit.scene.palette import COLORS, Color, color_name
from dipkit.scene.scene import Axis, Panel, Row, Scene

_DPI = 100
_POINT = 72 / _DPI  # points per pixel
_WIDTH, _PAGE, _FOOTER = 900, 1306, 24
_LETTERS = 118  # on a line of a caption
_LEFT, _RIGHT, _BOTTOM, _HEADER_LINE = 62, 16, 42, 16
_HEADER = 3 * _HEADER_LINE + 4
_ROOMIER = 60  # than in the widget, per panel, since a figure need not fit on a screen
_PLAIN: dict[str, Any] = {"parse_math": False}  # users' names are not formulas
_HALO = withStroke(linewidth=2.5, foreground="white")
_drawing = threading.Lock()  # matplotlib shares its text layout between figures


class SceneFigure(Figure):
    """A Figure that shows itself in a notebook whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png")

    def to_bytes(self, format: str) -> bytes:
        """The figure as a file's contents."""
        buffer = io.BytesIO()
        with _drawing:
            # This filter stays: to restore the old ones would undo another thread's.
            warnings.filterwarnings("ignore", "Glyph .* missing", module=__name__)
            self.savefig(buffer, format=format, dpi=_DPI)
        return buffer.getvalue()


def render(scene: Scene, caption: str = "", caption_lines: int = 0) -> SceneFigure:
    """Draw all of a scene under a caption, for which at least `caption_lines` lines are left.

    Panels are placed by arithmetic: an automatic layout would double the time, and would move the
    axes from step to step.
    """
    lines = textwrap.wrap(caption, _LETTERS)
    lines += [""] * (caption_lines - len(lines))
    return _stacked([(scene, lines)], _height(scene, lines))


def as_pdf(captioned: Sequence[tuple[Scene, str]], footer: str) -> bytes:
    """Scenes under their captions, on numbered pages of A4's shape, as many on each as fit."""
    from matplotlib.backends.backend_pdf import PdfPages

    pages: list[list[tuple[Scene, list[str]]]] = []
    for scene, caption in captioned:
        part = (
            scene,
            [line for own in caption.splitlines() for line in textwrap.wrap(own, _LETTERS)],
        )
        if not pages or sum(_height(*own) for own in (*pages[-1], part)) > _PAGE - _FOOTER:
            pages.append([])
        pages[-1].append(part)
    with _drawing, PdfPages(buffer := io.BytesIO()) as pdf:
        warnings.filterwarnings("ignore", "Glyph .* missing", module=__name__)
        for number, parts in enumerate(pages, 1):
            figure = _stacked(parts, max(_PAGE, _height(*parts[0]) + _FOOTER))
            words = f"{footer}, page {number} of {len(pages)}"
            figure.text(0.5, 0.008, words, ha="center", size=8, usetex=False, **_PLAIN)
            pdf.savefig(figure, dpi=_DPI, bbox_inches=figure.bbox_inches.padded(0.4))
    return buffer.getvalue()


def _row_heights(scene: Scene) -> list[tuple[Row, float]]:
    rows = (row for tab in scene.tabs().values() for row in tab)
    return [(row, row.height + _ROOMIER * max(len(s.panels) for s in row.stacks())) for row in rows]


def _height(scene: Scene, lines: Sequence[str]) -> float:
    return 8 + 18 * len(lines) + sum(height for _, height in _row_heights(scene))


def _stacked(parts: Sequence[tuple[Scene, Sequence[str]]], height: float) -> SceneFigure:
    figure = SceneFigure(figsize=(_WIDTH / _DPI, height / _DPI), dpi=_DPI, facecolor="white")
    FigureCanvasAgg(figure)
    top = 0.0
    for scene, lines in parts:
        caption = "\n".join(lines).rstrip()
        figure.text(0.015, 1 - (top + 8) / height, caption, va="top", size=9.5, **_PLAIN)
        top += 8 + 18 * len(lines)
        for row, row_height in _row_heights(scene):
            for panel, (left, down, width, tall) in _places(row, row_height):
                indent = _indent(panel.y)
                below = _BOTTOM if panel.x.label else 6 if panel.x.ticks == {} else 22
                bottom = height - top - down - tall + below
                box = (left + indent, bottom, width - indent - _RIGHT, tall - below - _HEADER)
                axes = figure.add_axes(tuple(np.divide(box, (_WIDTH, height) * 2)))
                _draw_panel(axes, panel, box[2], box[3])
            top += row_height
    # The user may have asked for LaTeX, and may not have it. Her settings belong to all threads.
    for text in figure.findobj(Lettering):
        text.set_usetex(False)
    return figure


def render_on(axes: Axes, panel: Panel) -> None:
    """Draw one panel on the user's own axes."""
    scale = _DPI / axes.figure.dpi
    _draw_panel(axes, panel, axes.bbox.width * scale, axes.bbox.height * scale)
    for text in axes.findobj(Lettering):
        text.set_usetex(False)


def _places(row: Row, height: float) -> Iterator[tuple[Panel, tuple[float, float, float, float]]]:
    """Each panel's left, top, width and height within its row."""
    stacks, left = row.stacks(), 0.0
    for stack in stacks:
        width, top = _WIDTH * stack.width / sum(other.width for other in stacks), 0.0
        shared = height - _HEADER * len(stack.panels)
        for panel in stack.panels:
            tall = _HEADER + shared * panel.height / sum(other.height for other in stack.panels)
            yield panel, (left, top, width, tall)
            top += tall
        left += width


def _indent(axis: Axis) -> float:
    if axis.ticks == {}:
        return _RIGHT + 14 * bool(axis.label)
    return max([_LEFT, *(12 + 6.2 * len(text) for text in (axis.ticks or {}).values())])


def _rgb(color: Color) -> str:
    return COLORS[color_name(color)][0]


def _draw_panel(axes: Axes, panel: Panel, width: float, height: float) -> None:
    marks = panel.simple_marks()
    for order, mark in enumerate(marks):
        style = {"color": _rgb(mark.color), "alpha": mark.opacity, "zorder": 1 + order / len(marks)}
        _draw(mark, axes, style)
    x, y = np.array(panel.x.limits, float), np.array(panel.y.limits, float)
    if panel.equal:
        unit = max(np.ptp(x) / width, np.ptp(y) / height)
        x = x.mean() + (x - x.mean()) * unit * width / np.ptp(x)
        y = y.mean() + (y - y.mean()) * unit * height / np.ptp(y)
    axes.set(xlim=x, ylim=y, aspect="auto")
    # FreeType overflows on a text that lies absurdly far outside, clipped or not.
    for text in [text for text in axes.texts if not isinstance(text, Annotation)]:
        offsets = np.abs(np.subtract(text.get_position(), (x.mean(), y.mean())))
        if (offsets > 10 * np.ptp([x, y], axis=1)).any():
            text.remove()
    _draw_axis(axes, "x", panel.x)
    _draw_axis(axes, "y", panel.y)
    axes.spines[["top", "right"]].set_visible(False)
    legend_rows = _draw_legend(axes, marks, width)
    pad = (legend_rows * _HEADER_LINE + 6) * _POINT
    title = textwrap.shorten(panel.title, max(12, int(width / 6.5)), placeholder="…")
    axes.set_title(title, loc="left", y=1, pad=pad, size=9, weight="bold", **_PLAIN)


def _draw_axis(axes: Axes, which: str, axis: Axis) -> None:
    target = axes.xaxis if which == "x" else axes.yaxis
    target.set_label_text(axis.label, size=9, **_PLAIN)
    target.set_tick_params(labelsize=8)
    if axis.ticks is None:
        axes.locator_params(which, nbins=7 if which == "x" else 4)  # type: ignore[arg-type]
    else:
        low, high = target.get_view_interval()
        target.set_ticks(list(axis.ticks), list(axis.ticks.values()), **_PLAIN)
        target.set_view_interval(low, high, ignore=True)
    axes.spines["bottom" if which == "x" else "left"].set_visible(axis.ticks != {})


def _draw_legend(axes: Axes, marks: Sequence[Mark], width: float) -> int:
    """Put the legend above the axes, and return how many rows it takes."""
    entries = {mark.label: _swatch(mark) for mark in reversed(marks) if mark.label}
    labels = list(dict.fromkeys(mark.label for mark in marks if mark.label))
    if not labels:
        return 0
    needed = sum(32 + 5.6 * len(label) for label in labels)
    columns = -(-len(labels) // min(len(labels), int(needed // width) + 1))
    legend = axes.legend(
        [entries[label] for label in labels],
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=7.5,
        borderpad=0.1,
        borderaxespad=0.2,
        columnspacing=1,
        handlelength=1.3,
        handletextpad=0.4,
        labelspacing=0.3,
    )
    for text in legend.get_texts():
        text.set(**_PLAIN)
    return -(-len(labels) // columns)


def _dash(mark: Mark) -> Any:
    return "--" if getattr(mark, "dashed", False) else "-"


def _swatch(mark: Mark) -> Any:
    color = _rgb(mark.color)
    face = "none" if getattr(mark, "hollow", False) else color
    if isinstance(mark, Points):
        return Line2D([], [], color=color, marker="o", ms=5, mfc=face, linestyle="")
    is_rule = isinstance(mark, Span) and np.array_equal(mark.x0, mark.x1)
    if is_rule or (isinstance(mark, Line | Segments) and not getattr(mark, "filled", False)):
        return Line2D([], [], color=color, linestyle=_dash(mark))
    return Patch(facecolor=face, edgecolor=color, alpha=max(mark.opacity, 0.3))


@singledispatch
def _draw(mark: Mark, axes: Axes, style: dict[str, Any]) -> None:
    raise TypeError(f"Cannot draw a {type(mark).__name__}.")


@_draw.register
def _bars(mark: Bars, axes: Axes, style: dict[str, Any]) -> None:
    x0, x1, y0, y1, shade = mark.coordinates().values()
    corners = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).transpose(2, 0, 1)
    colors = np.tile(to_rgba(style["color"]), (len(x0), 1))
    colors[:, 3] = shade * mark.opacity
    faces, edges = ("none", colors) if mark.hollow else (colors, "none")
    bars = PolyCollection(list(corners), facecolors=faces, edgecolors=edges, zorder=style["zorder"])
    axes.add_collection(bars, autolim=False)


@_draw.register
def _line(mark: Line, axes: Axes, style: dict[str, Any]) -> None:
    x, y = mark.coordinates().values()
    if mark.filled:
        axes.fill(x, y, linewidth=0, **style)
    else:
        axes.plot(x, y, linewidth=mark.width * _POINT, linestyle=_dash(mark), **style)


@_draw.register
def _points(mark: Points, axes: Axes, style: dict[str, Any]) -> None:
    x, y = mark.coordinates().values()
    face = {"mfc": "none", "mew": 1.2} if mark.hollow else {"mew": 0}
    axes.plot(x, y, "o", markersize=mark.size * _POINT, **(style | face))


@_draw.register
def _span(mark: Span, axes: Axes, style: dict[str, Any]) -> None:
    for x0, x1 in zip(*mark.coordinates().values(), strict=True):
        if x0 == x1:
            style = style | {"alpha": max(mark.opacity, 0.6)}
            axes.axvline(x0, linewidth=1.5 * _POINT, linestyle=_dash(mark), **style)
        else:
            axes.axvspan(x0, x1, linewidth=0, **style)


@_draw.register
def _segments(mark: Segments, axes: Axes, style: dict[str, Any]) -> None:
    x0, x1, y0, y1 = mark.coordinates().values()
    ends = np.array([[x0, y0], [x1, y1]]).transpose(2, 0, 1)
    stroke = style | {"linewidth": mark.width * _POINT, "linestyle": _dash(mark)}
    if not mark.arrow:
        axes.add_collection(LineCollection(list(ends), **stroke), autolim=False)
        return
    for tail, head in ends:
        arrow = stroke | {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(head), tuple(tail), arrowprops=arrow)


@_draw.register
def _text(mark: Text, axes: Axes, style: dict[str, Any]) -> None:
    align = {"start": "left", "middle": "center", "end": "right"}[mark.anchor]
    style = style | {"size": mark.size * _POINT, "ha": align, "va": "center", "clip_on": True}
    if mark.boxed:
        box = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": style["color"], "lw": 1.4}
        style |= {"bbox": box, "color": _rgb("ink")}
    if mark.halo:
        style |= {"path_effects": [_HALO]}
    for x, y, text in zip(*mark.coordinates().values(), mark.texts, strict=True):
        axes.text(x, y, text, **style, **_PLAIN)


@_draw.register
def _images(mark: Images, axes: Axes, style: dict[str, Any]) -> None:
    for x0, x1, y0, y1, pixels in zip(*mark.coordinates().values(), mark.pixels, strict=True):
        axes.imshow(pixels, extent=(x0, x1, y0, y1), interpolation="none", zorder=style["zorder"])
        outline = {"fill": False, "ec": _rgb("muted"), "lw": 0.6, "zorder": style["zorder"]}
        axes.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, **outline))


@_draw.register
def _icons(mark: Icons, axes: Axes, style: dict[str, Any]) -> None:
    zoom, (x, y) = mark.size * _POINT / max(mark.pixels.shape[1:3]), mark.coordinates().values()
    lift, half = mark.lift * _POINT, mark.size * _POINT / 2
    for i, (pixels, color) in enumerate(zip(mark.pixels, mark.borders, strict=True)):
        image = OffsetImage(pixels, zoom=zoom, interpolation="none")
        bordered = {
            "pad": 0.07,
            "bboxprops": {"ec": _rgb(color), "lw": 2},
            "zorder": style["zorder"],
        }
        axes.add_artist(
            AnnotationBbox(image, (x[i], y[i]), (0, lift), boxcoords="offset points", **bordered)
        )
        if mark.texts:
            caption = {"size": 7, "zorder": style["zorder"], "path_effects": [_HALO], **_PLAIN}
            axes.annotate(
                mark.texts[i],
                (x[i], y[i]),
                (half + 2, lift - half),
                textcoords="offset points",
                **caption,
            )
