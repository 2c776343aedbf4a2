"""Random sequences of all that a user can do, in every lesson."""

import re

import numpy as np
import pytest
from sklearn.cluster import DBSCAN

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.widgets.history import History
from tests.own_code import agglomerative, everything, modes, two_means
from tests.support import METHODS, arguments, check_scene, quick, slow_except
from tests.widgets.using import ask, canvas, do, dots, panels, reach, wrong_guess

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: What a random gesture may rightly be told.
REFUSALS = "needs at least|would erase every point|must have a row for each"

OWN = {f.__name__: f for f in (two_means, modes, agglomerative, everything)} | {"DBSCAN": DBSCAN(2)}
NAMES = (*METHODS, *OWN)


def blobs(rng, n=75):
    return rng.normal(size=(n, 2)) + np.array([[0, 0], [8, 1], [16, 9]])[np.arange(n) % 3]


def one_of(rng, options):
    return options[rng.integers(len(options))]


def moves(widget, rng):
    count = widget._frame["timeline"]["count"]
    yield from ((action, {}) for action in ("first", "back", "next", "decision", "last"))
    yield "decision", {}
    yield "seek", {"position": int(rng.integers(count + 2))}


def views(widget, rng):
    frame, axis = widget._frame, one_of(rng, panels(widget))["x"]
    ends = np.interp(np.sort(rng.random(2)), [0, 1], axis["limits"]).tolist()
    yield "zoom", {"zoom": frame["zoom"] | {axis["link"]: ends}}
    yield "zoom", {"zoom": {}}
    yield "detail", {"on": not frame["detail"]}
    yield "tab", {"name": one_of(rng, frame["tabs"])["name"]}
    marks = [mark for panel in panels(widget) for mark in panel["marks"] if len(mark["picks"])]
    if marks:
        mark = one_of(rng, marks)
        yield "pick", {"what": mark["picking"], "pick": one_of(rng, mark["picks"])}
    if frame["picked"]:
        yield "pick", {}


def choices(widget, rng):
    frame = widget._frame
    for control in frame["controls"]:
        is_slider = control["kind"] != "menu"
        # The first choices of a size are the quick ones.
        at = int(rng.integers(len(control["choices"]) if is_slider else 2))
        given = {"value": control["choices"][at]} if is_slider else {"choice": at}
        yield "choose", {"name": control["name"], **given}
    if frame["decision"]:
        yield from [("overrule", {})] * 4
    if frame["branch"]:
        yield "restore", {}


def quiz(widget, rng):
    frame = widget._frame
    if frame["question"] and not frame["question"]["result"]:
        solution = widget._session.cursor.question().solution
        for guess in [wrong_guess(solution), list(solution.truth)] * 3:
            yield "guess", {"guess": guess}
        yield "hint", {}
    if frame["summary"]:
        yield from [("retake", {}), ("resume", {})]
        yield from (("revisit", {"index": index}) for index, *_ in frame["summary"]["missed"])
    yield "practice", {"on": not frame["quiz"]}
    yield "quiz", {"flags": {"at_decisions": not widget.quiz}}


def edits(widget, rng):
    editing = widget._frame["editing"]
    yield "edit", {"on": not editing["canvas"]}
    if editing["edited"]:
        yield "unedit", {}
    if editing["canvas"]:
        limits = np.array([canvas(widget)[axis]["limits"] for axis in "xy"])
        places, dot = rng.uniform(*limits.T, size=(3, 2)).tolist(), one_of(rng, dots(widget))
        hand = {"reach": reach(widget), "path": [dot.tolist()]}
        by = (rng.normal(size=2) * np.ptp(limits, axis=1) / 6).tolist()
        yield "select", {"box": places[:2]}
        yield "move", {"by": by, **hand}
        yield "move", {"by": by, "selection": True}
        yield "erase", hand
        yield "delete", {}
        yield from ((tool, hand | {"path": places}) for tool in ("add", "brush", "erase"))


def assignments(widget, rng):
    data = np.asarray(widget.data)
    yield "data", {"value": data + rng.normal(size=data.shape)}
    yield "params", {"params": widget._session.state.first.subject.params}


def travels(widget, rng):
    yield from [("undo", {}), ("undo", {}), ("redo", {})]


KINDS = [
    moves,
    moves,
    moves,
    views,
    choices,
    choices,
    quiz,
    quiz,
    edits,
    edits,
    assignments,
    travels,
]


def without_history(frame):
    return {name: value for name, value in frame.items() if name not in ("undo", "redo")}


def assert_as_a_fresh_widget(widget, method, X, y):
    fresh = dk.explore(method, X, y)
    fresh._session.history = History(widget._session.state)
    fresh._show()
    assert without_history(fresh._frame) == without_history(widget._frame)
    fresh.comm.close()


def assert_belongs_to_its_run(widget, method):
    """Against a trace that is made from the public traits alone."""
    frame, y = widget._frame, widget.trace.subject.y
    run = dk.trace(method, widget.data, y, overrides=dict(widget.trace.overrides), **widget.params)
    step, lesson = run[widget.index], lesson_of(run[0])
    check_scene(widget._picture()[0])

    def number(index):
        return sum(widget.detail or not earlier.depth for earlier in run[: index + 1])

    assert (frame["index"], frame["title"]) == (step.index, lesson.title)
    assert frame["code"] == list(lesson.code_at(step).lines)
    assert frame["timeline"]["position"] + 1 == number(step.index)
    if frame["timeline"]["length"]:
        assert frame["timeline"]["length"] == number(len(run) - 1)
    if not frame["question"]:
        assert (frame["text"], frame["line"]) == (step.text, step.line)
    for index, shown, _ in (frame["summary"] or {}).get("missed", []):
        assert shown == number(index)
    overruled = [run[at] for at in run.overrides if run[at].decision.overruled]
    assert bool(frame["branch"]) == bool(overruled)
    for shown in re.findall(r"at step (\d+)", frame["branch"]):
        assert int(shown) in [number(earlier.index) for earlier in overruled]
    for control in frame["controls"]:
        value, shown = widget.params[control["name"]], control["choices"][control["chosen"]]
        assert shown in (str(value), repr(value)) or float(shown) == value


def play(name, seed, length):
    rng = np.random.default_rng([seed, NAMES.index(name)])
    method = OWN.get(name) or quick(name, n_init=2, n_clusters=(2, 1) if name == "NrKMeans" else 3)
    X, y = arguments("UniDip" if name in ("two_means", "modes") else name, blobs(rng))
    given, widget = X.copy(), dk.explore(method, X, y)
    for _ in range(length):
        action, request = one_of(rng, [*one_of(rng, KINDS)(widget, rng)])
        print(action, request if action != "data" else "")  # shown if the test fails
        before, history = without_history(widget._frame), widget._session.history
        foreseen = (
            widget._ahead.get(action) if widget._ahead.get("after") == widget._serial else None
        )
        if error := ask(widget, action, **request):
            assert re.search(REFUSALS, error), error
        after = widget._frame
        assert foreseen in (None, after)
        assert_as_a_fresh_widget(widget, method, X, y)
        assert_belongs_to_its_run(widget, method)
        if error or widget._session.history.present == history.present:
            assert without_history(after) == before
            continue
        there, back = ("redo", "undo") if action == "undo" else ("undo", "redo")
        do(widget, there)
        assert without_history(widget._frame) == before
        do(widget, back)
        assert widget._frame == after
    np.testing.assert_array_equal(X, given)


@pytest.mark.parametrize(
    "name", slow_except(NAMES, "TailoredDip", "ProjectedDipMeans", "two_means")
)
def test_a_frame_depends_on_the_state_alone(name):
    play(name, seed=0, length=50)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("name", NAMES)
def test_a_frame_depends_on_the_state_alone_in_long_use(name, seed):
    play(name, seed, length=150)
