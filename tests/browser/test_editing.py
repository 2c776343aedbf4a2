"""Adding, dragging, erasing and brushing points, by mouse, touch and keyboard."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import pixel_of
from tests.browser.pages import assert_accessible, assert_fits_a_laptop

pytestmark = pytest.mark.slow

# Two groups, and a last point by itself between them.
POINTS = """rng = np.random.default_rng(0)
X = np.r_[rng.normal(0, 0.5, (60, 2)), rng.normal(10, 0.5, (60, 2)), [[5.0, 5.0]]]
"""
CELLS = {
    1: POINTS + "w = dk.explore(dk.UniDip(), X[:, 0]); w.index = -1; w",
    2: POINTS + "w = dk.explore(dk.DipMeans(random_state=0), X); w.index = -1; w",
}


def data_of(notebook):
    return np.array(json.loads(notebook.python("print(np.c_[w.data].tolist())")))


def by_mouse(page, first, *others):
    page.mouse.move(*first)
    page.mouse.down()
    for place in others:
        page.mouse.move(*place, steps=5)
    page.mouse.up()


def by_touch(page, first, *others):
    screen = page.context.new_cdp_session(page)
    path = np.linspace(first, others[-1], 6)[1:].tolist() if others else []
    for kind, places in [("Start", [first]), *(("Move", [at]) for at in path), ("End", [])]:
        fingers = [{"x": x, "y": y} for x, y in places]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    screen.detach()


def selected_dot(widget):
    box = widget.canvas.locator(".dipkit-selected").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize("features", CELLS)
@pytest.mark.parametrize("gesture", [by_mouse, pytest.param(by_touch, marks=pytest.mark.slowest)])
def test_each_tool_by_pointer(laptop, gesture, features):
    w = laptop.show(CELLS[features])
    w.press("Edit points")

    def at(value):
        return pixel_of(w.canvas, *[value] * features)

    def use(tool, *places):
        w.press(tool)
        gesture(laptop.page, *places)
        w.settle()
        return data_of(laptop)

    given, box, left = data_of(laptop), w.canvas.bounding_box(), at(0)
    if features == 1:  # a dot's height says nothing, so a selection finds it
        use("Move", at(4), at(6))
    start = selected_dot(w) if features == 1 else at(5)
    moved = use("Move", start, np.add(start, at(7)) - at(5))
    expect(w.note).to_contain_text("Moved 1 point")
    np.testing.assert_allclose(moved[-1], 7, atol=0.15)
    np.testing.assert_array_equal(moved[:-1], given[:-1])
    assert (w.canvas.bounding_box(), at(0)) == (box, left)

    np.testing.assert_array_equal(use("Erase", selected_dot(w)), given[:-1])
    added = use("Add", at(3))
    assert len(added) == len(given)
    np.testing.assert_allclose(added[-1], 3, atol=0.15)
    sprayed = use("Brush", at(4), at(6))[len(added) :]
    assert len(sprayed) > 10
    np.testing.assert_allclose(sprayed.mean(axis=0), 5, atol=0.5)
    assert_fits_a_laptop(w)
    w.press("Undo")
    np.testing.assert_array_equal(data_of(laptop), added)
    w.press("Reset data")
    np.testing.assert_array_equal(data_of(laptop), given)
    assert laptop.python("print(X.shape, *X[-1])") == "(121, 2) 5.0 5.0"


@pytest.mark.slowest
@pytest.mark.parametrize("features", CELLS)
def test_each_tool_by_keyboard(laptop, features):
    w = laptop.show(CELLS[features])
    w.button("Edit points").press("Enter")
    pictures, given = w.root.get_by_role("group", name="Pictures"), data_of(laptop)

    def use(tool, *keys):
        w.button(tool).press("Enter")
        pictures.focus()
        for key in keys:
            laptop.page.keyboard.press(key)
            w.settle()
        return data_of(laptop)

    moved = use("Move", "Enter", "ArrowRight", "ArrowRight", "ArrowUp")
    (row,) = np.flatnonzero((moved != given).any(axis=1))
    assert (moved[row] > given[row]).all()
    np.testing.assert_array_equal(use("Move", "Delete"), np.delete(given, row, axis=0))
    added = use("Add", "ArrowLeft", "Enter")
    assert len(added) == len(given)
    np.testing.assert_array_equal(use("Erase", "ArrowLeft", "Enter"), added[:-1])
    assert len(use("Brush", "Shift+ArrowRight", "Shift+ArrowRight")) > len(given) + 4
    assert_accessible(laptop.page)


def test_dragging_two_bumps_together_flips_the_verdict_under_her_hand(laptop):
    w = laptop.show(POINTS + "w = dk.explore(dk.dip_test, X[:-1, 0], edit=True); w.index = -1; w")
    expect(w.status).to_contain_text("more than one mode")
    by_mouse(laptop.page, pixel_of(w.canvas, 7), pixel_of(w.canvas, 12))
    w.settle()
    laptop.page.mouse.move(*pixel_of(w.canvas, 10))
    laptop.page.mouse.down()
    laptop.page.mouse.move(*pixel_of(w.canvas, 0), steps=10)
    expect(w.status).not_to_contain_text("more than one mode")
    laptop.page.mouse.up()
    expect(w.note).to_contain_text("Moved 60 points")


# While `is_held`, a run takes many slices of time.
SLOW = """import time
from dipkit.methods.unidip.ranges import RangeTester
test, is_held = RangeTester.test, False
def held_test(self, span):
    time.sleep(0.5 * is_held)
    return test(self, span)
RangeTester.test = held_test
"""


@pytest.mark.slowest
def test_a_slow_method_moves_the_point_at_once_and_reruns_on_release(laptop, request):
    request.addfinalizer(lambda: laptop.python("RangeTester.test = test"))
    w = laptop.show(SLOW + CELLS[1].replace("UniDip", "TailoredDip"))
    page, mouse = laptop.page, laptop.page.mouse
    w.press("Edit points")
    by_mouse(page, pixel_of(w.canvas, 4), pixel_of(w.canvas, 6))
    w.settle()
    laptop.python("is_held, seen = True, []; w.observe(lambda c: seen.append(c.new), 'data')")
    (start, height), unit = selected_dot(w), pixel_of(w.canvas, 1)[0] - pixel_of(w.canvas, 0)[0]
    mouse.move(start, height)
    mouse.down()
    mouse.move(start + unit, height, steps=3)
    expect(w.note).to_contain_text("reruns when you let go")
    mouse.move(start + 2 * unit, height, steps=3)
    assert selected_dot(w)[0] == pytest.approx(start + 2 * unit, abs=2)
    assert data_of(laptop)[-1] == 5
    mouse.up()
    expect(w.root.get_by_role("progressbar")).to_be_visible()

    by_mouse(page, selected_dot(w), (start - 2 * unit, height))
    laptop.python("is_held = False")
    w.settle()
    expect(w.root.get_by_role("progressbar")).to_be_hidden()
    assert laptop.python("print(*(round(data[-1]) for data in seen))") == "3"
    assert selected_dot(w)[0] == pytest.approx(start - 2 * unit, abs=2)
