"""`compare`: several runs on the same data, side by side."""

import functools
import io
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets

from dipkit.lessons.api import trace
from dipkit.widgets.explorer import Explorer
from dipkit.widgets.still import display_with_still

MAX_METHODS = 12


class Comparison(ipywidgets.GridBox):
    """A grid of `explorers`, each of which steps by itself. Made by `dipkit.compare`."""

    def __init__(self, explorers: Sequence[Explorer]) -> None:
        columns = "repeat(auto-fit, minmax(min(440px, 100%), 1fr))"
        layout = ipywidgets.Layout(grid_template_columns=columns, grid_gap="8px", width="100%")
        super().__init__(explorers, layout=layout)
        self.add_class("dipkit-comparison")

    @property
    def explorers(self) -> tuple[Explorer, ...]:
        """The widgets, in the methods' order."""
        return self.children

    def close(self) -> None:
        """Close the explorers too."""
        for explorer in getattr(self, "children", ()):
            explorer.close()
        super().close()

    def _ipython_display_(self) -> None:
        display_with_still(self._repr_mimebundle_(), [e._still_name for e in self.explorers])

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        from PIL import Image

        if any(explorer._is_closed for explorer in self.explorers):
            return super()._repr_mimebundle_(**kwargs)
        pictures = [Image.open(io.BytesIO(explorer._still())) for explorer in self.explorers]
        width, height = pictures[0].width, max(picture.height for picture in pictures)
        sheet = Image.new(
            "RGB", (width * min(2, len(pictures)), height * -(-len(pictures) // 2)), "white"
        )
        for i, picture in enumerate(pictures):
            sheet.paste(picture, (i % 2 * width, i // 2 * height))
        sheet.save(file := io.BytesIO(), "PNG")
        words = "\n".join(map(repr, self.explorers))
        return {
            **super()._repr_mimebundle_(**kwargs),
            "text/plain": words,
            "image/png": file.getvalue(),
        }


def compare(
    methods: Sequence[Any] | Mapping[str, Any], X: Any, y: Any = None, **options: Any
) -> Comparison:
    """Show the results of several methods or settings side by side. Each can be stepped back.

    Parameters
    ----------
    methods : list, or dict of title to method
        Up to twelve estimators or tests.
    X, y : array-like
        As for `fit`.
    **options
        For every method, as for `trace`.

    Examples
    --------
    >>> import dipkit as dk
    >>> both = dk.compare([dk.UniDip(), dk.UniSplit()], dk.datasets.load_faithful().data[:, 1])
    >>> [explorer.trace.result.n_clusters_ for explorer in both.explorers]
    [2, 1]
    """
    if not isinstance(methods, list | tuple | Mapping) or not 0 < len(methods) <= MAX_METHODS:
        raise TypeError(
            f"Pass a list of 1 to {MAX_METHODS} methods, as [dk.UniDip(), dk.UniSplit()]."
        )
    named = methods.items() if isinstance(methods, Mapping) else [(_title(m), m) for m in methods]
    traces = [(str(title), trace(method, X, y, **options)) for title, method in named]
    explorers = [Explorer(run, title=title) for title, run in traces]
    for explorer in explorers:
        explorer.index = -1
    return Comparison(explorers)


def _title(method: Any) -> str:
    if isinstance(method, functools.partial):
        settings = ", ".join(f"{name}={value!r}" for name, value in method.keywords.items())
        return f"{_title(method.func)}({settings})"
    return getattr(method, "__name__", None) or " ".join(repr(method).split())
