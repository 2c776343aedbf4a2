"""A tutorial that has run, made fit for a page without a kernel."""

import nbformat

_WIDGET = "application/vnd.jupyter.widget-view+json"
_RECORDINGS = (
    "*The widgets on this page are recordings: you can step through them and take their quizzes. "
    "To draw, overrule, follow a point or change a parameter, run the notebook in JupyterLab.*"
)


def as_page(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Drop the live widgets, describe the figures, and say what a recording cannot do."""
    with_widgets = []
    for number, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            if output.get("data", {}).pop(_WIDGET, None):
                with_widgets.append(number)
        if cell.cell_type == "code":
            cell.metadata["mystnb"] = _captions(cell.source)
            cell.outputs = _with_whole_prints(cell.outputs)
    if with_widgets:
        notebook.cells.insert(with_widgets[0], nbformat.v4.new_markdown_cell(_RECORDINGS))
    return notebook


def _with_whole_prints(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """A kernel sends prints in pieces, and myst-nb would end a line after each piece."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _captions(source: str) -> dict[str, object]:
    if not source.startswith("# "):
        return {"image": {"alt": "The figure that the code above draws"}}
    purpose = source.partition("\n")[0].removeprefix("# ")
    return {
        "image": {"alt": purpose},
        "code_prompt_show": f"{purpose} (show the code)",
        "code_prompt_hide": f"{purpose} (hide the code)",
    }
