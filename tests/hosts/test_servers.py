"""The widget under Voilà, and on a JupyterHub whose student may write nothing of the install."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import dipkit
from tests.browser.harness import Widget, free_port, wait_for_port, write_notebook
from tests.browser.test_hosts import CELL, check_stepping, check_stepping_and_answering

pytestmark = pytest.mark.hosts
PATH = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


@contextlib.contextmanager
def serving(module, *options, port, **settings):
    with subprocess.Popen([sys.executable, "-m", module, *options], **settings) as server:
        try:
            wait_for_port(port)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_voila(browser, tmp_path):
    write_notebook(tmp_path / "app.ipynb", CELL)
    port = free_port()
    options = ["app.ipynb", "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    with serving("voila", *options, port=port, cwd=tmp_path) as url, browser.new_page() as page:
        page.goto(url, timeout=120_000)
        expect(page.locator(".dipkit")).to_be_visible(timeout=60_000)
        expect(page.locator(".dipkit-still img")).to_be_hidden()
        check_stepping(Widget(page.locator(".dipkit")))


HUB = """
from jupyterhub.spawner import SimpleLocalProcessSpawner, set_user_setuid

class AsNobody(SimpleLocalProcessSpawner):
    def make_preexec_fn(self, name):
        return set_user_setuid("nobody", chdir=False)

c.JupyterHub.spawner_class = AsNobody
c.JupyterHub.bind_url = "http://127.0.0.1:{port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{hub_port}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{proxy_port}"
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = {password!r}
c.Authenticator.allowed_users = {{"student"}}
c.AsNobody.home_dir_template = c.Spawner.notebook_dir = {home!r}
c.Spawner.popen_kwargs = {{"cwd": {home!r}}}
c.Spawner.environment = {{"PYTHONPATH": {installed!r}}}
c.Spawner.cmd = [{python!r}, "-m", "jupyterhub.singleuser"]
c.Spawner.args = ["--LabApp.extension_manager=readonly"]
c.Spawner.args += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
c.Spawner.http_timeout = 120
"""
COMPILED_HERE = """
import os, dipkit.core.dip as kernels
print(os.getuid() > 0, os.access(os.path.dirname(kernels.__file__), os.W_OK),
      sum(kernels.dip_sorted.stats.cache_misses.values()))
"""


@pytest.fixture
def image():
    """dipkit, compiled by root in a folder that others may only read, and a home beside it."""
    if os.geteuid() != 0:
        pytest.skip("only root can start a server as another user")
    try:
        subprocess.run([sys.executable, "-c", "import jupyterhub"], user="nobody", check=True)
    except (PermissionError, subprocess.CalledProcessError):
        pytest.skip("other users cannot run this Python")
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        shutil.copytree(Path(dipkit.__file__).parent, folder / "installed" / "dipkit")
        precompile = [sys.executable, "-m", "dipkit._precompile"]
        subprocess.run(precompile, cwd=folder / "installed", check=True)
        (folder / "home").mkdir()
        shutil.chown(folder / "home", "nobody")
        yield folder


def test_jupyterhub(browser, image, tmp_path):
    port, password = free_port(), secrets.token_hex()
    places = {name: str(image / name) for name in ("home", "installed")}
    ports = {"port": port, "hub_port": free_port(), "proxy_port": free_port()}
    settings = HUB.format(password=password, python=sys.executable, **places, **ports)
    (tmp_path / "jupyterhub_config.py").write_text(settings)
    with (
        serving("jupyterhub", port=ports["hub_port"], cwd=tmp_path, env=os.environ | PATH),
        browser.new_context() as student,
    ):
        wait_for_port(port)
        page = student.new_page()
        page.goto(f"http://127.0.0.1:{port}/hub/login")
        page.get_by_label("Username").fill("student")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url("**/user/student/lab*", timeout=180_000)
        write_notebook(image / "home" / "one.ipynb", CELL, COMPILED_HERE)
        page.goto(f"http://127.0.0.1:{port}/user/student/lab/tree/one.ipynb")
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=60_000)
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator("[data-command='runmenu:run-all']").click()
        expect(page.locator(".dipkit")).to_be_attached(timeout=60_000)
        expect(page.locator(".jp-OutputArea").last).to_contain_text("True False 0")
        check_stepping_and_answering(Widget(page.locator(".dipkit")))
