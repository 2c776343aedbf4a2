"""JupyterLab in the browsers that Chromium does not stand for."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import jupyterlab, write_notebook
from tests.browser.test_hosts import CELL, check_stepping_and_answering

pytestmark = pytest.mark.hosts


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"no {names[0]}")


def test_firefox(tmp_path):
    path = program("firefox-esr", "firefox")
    with sync_playwright() as playwright:
        firefox = playwright.firefox.launch(channel="moz-firefox", executable_path=path)
        with (
            jupyterlab(firefox, tmp_path) as lab,
            lab.notebook(CELL, width=1366, height=768) as notebook,
        ):
            widget = notebook.widget()
            assert widget.root.bounding_box()["height"] <= 620
            check_stepping_and_answering(widget)
            widget.root.screenshot(path=tmp_path / "widget.png")
        firefox.close()


def test_webkit(tmp_path):
    """WebKitGTK needs a display, as `xvfb-run` gives."""
    from selenium import webdriver
    from selenium.webdriver.support.wait import WebDriverWait

    service = webdriver.WebKitGTKService(program("WebKitWebDriver"))
    with jupyterlab(None, tmp_path) as lab, webdriver.WebKitGTK(service=service) as webkit:
        write_notebook(lab.root / "one.ipynb", CELL)
        webkit.set_window_size(1366, 768)
        webkit.get(f"{lab.url}/lab/tree/one.ipynb?token={lab.token}")
        wait = WebDriverWait(webkit, 120).until
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        wait(lambda _: webkit.execute_script(f"return {kernel}?.status === 'idle'"))
        webkit.execute_script("jupyterapp.shell.collapseLeft()")
        webkit.execute_script("jupyterapp.commands.execute('notebook:run-all-cells')")
        root = wait(lambda _: webkit.find_element("css selector", ".dipkit"))

        def press(control, words):
            root.find_element("xpath", f".//{control}").click()
            wait(lambda _: words in root.text and root.get_attribute("data-busy") == "false")

        press("button[@aria-label='Next step']", "p = 0.0169")
        press("button[@aria-label='Last step']", "Found 2 clusters")
        press("label[.='Quiz me']", "1 of ?")
        press("button[@aria-label='Next step']", "Hint")
        plot = root.find_element("css selector", ".dipkit-asked")
        webdriver.ActionChains(webkit).drag_and_drop_by_offset(plot, 150, 0).perform()
        press("button[.='Check']", "Your guess is")
        assert root.size["height"] <= 620
        webkit.save_screenshot(str(tmp_path / "widget.png"))
