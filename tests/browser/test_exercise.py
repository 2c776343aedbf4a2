"""An exercise in JupyterLab, by pointer and by keyboard."""

import pytest
from playwright.sync_api import expect

from dipkit.exercises.answers import Choice
from dipkit.exercises.catalogue import NAMES, instance_of
from dipkit.exercises.marking import right_answers
from tests.browser.harness import pixel_of
from tests.browser.pages import assert_accessible, assert_fits_a_laptop

pytestmark = pytest.mark.slow


def test_clicks_drags_and_keys_answer_and_a_restart_loses_nothing(lab):
    x, key = instance_of("dip", "<b>").data.tolist(), right_answers("dip", "<b>")
    with lab.notebook("import dipkit as dk", "dk.exercise('dip', '<b>')") as notebook:
        widget, page = notebook.widget(), notebook.page
        plot, field = widget.root.locator(".dipkit-plot"), widget.root.get_by_label("Your answer")

        def place(value):
            return pixel_of(plot, value, x.index(value) + 1)

        def check_and_go_on(outcome):
            page.keyboard.press("Enter")
            expect(widget.root).to_contain_text(outcome)
            widget.settle()
            page.keyboard.press("Enter")
            expect(widget.button("Next move")).to_be_hidden()
            widget.settle()

        expect(widget.root).to_contain_text("Variant: <b>")
        stray = next(value for value in x if value not in key[0])
        for value in (stray, *key[0], stray):
            page.mouse.click(*place(value))
        check_and_go_on("✓ Right")
        page.keyboard.type("1000")
        page.keyboard.press("Enter")
        expect(widget.root.get_by_role("alert")).to_contain_text("none of the data's values")
        field.fill(str(x[0]))
        check_and_go_on("✗ You said")
        page.keyboard.type(str(key[2][0]))
        check_and_go_on("✓ Right")
        page.mouse.move(*place(key[3][1]))
        page.mouse.down()
        page.mouse.move(*place(key[3][0]), steps=4)
        page.mouse.up()
        check_and_go_on("✓ Right")

        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.kernel.restart()")
        expect(widget.root.get_by_role("alert")).to_contain_text("The kernel is gone")
        notebook.wait_for_kernel()
        notebook.command("notebook:run-all-cells")
        expect(widget.root.get_by_role("alert")).to_be_hidden()
        expect(widget.root).to_have_attribute("data-move", "4")
        widget.press("Move 2, wrong")
        expect(widget.root).to_contain_text("✗ You said")
        assert_accessible(page)


@pytest.mark.parametrize("name", NAMES)
def test_every_move_fits_a_laptop(laptop, name):
    widget = laptop.show(f"dk.exercise({name!r}, 's-17')")
    for move in instance_of(name, "s-17").moves:
        assert_fits_a_laptop(widget)
        if isinstance(move.form, Choice):
            widget.press(move.form.truth)
        else:
            widget.root.get_by_label("Your answer").fill(str(move.form.truth))
            widget.press("Check")
        expect(widget.root).to_contain_text("✓ Right")
        assert_fits_a_laptop(widget)
        widget.root.locator(".dipkit-decision > button").click()
        widget.settle()
    overflow = (
        "(side) => side.scrollWidth - side.clientWidth + side.scrollHeight - side.clientHeight"
    )
    assert widget.root.locator(".dipkit-givens").evaluate(overflow) <= 1
