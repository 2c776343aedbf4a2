"""A tutorial that has run, made fit for a page without a kernel."""

import base64
import html
import re

import nbformat

from scripts.site.running import ROOT

# By the place that `dipkit lab` gives each, relative to the tutorials.
ASSIGNMENTS = {
    f"assignments/{path.name}": path
    for path in sorted(ROOT.glob("notebooks/assignments/release/*/*.ipynb"))
}
_LINK_TO_AN_ASSIGNMENT = re.compile(r"\[([^][]+)\]\((assignments/[\w-]+\.ipynb)\)")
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
        else:
            cell.source = _LINK_TO_AN_ASSIGNMENT.sub(_as_download, cell.source)
    if with_widgets:
        notebook.cells.insert(with_widgets[0], nbformat.v4.new_markdown_cell(_RECORDINGS))
    return notebook


def _as_download(link: re.Match[str]) -> str:
    """The link holds the blank notebook, since a page opened from disk cannot download a file."""
    path = ASSIGNMENTS[link[2]]
    address = f"data:application/x-ipynb+json;base64,{base64.b64encode(path.read_bytes()).decode()}"
    return f'<a download="{html.escape(path.name)}" href="{address}">{link[1]}</a>'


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
