"""JupyterLab and an exported page in the browsers that Chromium does not stand for."""

import contextlib
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import dipkit as dk
from tests.browser.harness import LAPTOP, MAX_HEIGHT, Widget, jupyterlab, write_notebook
from tests.browser.pages import assert_fits_a_laptop
from tests.browser.test_hosts import CELL, check_stepping_and_answering

pytestmark = pytest.mark.hosts


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"no {names[0]}")


@pytest.fixture
def exported(faithful, tmp_path):
    """The address of a page that was left at the first test."""
    explorer = dk.explore(dk.TailoredDip(), faithful["waiting"])
    explorer.next()
    return explorer.to_html(tmp_path / "run.html").as_uri()


@pytest.fixture
def firefox():
    path = program("firefox-esr", "firefox")
    with sync_playwright() as playwright:
        browser = playwright.firefox.launch(channel="moz-firefox", executable_path=path)
        yield browser
        browser.close()


def test_jupyterlab_in_firefox(firefox, tmp_path):
    with jupyterlab(firefox, tmp_path) as lab, lab.notebook(CELL, **LAPTOP) as notebook:
        notebook.open_file_browser()
        widget = notebook.widget()
        check_stepping_and_answering(widget)
        assert_fits_a_laptop(widget)
        widget.press("Edit points")
        widget.press("Brush")
        widget.drag(widget.canvas, (0.4, 0.4), (0.6, 0.4))
        expect(widget.note).to_contain_text("Added")


def test_an_exported_page_in_firefox(firefox, exported):
    page = firefox.new_page()
    page.goto(exported)
    widget = Widget(page.locator(".dipkit"))
    expect(widget.status).to_contain_text("p = 0.0169")
    widget.press("Next step")
    widget.expect_index(2)
    widget.press("Last step")
    expect(widget.status).to_contain_text("Found 2 clusters")
    assert widget.root.locator(".dipkit-plot path").count() > 3


@contextlib.contextmanager
def webkit_window():
    """WebKitGTK needs a display, as `xvfb-run` gives."""
    from selenium import webdriver

    service = webdriver.WebKitGTKService(program("WebKitWebDriver"))
    with webdriver.WebKitGTK(service=service) as webkit:
        webkit.set_window_size(*LAPTOP.values())
        yield webkit


def wait(webkit, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(webkit, 120).until(lambda _: condition())


def check_stepping_from_the_first_test(webkit, root):
    from selenium.webdriver import ActionChains

    def press(control, words):
        root.find_element("xpath", f".//{control}").click()
        wait(webkit, lambda: words in root.text and root.get_attribute("data-busy") == "false")

    wait(webkit, lambda: "p = 0.0169" in root.text)
    press("button[@aria-label='Next step']", "3 of")
    press("button[@aria-label='Last step']", "Found 2 clusters")
    press("label[.='Quiz me']", "1 of ?")
    press("button[@aria-label='Next step']", "Hint")
    plot = root.find_element("css selector", ".dipkit-asked")
    ActionChains(webkit).drag_and_drop_by_offset(plot, 60, 0).perform()
    press("button[.='Check']", "your guess is")
    assert root.size["height"] <= MAX_HEIGHT


def test_jupyterlab_in_webkit(tmp_path):
    with jupyterlab(None, tmp_path) as lab, webkit_window() as webkit:
        write_notebook(lab.root / "one.ipynb", CELL)
        webkit.get(f"{lab.url}/lab/tree/one.ipynb?token={lab.token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        wait(webkit, lambda: webkit.execute_script(f"return {kernel}?.status === 'idle'"))
        webkit.execute_script("jupyterapp.commands.execute('notebook:run-all-cells')")
        root = wait(webkit, lambda: webkit.find_element("css selector", ".dipkit"))
        root.find_element("xpath", ".//button[@aria-label='Next step']").click()
        check_stepping_from_the_first_test(webkit, root)


def test_an_exported_page_in_webkit(exported):
    with webkit_window() as webkit:
        webkit.get(exported)
        root = wait(webkit, lambda: webkit.find_element("css selector", ".dipkit"))
        check_stepping_from_the_first_test(webkit, root)
