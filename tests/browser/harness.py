"""Real JupyterLab on loopback, driven by Chromium. The benchmarks and screenshots use it too."""

import contextlib
import itertools
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
HOW_TO_GET_ONE = (
    "No Chromium found. Install it (apt install chromium, or playwright install chromium), "
    "or set DIPKIT_CHROMIUM to a Chrome or Chromium program."
)
LAPTOP = {"width": 1366, "height": 650}  # what a browser's own bars leave of 1366 x 768
MAX_HEIGHT = 530  # what JupyterLab leaves of that
expect.set_options(timeout=30_000)


class NoBrowserError(Exception):
    pass


def chromium_program(browser_type):
    names = ["chromium", "chromium-browser", "google-chrome", browser_type.executable_path]
    if chosen := os.environ.get("DIPKIT_CHROMIUM"):
        names = [chosen]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        raise NoBrowserError(HOW_TO_GET_ONE)
    return path


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        path = chromium_program(playwright.chromium)
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port):
    for _ in range(480):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.25)
    raise TimeoutError(f"Nothing listens on port {port}.")


def write_notebook(path, *cells):
    document = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    document.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(document, path)


@contextlib.contextmanager
def jupyterlab(browser, home, command=(sys.executable, "-m", "jupyterlab"), env=None):
    """Start `command` with its own settings under `home`, and yield a Lab."""
    home, token = Path(home), secrets.token_hex()
    root = home / "work"
    root.mkdir(exist_ok=True)
    for name, settings in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    port = free_port()
    folders = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    env = {**os.environ, **{name: str(home / sub) for name, sub in folders.items()}, **(env or {})}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen([*command, *options], cwd=root, env=env, stdout=log, stderr=log)
    lab = Lab(browser, root, f"http://127.0.0.1:{port}", token)
    try:
        for _ in range(240):
            with contextlib.suppress(OSError):
                lab.api("status")
                break
            assert server.poll() is None, (home / "server.log").read_text()
            time.sleep(0.25)
        yield lab
    finally:
        with contextlib.suppress(OSError):
            lab.api("shutdown", "POST")
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


class Lab:
    route = "lab/workspaces/w{}/tree"

    def __init__(self, browser, root, url, token):
        self.browser, self.root, self.url, self.token = browser, root, url, token
        self._numbers = itertools.count()

    def api(self, path, method="GET"):
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(f"{self.url}/api/{path}", headers=headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.loads(reply.read() or "null")

    @contextlib.contextmanager
    def notebook(self, *cells, width=1300, height=1100, **options):
        """A new notebook of these code cells, opened and run."""
        name = f"notebook{next(self._numbers)}.ipynb"
        write_notebook(self.root / name, *cells)
        with self.open(name, width, height, **options) as notebook:
            notebook.command("notebook:run-all-cells", wait=False)
            yield notebook

    @contextlib.contextmanager
    def open(self, name, width=1300, height=1100, **options):
        """The `options` are those of Playwright's `new_page`."""
        page = self.browser.new_page(viewport={"width": width, "height": height}, **options)
        try:
            route = self.route.format(next(self._numbers))
            page.goto(f"{self.url}/{route}/{name}?token={self.token}")
            yield Notebook(page)
        finally:
            page.close()
            for session in self.api("sessions"):
                if session["name"] == Path(name).name:
                    self.api(f"sessions/{session['id']}", "DELETE")


class Notebook:
    """An open notebook. `errors` collects the console's errors from when it is ready."""

    def __init__(self, page):
        self.page, self.errors = page, []
        self.wait_for_kernel()
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft?.())")
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def wait_for_kernel(self):
        self.page.wait_for_function(
            """() => {
                const panel = window.jupyterapp?.shell.currentWidget;
                const kernel = panel?.sessionContext?.session?.kernel;
                return kernel?.connectionStatus === "connected" && kernel.status === "idle";
            }""",
            timeout=90_000,
        )

    def command(self, name, arguments=None, wait=True):
        run = "jupyterapp.commands.execute(name, args)"
        script = f"async ([name, args]) => {{ {'await ' * wait}{run}; }}"
        self.page.evaluate(script, [name, arguments or {}])

    def python(self, code):
        """Run code in the notebook's kernel, and return what it prints."""
        return self.page.evaluate(
            """async (code) => {
                const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                const future = kernel.requestExecute({ code });
                let text = "";
                future.onIOPub = ({ content }) => { text += content.text ?? content.evalue ?? ""; };
                await future.done;
                return text.trim();
            }""",
            code,
        )

    def show(self, code):
        """Put code in the last cell, run it, and return the notebook's first widget."""
        self.page.evaluate(
            """async (code) => {
                const { content } = jupyterapp.shell.currentWidget;
                content.activeCellIndex = content.widgets.length - 1;
                content.activeCell.model.sharedModel.setSource(code);
                await jupyterapp.commands.execute("notebook:run-cell");
            }""",
            code,
        )
        widget = self.widget()
        widget.root.scroll_into_view_if_needed()
        return widget

    def open_file_browser(self):
        self.page.evaluate("jupyterapp.shell.expandLeft()")

    def dark(self):
        self.command("apputils:change-theme", {"theme": "JupyterLab Dark"})
        expect(self.page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def widget(self, number=0):
        root = self.page.locator(".dipkit").nth(number)
        failure = self.page.locator(
            "[data-mime-type='application/vnd.jupyter.stderr'] .ansi-red-fg"
        )
        expect(root.or_(failure).first).to_be_attached(timeout=180_000)
        assert root.count(), self.page.locator(".jp-OutputArea").all_inner_texts()
        return Widget(root)


class Widget:
    def __init__(self, root):
        self.root = root
        self.status = root.get_by_role("status")
        self.line = root.locator("[aria-current=step]")

    @property
    def index(self):
        return int(self.root.get_attribute("data-index"))

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def expect_index(self, index):
        expect(self.root).to_have_attribute("data-index", str(index))

    def press(self, name):
        """Click a step button, and wait until the kernel has done all of it."""
        self.button(name).click()
        self.settle()

    def settle(self):
        expect(self.root).to_have_attribute("data-busy", "false", timeout=180_000)
        expect(self.root.locator("[data-moving]")).to_have_count(0)

    def type_value(self, name, value):
        """Set a parameter by the box beside its slider."""
        box = self.root.get_by_label(f"{name}, typed")
        box.fill(value)
        box.press("Enter")
        self.settle()

    def drag(self, plot, start, end, steps=6):
        """Drag between two places of a plot, each given as shares of its width and height."""
        mouse = self.root.page.mouse
        mouse.move(*place_in(plot, start))
        mouse.down()
        mouse.move(*place_in(plot, end), steps=steps)
        mouse.up()
        self.settle()

    @property
    def canvas(self):
        return self.root.locator(".dipkit-canvas")

    @property
    def note(self):
        return self.root.locator(".dipkit-note")


def pixel_of(plot, x, y=None):
    """Where a value or a point is on the screen, read off a plot's ticks."""
    return plot.evaluate(
        """(plot, values) => ["middle", "end"].map((anchor, i) => {
            const box = plot.getBoundingClientRect();
            if (values[i] === null) return box.y + box.height / 2;
            const ticks = `.dipkit-axes text[text-anchor=${anchor}]:not([class])`;
            const [[a, from], [b, to]] = [...plot.querySelectorAll(ticks)].map((tick) => [
                Number(tick.textContent.replace("−", "-")),
                i ? box.y + (tick.getAttribute("y") - 4) : box.x + Number(tick.getAttribute("x")),
            ]);
            return from + ((values[i] - a) * (to - from)) / (b - a);
        })""",
        [x, y],
    )


def place_in(element, shares):
    box = element.bounding_box()
    return box["x"] + shares[0] * box["width"], box["y"] + shares[1] * box["height"]
