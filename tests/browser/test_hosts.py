"""The widget in hosts other than JupyterLab."""

import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Widget, free_port, jupyterlab, wait_for_port

pytestmark = pytest.mark.thorough

CELL = "import dipkit as dk; dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1])"
MARIMO_APP = f"""import marimo
app = marimo.App()

@app.cell
def _():
    {CELL}
    return
"""


def check_stepping_and_answering(widget):
    widget.press("Next step")
    expect(widget.status).to_contain_text("p = 0.0169")
    widget.root.press("ArrowRight")
    widget.expect_index(2)
    widget.press("Last step")
    expect(widget.status).to_contain_text("Found 2 clusters")
    widget.root.get_by_label("Quiz me").check()
    widget.expect_index(0)
    widget.press("Next decision")
    widget.root.get_by_role("slider", name="From").press("ArrowLeft")
    widget.press("Check")
    expect(widget.root).to_be_focused()
    widget.press("Next question")
    widget.press("No")
    expect(widget.root).to_contain_text("Correct: you said no.")
    widget.root.get_by_label("Quiz me").uncheck()
    widget.press("Last step")
    widget.type_value("alpha", "0.01")
    expect(widget.status).to_contain_text("Found 1 cluster")


def check_stepping(widget):
    check_stepping_and_answering(widget)
    with widget.root.page.expect_download() as download:
        widget.press("PNG")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    assert widget.root.locator(".dipkit-plot path").count() > 3


def test_notebook_7(browser, tmp_path):
    with jupyterlab(browser, tmp_path, [sys.executable, "-m", "notebook"]) as server:
        server.route = "notebooks"
        with server.notebook(CELL) as notebook:
            check_stepping(widget := notebook.widget())
            widget.root.press("b")
            expect(notebook.page.locator(".jp-Cell")).to_have_count(2)
            assert not notebook.errors


def test_marimo(browser, tmp_path):
    (tmp_path / "app.py").write_text(MARIMO_APP)
    port, errors = free_port(), []
    options = ["--headless", "--no-token", "--host=127.0.0.1", f"--port={port}"]
    homes = dict.fromkeys(["XDG_CONFIG_HOME", "XDG_STATE_HOME"], str(tmp_path))
    env = os.environ | homes | {"MARIMO_SKIP_UPDATE_CHECK": "1"}
    command = [sys.executable, "-m", "marimo", "run", "app.py", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=env) as server, browser.new_page() as page:
        try:
            wait_for_port(port)
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.goto(f"http://127.0.0.1:{port}")
            expect(page.locator(".dipkit")).to_be_visible(timeout=120_000)
            check_stepping(Widget(page.locator(".dipkit")))
            assert not errors
        finally:
            server.kill()
