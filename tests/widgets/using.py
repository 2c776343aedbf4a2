"""Using a widget as the browser does, without one."""

import numpy as np

from dipkit.scene.encode import encoded_panels


def ask(widget, action, buffers=(), **request):
    """Send a request slice by slice, and return the error that the browser would show."""
    request = {"action": action, "ticket": object(), **request}
    while True:
        widget._on_request(widget, request, buffers)
        if not widget._reply["more"]:
            return widget._reply["error"]


def do(widget, action, buffers=(), **request):
    assert ask(widget, action, buffers, **request) == ""


def panels(widget):
    return [*encoded_panels(widget._frame["tabs"][:1])]


def canvas(widget):
    return next(panel for panel in panels(widget) if panel["key"] == "canvas")


def dots(widget):
    return np.frombuffer(widget._frame["editing"]["canvas"]["dots"]).reshape(-1, 2)


def reach(widget):
    """The pointer's size on the canvas."""
    return [float(np.ptp(canvas(widget)[axis]["limits"])) / 60 for axis in "xy"]


def drag_all_between(widget, low, high, by, **request):
    do(widget, "select", box=[[low, -1e9], [high, 1e9]])
    do(widget, "move", selection=True, by=by, **request)


def open_questions(widget):
    """Go from question to question. The caller answers each."""
    while True:
        do(widget, "last")
        if widget._frame["summary"] is not None:
            return
        yield widget._session.cursor.question()
        assert widget._frame["question"]["result"]


def wrong_guess(solution):
    if solution.panel:
        return [value + 1.01 * solution.slack for value in solution.truth]
    return [float(not solution.truth[0])]
