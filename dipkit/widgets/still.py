"""Showing a widget so that a saved notebook has its picture wherever the widget cannot run.

A viewer that knows of widgets prefers one to a picture in the same output, even if it then fails to
load it. So the picture is an output of its own, which a running view hides and keeps up to date:
see static/still.js.
"""

import base64
import html
import secrets
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dipkit.widgets import assets


class Still(NamedTuple):
    """The picture's output. A view of any widget of this `name` hides it."""

    name: str
    display_id: str

    def update(self, picture: bytes, words: str, is_new: bool = False) -> None:
        """Show a PNG picture, which `words` describe."""
        from IPython.display import display

        markup = assets.still_template().format(
            name=self.name, words=html.escape(words), address=address_of(picture)
        )
        bundle = {"text/html": markup, "text/plain": words}
        display(bundle, raw=True, display_id=self.display_id, update=not is_new)


def address_of(picture: bytes) -> str:
    """A PNG picture as the source of an image."""
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"


def display_with_still(
    bundle: Mapping[str, Any],
    name: str,
    draw: Callable[[], bytes] | None,
    metadata: Mapping[str, Any] | None = None,
) -> list[Still]:
    """Display a widget's bundle, and only then draw its picture, so that it need not wait."""
    from IPython.display import display

    display(dict(bundle), raw=True, metadata=dict(metadata or {}))  # Colab's widget manager
    if draw is None:
        return []
    still = Still(name, secrets.token_hex(8))
    still.update(draw(), bundle["text/plain"].strip("<>"), is_new=True)
    return [still]
