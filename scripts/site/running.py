"""Running a tutorial so that its widgets become recordings, and keeping the result."""

import functools
import hashlib
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
TUTORIALS = sorted((ROOT / "notebooks").glob("*.ipynb"))
_KEPT = ROOT / "build" / "tutorials"

# Run first in each kernel: an explorer then shows as a recording, other widgets as pictures.
_RECORD = """
def _record(widget):
    from dipkit.widgets.runs import finished
    return finished(widget._recording()) if hasattr(widget, "_recording") else None

get_ipython().display_formatter.ipython_display_formatter.enabled = False
get_ipython().display_formatter.formatters["text/html"].for_type_by_name(
    "ipywidgets.widgets.widget", "Widget", _record
);
"""


def run(path: Path, afterwards: str = "") -> nbformat.NotebookNode:
    """Run a tutorial and then some code in its kernel, whose cell is the last of those returned."""
    notebook, kept = nbformat.read(path, as_version=4), _place_of(path)
    notebook.cells = [
        nbformat.v4.new_code_cell(_RECORD, execution_count=0),
        *notebook.cells,
        nbformat.v4.new_code_cell(afterwards),
    ]
    with tempfile.TemporaryDirectory() as folder:
        place = {"metadata": {"path": folder}}
        NotebookClient(notebook, timeout=900, resources=place, store_widget_state=False).execute()
    del notebook.cells[0]
    kept.parent.mkdir(parents=True, exist_ok=True)
    for older in kept.parent.glob("*.ipynb"):
        older.unlink()
    nbformat.write(notebook, unfinished := kept.with_suffix(".part"))
    unfinished.replace(kept)
    return notebook


def with_outputs(path: Path) -> nbformat.NotebookNode:
    """A tutorial as its last run left it, or as a new run does if it or dipkit has changed."""
    kept = _place_of(path)
    notebook = nbformat.read(kept, as_version=4) if kept.exists() else run(path)
    del notebook.cells[-1]
    return notebook


def _place_of(path: Path) -> Path:
    digest = hashlib.sha256(_dipkit_digest() + path.read_bytes()).hexdigest()
    return _KEPT / path.stem / f"{digest[:16]}.ipynb"


@functools.cache
def _dipkit_digest() -> bytes:
    digest = hashlib.sha256(_RECORD.encode())
    for path in sorted((ROOT / "dipkit").rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.digest()
