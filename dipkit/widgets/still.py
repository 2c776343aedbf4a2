"""Showing a widget so that a saved notebook has its picture wherever the widget cannot run.

A viewer that knows of widgets prefers one to a picture in the same output, even if it then fails to
load it. So the picture is an output of its own, which a running view hides: see static/still.js.
"""

import base64
import html
from collections.abc import Iterable, Mapping
from typing import Any


def display_with_still(bundle: Mapping[str, Any], names: Iterable[str]) -> None:
    """Display a widget's bundle. A view of any widget of these `names` hides the picture."""
    from IPython.display import display

    others = {kind: contents for kind, contents in bundle.items() if kind != "image/png"}
    display(others, raw=True)
    if picture := bundle.get("image/png"):
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        classes = " ".join(f"dipkit-still-{name}" for name in names)
        words = html.escape(bundle["text/plain"].strip("<>"))
        tag = f'<img class="{classes}" alt="{words}" style="max-width: 100%" src="{source}">'
        display({"text/html": tag, "image/png": picture}, raw=True)
