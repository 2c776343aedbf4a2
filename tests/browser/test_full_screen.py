"""Full screen in a real window. The browser itself takes Escape there, so the key must be real."""

import contextlib
import os
import shutil
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tests.browser.harness import (
    QUIET,
    Notebook,
    Widget,
    chromium_program,
    free_port,
    wait_for_port,
    write_notebook,
)
from tests.browser.test_hosts import CELL

pytestmark = pytest.mark.slowest
WIDTH, HEIGHT = 1600, 1000


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture
def desktop():
    """The environment of a new X display, with a window manager."""
    if not all(map(shutil.which, ["Xvfb", "openbox", "xdotool"])):
        give_up = pytest.fail if os.environ.get("DIPKIT_REQUIRE_BROWSER") else pytest.skip
        give_up("A real window needs: apt install xvfb openbox xdotool")
    screen = ["-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with running("Xvfb", "-displayfd", "1", "-noreset", *screen, stdout=subprocess.PIPE) as server:
        env = os.environ | {"DISPLAY": f":{int(server.stdout.readline())}"}
        env.pop("WAYLAND_DISPLAY", None)
        with running("openbox", env=env):
            yield env


@pytest.fixture
def attached(browser, desktop, tmp_path):
    """A real window's page, for the length of a `with`."""
    chromium, port = browser.browser_type, free_port()
    options = [f"--remote-debugging-port={port}", f"--user-data-dir={tmp_path}", "--no-first-run"]
    options += ["--test-type"]  # no bar that warns of the other options
    options += [*QUIET, "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1366,768"]

    @contextlib.contextmanager
    def attach():
        with chromium.connect_over_cdp(f"http://127.0.0.1:{port}") as window:
            (context,) = window.contexts
            yield context.pages[0] if context.pages else context.wait_for_event("page")

    with running(chromium_program(chromium), *options, "about:blank", env=desktop):
        wait_for_port(port)
        yield attach


def test_escape_leaves_full_screen_and_keeps_her_place(lab, desktop, attached):
    def xdotool(*words):
        return subprocess.check_output(["xdotool", *words], env=desktop, text=True)

    def fills_the_screen():
        return f"{WIDTH}x{HEIGHT}" in xdotool("getactivewindow", "getwindowgeometry")

    write_notebook(lab.root / "full-screen.ipynb", CELL)
    with attached() as page:
        page.goto(f"{lab.url}/lab/workspaces/full/tree/full-screen.ipynb?token={lab.token}")
        notebook = Notebook(page)
        notebook.command("notebook:run-all-cells")
        widget = notebook.widget()
        widget.press("Next step")
        height = widget.root.evaluate("root => root.offsetHeight")
        widget.button("Full screen").focus()
    # Playwright emulates focus while it is attached, which would keep full screen inside the tab.
    xdotool("key", "Return")
    for _ in range(120):
        if fills_the_screen():
            break
        time.sleep(0.25)
    with attached() as page:
        widget = Widget(page.locator(".dipkit"))
        expect(widget.root).to_have_js_property("offsetHeight", HEIGHT)
        xdotool("key", "End")
        expect(widget.status).to_contain_text("Found 2 clusters")
        last = widget.index
        xdotool("key", "Escape")
        expect(page.locator(":fullscreen")).to_have_count(0)
        expect(widget.root).to_have_js_property("offsetHeight", height)
        assert not fills_the_screen()
        assert widget.index == last
        xdotool("key", "Home")
        widget.expect_index(0)
        xdotool("key", "Escape")
        expect(page.locator(".jp-Cell")).to_be_focused()
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
