"""What happens to a widget in a real class."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slowest

SETUP = "import dipkit as dk\nx = dk.datasets.load_faithful().data[:, 1]"
WIDGET = "w = dk.explore(dk.TailoredDip(), x); w"
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"


def test_a_storm_of_clicks_leaves_the_page_and_the_kernel_agreed(lab):
    with lab.notebook(SETUP, WIDGET) as notebook:
        widget = notebook.widget()
        widget.root.evaluate(
            """async (root) => {
                const controls = root.querySelectorAll(".dipkit-buttons > *, [type=checkbox]");
                for (let i = 0, seed = 1; i < 150; i++) {
                    seed = (seed * 16807) % 2147483647;
                    controls[seed % controls.length].click();
                    if (i % 5 === 0) await new Promise((done) => setTimeout(done, 10));
                }
            }"""
        )
        widget.root.get_by_label("Quiz me").uncheck()
        widget.root.press("End")
        widget.settle()
        expect(widget.status).to_contain_text("Found 2 clusters")
        expected = f"{widget.index} False False"
        assert notebook.python("print(w.index, w.playing, w.quiz)") == expected
        assert not notebook.errors


def test_after_a_reload_it_carries_on_where_it_was(lab):
    with lab.notebook(SETUP, WIDGET) as notebook:
        widget = notebook.widget()
        for _ in range(3):
            widget.press("Next step")
        notebook.command("docmanager:save")
        notebook.page.reload()
        notebook.wait_for_kernel()
        widget.expect_index(3)
        widget.press("Next step")
        assert notebook.python("print(w.index)") == "4"


@pytest.mark.parametrize("ending", ["restart", "shutdown", "crash"])
def test_it_says_that_the_kernel_is_gone(lab, ending):
    with lab.notebook(SETUP, WIDGET, "dk.Sketchpad()") as notebook:
        widget, pad = notebook.widget(), notebook.widget(1)
        widget.button("Play").click()
        notebook.page.evaluate(
            {
                "restart": f"{KERNEL}.restart()",
                "shutdown": "jupyterapp.shell.currentWidget.sessionContext.shutdown()",
                "crash": f"void {KERNEL}.requestExecute({{ code: 'import os; os._exit(1)' }})",
            }[ending]
        )
        for each in (widget, pad):
            expect(each.root.get_by_role("alert")).to_contain_text("The kernel is gone")
        expect(widget.root.get_by_label("Play", exact=True)).to_be_visible()
        if ending == "restart":
            notebook.wait_for_kernel()
            notebook.command("notebook:run-all-cells")
            expect(widget.root.get_by_role("alert")).to_be_hidden()
            widget.press("Next step")
            widget.expect_index(1)


def test_a_busy_kernel_is_named_and_no_click_is_lost(lab):
    # A widget's requests may have a thread of their own. Holding its lock stalls them in any case.
    busy = """import os, time
with w._lock:
    print(flush=True)
    while not os.path.exists("free"):
        time.sleep(0.05)"""
    with lab.notebook(SETUP, WIDGET) as notebook:
        widget = notebook.widget()
        notebook.page.evaluate(
            f"""(code) => new Promise((started) => {{
                {KERNEL}.requestExecute({{ code }}).onIOPub = ({{ content }}) =>
                    content.text && started();
            }})""",
            busy,
        )
        for _ in range(2):
            widget.button("Next step").click()
        expect(widget.root.get_by_role("alert")).to_contain_text("The kernel is busy")
        (lab.root / "free").touch()
        widget.expect_index(2)
        expect(widget.root.get_by_role("alert")).to_be_hidden()
        assert not notebook.errors


def test_rerunning_the_cell_stops_the_old_widget_and_closing_removes_it(lab):
    with lab.notebook(SETUP, WIDGET) as notebook:
        widget = notebook.widget()
        notebook.python("old = w; w.speed = 2")
        widget.button("Play").click()
        expect(widget.root).not_to_have_attribute("data-index", "0")
        notebook.command("notebook:run-all-cells")
        widget.expect_index(0)
        widget.press("Next step")
        stopped = notebook.python("print(old.index)")
        notebook.page.wait_for_timeout(1500)
        assert notebook.python("print(old.index, w.index, old is w)") == f"{stopped} 1 False"
        expect(notebook.page.locator(".dipkit")).to_have_count(1)
        notebook.python("w.close()")
        expect(notebook.page.locator(".dipkit")).to_have_count(0)
        assert not notebook.errors


def test_twenty_widgets_step_each_by_itself(lab):
    with lab.notebook(SETUP, *["dk.explore(dk.TailoredDip(), x)"] * 20) as notebook:
        notebook.widget(19)
        widgets = [notebook.widget(number) for number in range(20)]
        for number, widget in enumerate(widgets):
            for _ in range(1 + number % 3):
                widget.button("Next step").click()
        for number, widget in enumerate(widgets):
            widget.expect_index(1 + number % 3)
        assert not notebook.errors
