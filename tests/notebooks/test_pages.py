from nbformat import v4

from scripts.site.tutorial_pages import as_page


def test_a_print_that_came_in_pieces_is_shown_whole():
    pieces = [("stdout", "mean "), ("stdout", "0.5"), ("stdout", "\n"), ("stderr", "careful\n")]
    outputs = [v4.new_output("stream", name=name, text=text) for name, text in pieces]
    outputs.append(v4.new_output("display_data", data={"text/plain": "a figure"}))
    page = as_page(v4.new_notebook(cells=[v4.new_code_cell("report()", outputs=outputs)]))
    texts = [output.get("text") for output in page.cells[0].outputs]
    assert texts == ["mean 0.5\n", "careful\n", None]
