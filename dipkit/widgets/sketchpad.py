"""`Sketchpad`: draw points or load a table, and watch the dip test."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import traitlets

from dipkit.intake.checks import check_between, check_count
from dipkit.lessons.dip.sketch import Sketch, is_drawable
from dipkit.lessons.glossary import terms_of
from dipkit.methods.unidip.estimators import TailoredDip
from dipkit.scene.encode import encode
from dipkit.scene.scene import Scene
from dipkit.steps.steppable import is_users_function
from dipkit.tables.table import Table
from dipkit.tables.workbook import sheet_names
from dipkit.widgets import assets, edits
from dipkit.widgets.base import KernelWidget, StateTrait
from dipkit.widgets.canvas import KEY, Canvas, with_dots
from dipkit.widgets.drawing import Drawing, Sheet, Upload
from dipkit.widgets.history import History
from dipkit.widgets.labelled import Download, labelled
from dipkit.widgets.picture import checked_zoom
from dipkit.widgets.sketch_file import SketchFile

MAX_UPLOAD = 8 * 2**20  # a Jupyter server drops the connection at 10 MiB
_TEXT_OPTIONS: dict[str, list[Any]] = {
    "delimiter": [",", ";", "\t", "|", " "],
    "encoding": ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "shift_jis", "gb18030", "euc_kr"],
}
_SPELLED = {None: "detect", "\t": "tab", " ": "space"}
_NAMES = {"load": "the loading", "clear": "the clearing", "zoom": "the zoom"}


class Sketchpad(KernelWidget):
    """Draw points with the mouse, or load them from a file, and see their dip and p-value.

    Parameters
    ----------
    dimensions : {1, 2}
        In two, the test runs along an axis that can be dragged.
    data : array-like, optional
        Points to start from. Two columns are shown in two dimensions.
    file : path, optional
        A CSV file that keeps the points at every change, and gives them back when the cell is run
        again. It goes before `data`. A table of your own is loaded but never written to: changes
        to `mine.csv` are kept in `mine.sketch.csv`.

    Attributes
    ----------
    data : array-like of shape (n,) or (n, 2)
        A copy of the points, for `explore` or `fit`. Named ones are a table like `read_table`'s.
    dimensions : int
    angle : float
        The axis, in degrees from the horizontal.

    All are traits.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.Sketchpad(2).data.shape
    (0, 2)
    >>> dk.Sketchpad(data=[1, 2, 8, 9]).data
    array([1., 2., 8., 9.])
    """

    _esm = assets.script("sketchpad.js")

    dimensions = traitlets.Int(1)
    angle = traitlets.CFloat(0.0)
    data = StateTrait()

    def __init__(
        self, dimensions: int = 1, *, data: Any = None, file: str | os.PathLike[str] | None = None
    ) -> None:
        drawing = Drawing().showing(dimensions=_checked_dimensions(dimensions))
        if data is not None:
            drawing = _with_data(drawing, data)
        self._file = None if file is None else SketchFile(file, dimensions)
        self._shown = drawing = self._file.read(drawing) if self._file else drawing
        self._history, self._kept = History(drawing), _worth_keeping(drawing)
        glossary = terms_of(["modes", "dip"])
        super().__init__(dimensions=drawing.dimensions, angle=drawing.angle, _glossary=glossary)

    def undo(self) -> None:
        """Take back the last change: a stroke, a clearing, a file or any other."""
        self._do(action="undo")

    def redo(self) -> None:
        """Make a change again that was undone."""
        self._do(action="redo")

    def clear(self) -> None:
        """Start an empty drawing."""
        self._do(action="clear")

    @property
    def _drawing(self) -> Drawing:
        self._require_open()
        return self._history.present

    def _read_data(self) -> Any:
        return self._drawing.for_user()

    def _release(self) -> None:
        del self._history, self._shown, self._kept

    def _summary(self) -> str:
        return f"Sketchpad: {self._frame['text']}"

    @traitlets.validate("dimensions", "angle")
    def _change_state(self, proposal: Any) -> Any:
        name = proposal["trait"].name
        if proposal["value"] != getattr(self._drawing, name):
            self._do(action=name, value=proposal["value"])
        return getattr(self._drawing, name)

    def _perform(self, request: Mapping[str, Any], buffers: Sequence[Any]) -> Iterator[None]:
        action, gesture, history = request["action"], request.get("gesture"), self._history
        if action in ("undo", "redo"):
            self._history = history.undone() if action == "undo" else history.redone()
        elif action == "save":
            file = _labelled(self._drawing)
            self.send({"ticket": request["ticket"], "name": file.name}, [file.contents])
            self._history = replace(history, present=replace(self._drawing, note=file.note))
        else:
            drawing = self._changed(history.before(gesture), request, buffers)
            name = "the edit" if action in edits.EDITS else _NAMES.get(action, "the last change")
            self._history = history.then(drawing, name, gesture, drawing.sheet.table.data.size)
        if (
            self._file
            and not request.get("hurried")
            and self._kept != _worth_keeping(self._drawing)
        ):
            self._file.write(self._drawing)
            self._kept = _worth_keeping(self._drawing)
        yield from ()

    def _changed(
        self, drawing: Drawing, request: Mapping[str, Any], buffers: Sequence[Any]
    ) -> Drawing:
        match request:
            case {"action": "clear"}:
                is_blank = drawing.sheet.is_drawn and not len(drawing.points) and not drawing.upload
                return drawing if is_blank else drawing.with_sheet(Sheet.drawn())
            case {"action": "data", "value": data}:
                return _with_data(drawing, data, is_assigned=True)
            case {"action": "angle", "value": angle}:
                return replace(
                    drawing, angle=check_between("angle", angle, -math.inf, math.inf) % 180
                )
            case {"action": "dimensions", "value": dimensions}:
                return drawing.showing(dimensions=_checked_dimensions(dimensions))
            case {"action": "zoom", "zoom": zoom}:
                return replace(drawing, zoom=checked_zoom(zoom))
            case {"action": "load", "name": name}:
                return drawing.loading(Upload(name, bytes(buffers[0])))
            case {"action": "choose", "name": name, "choice": choice}:
                return _chosen(drawing, name, _menus(drawing)[name][0][choice])
            case {"action": action} if action in (*edits.EDITS, "select"):
                points, editing = drawing.points, drawing.editing
                if not is_drawable(points):
                    raise ValueError("These values are too extreme to edit. Rescale them first.")
                places = _canvas(drawing)[1].places
                if action == "select":
                    rows = edits.selection(request, points, places)
                    return replace(drawing, editing=editing.selecting(rows))
                edit = edits.edit(request, points, places, editing.selected)
                return drawing.edited(edit) if edit else drawing
        raise ValueError(f"Unknown request {request!r}.")

    def _show(self) -> None:
        super()._show()
        before, self._shown = self._shown, self._drawing
        self.dimensions = self._drawing.dimensions
        self.angle = self._drawing.angle
        if (before.sheet, before.columns) != (self._shown.sheet, self._shown.columns):
            self._notify_trait("data", before.for_user(), self.data)

    def _picture(self) -> tuple[Scene, str]:
        sketch, canvas = _canvas(self._drawing)
        return canvas.scene, sketch.text()

    def _draw(self) -> dict[str, Any]:
        drawing = self._drawing
        sketch, canvas = _canvas(drawing)
        return self._history.names() | {
            "title": "Sketchpad",
            "text": sketch.text(),
            "tabs": encode(canvas.scene),
            "zoom": dict(drawing.zoom),
            "note": drawing.note,
            "notes": " ".join(self._notes(drawing)),
            "problem": f"{drawing.upload.error} The menus above set such options."
            if drawing.upload and drawing.upload.error
            else "",
            "editing": {"canvas": canvas.for_browser(drawing.editing)},
            "controls": [
                {"name": name, "choices": [_SPELLED.get(v, str(v)) for v in values], "chosen": at}
                for name, (values, at) in _menus(drawing).items()
            ],
            "axis": sketch.axis_for_browser(),
            "angle": drawing.angle,
            "maxUpload": MAX_UPLOAD,
        }

    def _notes(self, drawing: Drawing) -> Iterator[str]:
        if drawing.upload and not drawing.upload.error:
            yield f"Loaded {drawing.upload.name}."
        yield from drawing.sheet.table.notes
        if left_out := len(drawing.sheet.table) - len(drawing.rows):
            yield f"Rows left out for an empty cell in these columns: {left_out:,}."
        if self._file:
            yield f"Changes are kept in {self._file.path.name}."


def points_of(X: Any, method: Any) -> Any:
    """A Sketchpad's points, as the method takes them. Any other data are returned as they are."""
    if not isinstance(X, Sketchpad):
        return X
    if not len(X.data):
        raise ValueError(
            "The Sketchpad is empty. Draw points or load a table, then run this again."
        )
    if not is_users_function(method):
        return X.data
    points = X._drawing.points  # a table is no array, which her code will expect
    return points if X.dimensions == 2 else points[:, 0]


def _labelled(drawing: Drawing) -> Download:
    """The pad only tests, so the clusters are those that TailoredDip finds in what is tested."""
    if not len(drawing.points):
        raise ValueError("The Sketchpad is empty. Draw points or load a table first.")
    labels = TailoredDip().fit_predict(_canvas(drawing)[0].tested)
    sheet = drawing.sheet
    table = Table(drawing.points, drawing.names) if sheet.is_drawn else sheet.table[drawing.rows]
    return labelled(table, labels, "TailoredDip's", sheet.is_edited)


def _checked_dimensions(dimensions: Any) -> int:
    return check_count("dimensions", dimensions, most=2)


def _with_data(drawing: Drawing, data: Any, is_assigned: bool = False) -> Drawing:
    sheet, shape = Sheet.of(data), np.shape(data)
    width = shape[1] if len(shape) == 2 else 1
    if width == 2 or (width == 1 and is_assigned and len(sheet.table)):
        drawing = replace(drawing, dimensions=width)
    return drawing.with_sheet(sheet)


def _worth_keeping(drawing: Drawing) -> tuple[Any, ...]:
    return drawing.sheet, drawing.dimensions, drawing.chosen, drawing.angle


def _canvas(drawing: Drawing) -> tuple[Sketch, Canvas]:
    points, angle = drawing.points, math.radians(drawing.angle)
    sketch = Sketch(points, drawing.names, drawing.editing.home, angle, drawing.zoom)
    scene = sketch.scene()
    first, *others = scene.panels()
    canvas, places = first.but(key=KEY), sketch.points
    if drawing.dimensions == 1:
        canvas, places = with_dots(first, sketch.points[:, 0])
    panels = iter([canvas, *others])
    return sketch, Canvas(
        scene.with_panels(lambda _: next(panels)).all_linked().zoomed(drawing.zoom), places
    )


def _menus(drawing: Drawing) -> dict[str, tuple[list[Any], int]]:
    """Each menu's values, and the position of the present one."""
    menus: dict[str, tuple[list[Any], int]] = {"Dimensions": ([1, 2], drawing.dimensions - 1)}
    if not drawing.sheet.is_drawn:
        for name, column in zip(("Across", "Up"), drawing.columns, strict=False):
            menus[name] = drawing.sheet.table.columns, column
    if upload := drawing.upload:
        sheets = sheet_names(upload.contents)
        options: dict[str, list[Any]] = {"header": [True, False], "decimal": [".", ","]}
        for name, values in (options | ({"sheet": sheets} if sheets else _TEXT_OPTIONS)).items():
            menus[name] = [None, *values], [None, *values].index(getattr(upload.options, name))
    return menus


def _chosen(drawing: Drawing, name: str, value: Any) -> Drawing:
    if name == "Dimensions":
        return drawing.showing(dimensions=value)
    if name in ("Across", "Up"):
        column, (across, up) = drawing.sheet.table.columns.index(value), drawing.chosen
        return drawing.showing(chosen=(column, up) if name == "Across" else (across, column))
    assert drawing.upload
    options = drawing.upload.options._replace(**{name: value})
    return drawing.loading(drawing.upload._replace(options=options))
