"""A saved notebook shows its widgets or their pictures, wherever it is opened."""

import contextlib
import copy
import gzip

import nbformat
import pytest
from nbconvert import HTMLExporter
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

from tests.compatibility.record import FOLDER, executed_notebook

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("saved")]
PICTURES = "img[class*=dipkit-still]"


@pytest.fixture(scope="module")
def executed():
    return executed_notebook(
        "import dipkit as dk\nx = dk.datasets.load_faithful().data[:, 1]",
        "w = dk.explore(dk.UniDip(), x); w.next(); w.next(); w.index = -1; w",
        "dk.compare([dk.UniDip(), dk.UniSplit()], x)",
        "dk.Sketchpad()",
    )


def reopened(lab, notebook, name, trusted=True):
    if trusted:
        NotebookNotary(data_dir=str(lab.root.parent / "data")).sign(notebook)
    nbformat.write(notebook, lab.root / name)
    return lab.open(name)


def restored_widget(notebook):
    """On a busy machine JupyterLab may not restore the state at the first try."""
    for _ in range(3):
        with contextlib.suppress(AssertionError):
            expect(notebook.page.locator(".dipkit").first).to_be_attached()
            break
        notebook.page.reload()
    return notebook.widget()


def expect_pictures(page, count):
    expect(page.locator(PICTURES).locator("visible=true")).to_have_count(count)
    assert all(page.locator(PICTURES).evaluate_all("all => all.map((img) => img.naturalWidth)"))


def test_with_its_state_it_shows_the_widgets_and_not_their_pictures_too(lab, executed):
    with reopened(lab, executed, "with-state.ipynb") as notebook:
        expect(restored_widget(notebook).status).to_contain_text("Found 2 clusters")
        expect(notebook.page.locator(".dipkit")).to_have_count(4)
        expect_pictures(notebook.page, 0)


@pytest.mark.parametrize("trusted", [True, False])
def test_without_its_state_it_shows_the_pictures(lab, executed, trusted):
    bare = copy.deepcopy(executed)
    del bare.metadata["widgets"]
    bare.cells[0].source += f"\n# trusted: {trusted}"  # a signature is of the contents
    with reopened(lab, bare, f"bare-{trusted}.ipynb", trusted) as notebook:
        expect_pictures(notebook.page, 3)


def test_as_html_with_no_network_it_shows_the_pictures(browser, executed, tmp_path):
    path = tmp_path / "page.html"
    path.write_text(HTMLExporter().from_notebook_node(executed)[0], encoding="utf-8")
    with browser.new_context(offline=True) as context:
        (page := context.new_page()).goto(path.as_uri())
        expect_pictures(page, 3)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb.gz")), ids=lambda path: path.name)
def test_one_that_a_release_saved_still_opens(lab, path):
    saved = nbformat.reads(gzip.decompress(path.read_bytes()).decode(), as_version=4)
    with reopened(lab, saved, path.stem) as notebook:
        expect(restored_widget(notebook).status).to_contain_text("Sort the 272 values")
