import re
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import jupyterlab

SETUP = "import dipkit as dk\nfaithful = dk.datasets.load_faithful(as_frame=True).data"
TAILORED = "w = dk.explore(dk.TailoredDip(), faithful['waiting']); w"


@pytest.mark.slow
def test_a_student_steps_through_the_tour_from_the_command_line(browser, tmp_path):
    command = [sys.executable, "-m", "dipkit", "lab", "course"]
    with jupyterlab(browser, tmp_path, command) as lab, lab.open("01-tour.ipynb") as notebook:
        notebook.command("notebook:run-all-cells")
        bumps, widget = notebook.widget(0), notebook.widget(1)
        expect(bumps.canvas).to_be_visible()
        widget.press("Last step")
        expect(widget.status).to_contain_text("Found 2 clusters")
        assert not notebook.errors


def test_clicks_keys_and_menus(laptop):
    widget, keyboard = laptop.show(TAILORED), laptop.page.keyboard
    expect(widget.status).to_contain_text("spread evenly")
    expect(widget.line).to_contain_text("sort the data")
    widget.press("Next step")
    expect(widget.status).to_contain_text("p = 0.0169")
    expect(widget.line).to_contain_text("dip-test the range")
    assert laptop.python("print(w.index, w.trace.finished)") == "1 True"

    for key, index in [
        ("ArrowRight", 2),
        ("Shift+ArrowRight", 4),
        ("ArrowLeft", 3),
        ("Home", 0),
    ]:
        keyboard.press(key)
        widget.expect_index(index)
    widget.press("Next decision")
    widget.expect_index(1)
    widget.press("Last step")
    expect(widget.status).to_contain_text("Found 2 clusters")
    expect(widget.button("Next step")).to_be_disabled()
    answers = laptop.python(
        "print(*('▽▲'[s.decision.answer] for s in w.trace if s.decision and not s.depth))"
    )
    assert widget.root.locator(".dipkit-ticks span").all_inner_texts() == answers.split()
    widget.root.get_by_role("slider", name="Step").fill("5")
    widget.expect_index(5)
    widget.press("Previous step")
    widget.expect_index(4)

    outline = int(widget.root.get_by_role("slider", name="Step").get_attribute("max"))
    widget.root.get_by_label("Show").select_option("detail")
    expect(widget.root.get_by_role("slider", name="Step")).not_to_have_attribute(
        "max", str(outline)
    )
    widget.root.get_by_label("assign_noise").select_option("True")
    expect(widget.note).to_contain_text("assign_noise False to True")
    widget.expect_index(4)
    widget.type_value("alpha", "0.01")
    widget.press("Last step")
    expect(widget.status).to_contain_text("Found 1 cluster")


def test_playing_and_rapid_clicks(laptop):
    laptop.page.emulate_media(reduced_motion="no-preference")
    widget = laptop.show(TAILORED)
    widget.button("Next step").evaluate("b => { for (let i = 0; i < 7; i++) b.click(); }")
    widget.expect_index(7)
    widget.root.focus()
    laptop.page.keyboard.press("Space")
    widget.expect_index(9)
    widget.press("Pause")
    paused = widget.index
    laptop.page.wait_for_timeout(1500)
    assert widget.index == paused
    widget.root.get_by_label("Speed").select_option("5×")
    widget.button("Play").click()
    expect(widget.status).to_contain_text("Found 2 clusters")
    expect(widget.button("Play")).to_be_visible()


def test_hover_and_zoom(laptop):
    widget, mouse = laptop.show(TAILORED), laptop.page.mouse
    plot = widget.root.locator(".dipkit-plot").first
    box = plot.bounding_box()
    x, y = box["x"] + 0.7 * box["width"], box["y"] + 0.6 * box["height"]
    mouse.move(x, y)
    expect(plot.locator(".dipkit-tip")).to_have_text(re.compile(r"waiting: \d.*count: \d", re.S))
    mouse.down()
    mouse.move(x + 80, y, steps=3)
    mouse.up()
    expect(plot).to_contain_text("out of view")
    widget.press("Reset zoom")
    expect(plot).not_to_contain_text("out of view")
    laptop.python("w.index = 2")
    widget.press("Zoom to range")
    expect(plot).to_contain_text("out of view")


@pytest.mark.slow
def test_two_widgets_in_a_dark_narrow_notebook(lab):
    name = "</script><img src=x onerror=alert(1)>"
    nested = (
        "import ipywidgets\n"
        f"ipywidgets.VBox([dk.explore(dk.dip_test, faithful['eruptions'].rename({name!r}))])"
    )
    with lab.notebook(SETUP, TAILORED, nested, width=780) as notebook:
        first, second = notebook.widget(0), notebook.widget(1)
        second.press("Last step")
        expect(second.status).to_contain_text("more than one mode")
        assert first.index == 0
        expect(second.root).to_contain_text(name)
        assert second.root.locator("img").count() == 0
        expect(first.root).to_have_css("background-color", "rgb(255, 255, 255)")
        notebook.dark()
        for widget in (first, second):
            expect(widget.root).to_have_css("background-color", "rgb(17, 17, 17)")
            assert widget.root.evaluate(
                "e => e.scrollWidth <= e.clientWidth && e.clientWidth < 640"
            )
        assert not notebook.errors


SLOW = """
import time
from dipkit.methods.unidip.ranges import RangeTester
test, broken = RangeTester.test, False
def slow_test(self, span):
    time.sleep(0.5)
    if broken:
        raise OSError("the <b>disk</b> is on fire.")
    return test(self, span)
RangeTester.test = slow_test
"""


def test_a_long_jump_can_be_stopped_and_an_error_is_a_sentence(laptop, request):
    request.addfinalizer(lambda: laptop.python("RangeTester.test = test"))
    widget = laptop.show(SLOW + TAILORED)
    widget.button("Last step").click()
    expect(widget.root.get_by_role("progressbar")).to_be_visible()
    widget.press("Stop")
    assert laptop.python("print(w.trace.finished); broken = True") == "False"
    widget.press("Last step")
    expect(widget.root.get_by_role("alert")).to_contain_text("the <b>disk</b> is on fire.")
    widget.press("First step")
    widget.expect_index(0)
    expect(widget.root.get_by_role("alert")).to_be_hidden()
