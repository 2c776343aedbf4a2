"""The user's own code, in JupyterLab and in an exported page."""

import inspect

import pytest
from playwright.sync_api import expect

import dipkit as dk
from tests.browser.harness import Widget
from tests.browser.pages import assert_accessible, offline
from tests.own_code import modes, search, two_means

pytestmark = pytest.mark.slowest

START = "import numpy as np, dipkit as dk\nx = dk.datasets.load_faithful().data[:, 1]"
WRONG = """def wrong(x, stop=True, name=None):
    dk.show("<img src=x onerror='window.hacked=1'>", centers=np.random.choice(x, 9))
    while dk.ask("Go on?", not stop):
        while True:
            pass
    dk.show("Too few.", labels=[0, 1])
dk.explore(wrong, x, time_limit=0.5)"""


def test_her_cells_are_the_pseudo_code_and_her_mistakes_are_shown(lab):
    sources = [inspect.getsource(function) for function in (two_means, search, modes)]
    cells = "dk.explore(two_means, x)", WRONG, "dk.compare([modes, dk.UniDip(0.01)], x)"
    with lab.notebook(START, *sources, *cells, width=1366, height=650) as notebook:
        means, wrong, both = (notebook.widget(number) for number in range(3))
        means.press("Next decision")
        expect(means.line).to_contain_text('dk.ask("Did a centre move?"')
        expect(means.line).to_have_attribute("data-line", "7")
        means.root.get_by_role("slider", name="rounds").press("Home")
        expect(means.note).to_contain_text("rounds 10 to 1")
        assert_accessible(notebook.page)

        wrong.press("Next step")
        expect(wrong.status).to_contain_text("<img src=x")
        wrong.press("Last step")
        expect(wrong.status).to_contain_text(
            "Line 6 of wrong raised ValueError: labels has length 2"
        )
        wrong.root.get_by_label("stop").select_option("False")
        expect(wrong.status).to_contain_text("stopped, after 0.5 seconds")
        expect(wrong.root.get_by_role("alert")).to_contain_text("Two runs")

        expect(both.status).to_contain_text("They first part at decision 1")
        assert all(w.root.bounding_box()["height"] <= 530 for w in (means, wrong, both))
        both.button("modes").click()
        expect(notebook.widget(2).line).to_contain_text("test = dk.dip_test(x)")
        assert notebook.page.evaluate("window.hacked") is None
        assert not notebook.errors


def test_an_exported_page_has_her_source(browser, faithful, tmp_path):
    path = dk.explore(modes, faithful["eruptions"].to_numpy()).to_html(tmp_path / "run.html")
    with offline(browser, path) as page:
        w = Widget(page.locator(".dipkit"))
        w.press("Next step")
        expect(w.line).to_contain_text("test = dk.dip_test(x)")
        expect(w.root).to_contain_text("modes › search")
