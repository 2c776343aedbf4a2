"""A Scene as the JavaScript renderer takes it: JSON, with arrays as little-endian buffers."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from dipkit.scene.marks import Icons, Images, Mark
from dipkit.scene.palette import color_name
from dipkit.scene.scene import Axis, Panel, Row, Scene


def encode(scene: Scene) -> list[dict[str, Any]]:
    """The scene's tabs. widgets/static/types.js describes the result."""
    return [{"name": name, "rows": [*map(_row, rows)]} for name, rows in scene.tabs().items()]


def encoded_panels(tabs: Sequence[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Every panel of an encoded scene."""
    for row in (row for tab in tabs for row in tab["rows"]):
        for stack in row["stacks"]:
            yield from stack["panels"]


def _row(row: Row) -> dict[str, Any]:
    stacks = [{"width": s.width, "panels": [*map(_panel, s.panels)]} for s in row.stacks()]
    return {"height": row.height, "stacks": stacks}


def _panel(panel: Panel) -> dict[str, Any]:
    return {
        "title": panel.title,
        "x": _axis(panel.x),
        "y": _axis(panel.y),
        "height": panel.height,
        "equal": bool(panel.equal),
        "key": panel.key,
        "marks": [_mark(mark) for mark in panel.simple_marks()],
    }


def _axis(axis: Axis) -> dict[str, Any]:
    ticks = None if axis.ticks is None else [[float(at), text] for at, text in axis.ticks.items()]
    stretches = {"limits": axis.limits, "focus": axis.focus, "extent": axis.extent}
    return {
        "label": axis.label,
        "ticks": ticks,
        "link": axis.link,
        **{name: ends and [float(end) for end in ends] for name, ends in stretches.items()},
    }


def _mark(mark: Mark) -> dict[str, Any]:
    coordinates = mark.coordinates()
    encoded = {f.name: getattr(mark, f.name) for f in fields(mark) if f.name not in coordinates}
    encoded["kind"] = type(mark).__name__.lower()
    encoded["color"] = color_name(mark.color)
    encoded["buffers"] = {name: v.astype("<f8").tobytes() for name, v in coordinates.items()}
    if isinstance(mark, Images | Icons):
        encoded["pixels"] = np.asarray(mark.pixels, np.uint8).tobytes()
        encoded["shape"] = list(mark.pixels.shape)
    if isinstance(mark, Icons):
        encoded["borders"] = [color_name(color) for color in mark.borders]
    return encoded
