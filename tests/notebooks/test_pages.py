import base64
import re

from nbformat import v4

from scripts.site.tutorial_pages import ASSIGNMENTS, as_page


def test_a_print_that_came_in_pieces_is_shown_whole():
    pieces = [("stdout", "mean "), ("stdout", "0.5"), ("stdout", "\n"), ("stderr", "careful\n")]
    outputs = [v4.new_output("stream", name=name, text=text) for name, text in pieces]
    outputs.append(v4.new_output("display_data", data={"text/plain": "a figure"}))
    page = as_page(v4.new_notebook(cells=[v4.new_code_cell("report()", outputs=outputs)]))
    texts = [output.get("text") for output in page.cells[0].outputs]
    assert texts == ["mean 0.5\n", "careful\n", None]


def test_a_link_to_an_assignment_becomes_a_download_of_the_blank_one():
    text = "Read [this](01-tour.ipynb), then do [the project](assignments/project.ipynb)."
    page = as_page(v4.new_notebook(cells=[v4.new_markdown_cell(text)])).cells[0].source
    blank = ASSIGNMENTS["assignments/project.ipynb"]
    assert "release" in blank.parts
    assert base64.b64decode(re.search(r'base64,(.*?)"', page)[1]) == blank.read_bytes()
    assert re.sub(r' href=".*?"', "", page) == (
        'Read [this](01-tour.ipynb), then do <a download="project.ipynb">the project</a>.'
    )
