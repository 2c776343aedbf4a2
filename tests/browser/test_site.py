"""The site, opened from its files with the network off."""

import shutil

import pytest
from playwright.sync_api import expect

import dipkit as dk
from scripts.build_site import build, render
from scripts.site.running import ROOT, TUTORIALS
from scripts.site.tutorial_pages import ASSIGNMENTS
from tests.browser.harness import LAPTOP, MAX_HEIGHT, Widget
from tests.browser.pages import offline
from tests.notebooks.prose import prose_of, solutions_of

pytestmark = pytest.mark.site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert build(folder) == 0
    return folder


@pytest.mark.parametrize("path", TUTORIALS[1:], ids=lambda path: path.stem)
def test_a_tutorials_formulas_solutions_and_widgets_work(browser, site, path):
    with offline(browser, site / "notebooks" / f"{path.stem}.html") as page:
        page.set_viewport_size(LAPTOP)
        formulas = page.locator("article .math")
        expect(formulas.locator("> mjx-container")).to_have_count(formulas.count())
        assert page.locator("div.math").count() == prose_of(path).count("$$") // 2
        assert not page.locator("[data-mml-node=merror]").all_text_contents()
        solutions = page.locator("details:not([open]) > summary", has_text="Solution")
        assert solutions.count() == len(solutions_of(path))
        expect(page.locator(".dipkit-recording")).to_have_count(0)
        if "dk.explore(" in "".join(page.locator(".cell_input").all_text_contents()):
            w = Widget(page.locator(".dipkit").first)
            if w.index:  # a page opens where its cell left the widget
                w.press("First step")
            w.press("Next step")
            assert w.index > 0
            assert w.root.bounding_box()["height"] <= MAX_HEIGHT


def test_the_start_page_hands_out_each_blank_assignment(browser, site):
    with offline(browser, site / "notebooks" / "00-start.html") as page:
        for blank in ASSIGNMENTS.values():
            with page.expect_download() as download:
                page.locator(f"a[download='{blank.name}']").click()
            assert download.value.suggested_filename == blank.name
            assert download.value.path().read_bytes() == blank.read_bytes()


def test_search_finds_a_tutorial_a_term_and_a_name(browser, site):
    wanted = {"geyser": "01-tour", "minorant": "glossary", "n_subclusters": "dipkit.UniForCE"}
    with offline(browser, site / "index.html") as page:
        for word, name in wanted.items():
            page.goto(f"{(site / 'search.html').as_uri()}?q={word}")
            expect(page.locator(f"#search-results a[href*='{name}.html']").first).to_be_visible()


def test_every_public_name_has_its_docstring(site):
    for module in (dk, dk.datasets, dk.metrics):
        for name in (name for name in module.__all__ if callable(getattr(module, name))):
            page = (site / "api" / f"{module.__name__}.{name}.html").read_text(encoding="utf-8")
            assert f'id="{module.__name__}.{name}"' in page


@pytest.mark.parametrize(
    ("link", "fails"), [("#here", False), ("#gone", True), ("gone.md", True), ("gone.ipynb", True)]
)
def test_a_broken_link_fails_the_build(tmp_path, link, fails):
    shutil.copytree(ROOT / "docs", tmp_path / "docs", ignore=shutil.ignore_patterns("*.md"))
    (tmp_path / "index.md").write_text(f"# Home\n\n## Here\n\n[a link]({link})\n")
    assert bool(render(tmp_path, tmp_path / "_build" / "html")) == fails
