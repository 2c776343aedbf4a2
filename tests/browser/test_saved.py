"""A saved notebook shows its widgets or their pictures, wherever it is opened."""

import contextlib
import copy
import gzip
import json

import nbformat
import pytest
from nbconvert import HTMLExporter
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

from tests.compatibility.record import FOLDER, executed_notebook

pytestmark = [pytest.mark.slowest, pytest.mark.xdist_group("saved")]
PICTURES = ".dipkit-still img"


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
        expect(notebook.page.locator(".dipkit")).to_have_count(3)
        expect_pictures(notebook.page, 0)
        expect(notebook.widget().root.get_by_role("alert")).to_contain_text("To make it live")


@pytest.mark.parametrize("trusted", [True, False])
def test_without_its_state_it_shows_the_pictures(lab, executed, trusted):
    bare = copy.deepcopy(executed)
    del bare.metadata["widgets"]
    bare.cells[0].source += f"\n# trusted: {trusted}"  # a signature is of the contents
    with reopened(lab, bare, f"bare-{trusted}.ipynb", trusted) as notebook:
        expect_pictures(notebook.page, 3)


def saved_by_keys(lab, notebook, words):
    """The notebook's file, once Ctrl+S has put these words into it."""
    path = lab.root / notebook.page.evaluate("jupyterapp.shell.currentWidget.context.path")
    with notebook.page.expect_response(
        lambda reply: reply.request.method == "PUT" and "/api/contents/" in reply.url
    ):
        notebook.page.keyboard.press("Control+s")
    saved = nbformat.read(path, as_version=4)
    assert words in json.dumps(saved, ensure_ascii=False)
    return saved


def test_saved_at_a_step_it_reopens_there_with_no_kernel_and_no_error(lab):
    cell = (
        "import dipkit as dk; dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1])"
    )
    with lab.notebook(cell) as notebook:
        w, copies = notebook.widget(), {}
        w.press("Next step")
        copies["step 2: Dip-test all"] = saved_by_keys(lab, notebook, "step 2: Dip-test all")
        w.press("Last step")
        notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        expect(w.root.get_by_role("alert")).to_contain_text("The kernel is gone")
        copies["Found 2 clusters"] = saved_by_keys(lab, notebook, "Found 2 clusters")
    for number, (words, saved) in enumerate(copies.items()):
        for trusted in (True, False):
            saved.cells[0].source += f"\n# trusted: {trusted}"
            with reopened(lab, saved, f"at-{number}-{trusted}.ipynb", trusted) as notebook:
                output = notebook.page.locator(".jp-OutputArea")
                expect_pictures(notebook.page, 1)
                assert words in output.locator("img").get_attribute("alt")
                expect(output.get_by_text("To make it live, run the cells")).to_be_visible()
                expect(output).not_to_contain_text("Loading widget")
                assert "Error" not in output.inner_text()
    with lab.open("at-1-True.ipynb") as notebook:
        notebook.page.locator(".jp-InputPrompt").click()
        notebook.page.keyboard.press("Shift+Enter")
        notebook.widget().expect_index(0)
        expect_pictures(notebook.page, 0)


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
