"""`compare`: several methods' results on the same data, and the run behind each."""

import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from dipkit.lessons.api import trace
from dipkit.steps.own.programs import name_of
from dipkit.widgets.data import Data
from dipkit.widgets.explorer import Explorer
from dipkit.widgets.frames import position_in, written
from dipkit.widgets.overview import Overview
from dipkit.widgets.parting import parting_of
from dipkit.widgets.sketchpad import points_of
from dipkit.widgets.state import Setup
from dipkit.widgets.still import display_with_still

MAX_METHODS = 12


class Comparison(ipywidgets.GridBox):
    """All results in one view, which opens any of the `explorers`. Made by `dipkit.compare`."""

    def __init__(self, explorers: Sequence[Explorer]) -> None:
        self._explorers = tuple(explorers)
        self._overview = Overview(self._explorers, self._open)
        layout = ipywidgets.Layout(grid_template_columns="100%", width="100%")
        super().__init__([self._overview], layout=layout)
        self.add_class("dipkit-comparison")
        for number, explorer in enumerate(explorers):
            explorer._still_name = self._overview._still_name
            explorer._on_change = functools.partial(self._overview.follow, number)
            explorer._on_leave = functools.partial(self._open, None)

    @property
    def explorers(self) -> tuple[Explorer, ...]:
        """The widgets, in the methods' order."""
        return self._explorers

    def close(self) -> None:
        """Close the explorers too."""
        for part in (*getattr(self, "_explorers", ()), getattr(self, "_overview", None)):
            if part is not None:
                part.close()
        super().close()

    def _open(self, number: int | None) -> None:
        self.children = [self._overview if number is None else self._explorers[number]]

    def _ipython_display_(self) -> None:
        bundle = self._repr_mimebundle_()
        picture = bundle.pop("image/png", None)
        draw = (lambda: picture) if picture else None
        stills = display_with_still(bundle, self._overview._still_name, draw)
        for part in (self._overview, *self._explorers):
            part._stills += stills

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = super()._repr_mimebundle_(**kwargs)
        if any(part._is_closed for part in (self._overview, *self._explorers)):
            return bundle
        (shown,) = self.children
        return {**bundle, "text/plain": repr(shown), "image/png": shown._still()}


def compare(
    methods: Sequence[Any] | Mapping[str, Any], X: Any, y: Any = None, **options: Any
) -> Comparison:
    """Show what several methods or settings find, and where they disagree. Each can be stepped.

    Parameters
    ----------
    methods : list, or dict of title to method
        Up to twelve estimators, tests or functions of your own. Of two, it names the first
        decision at which they part, if one is yours or both are the same method.
    X, y : array-like
        As for `fit`. X may be a `Sketchpad`.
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
    named = [*methods.items()] if isinstance(methods, Mapping) else [(None, m) for m in methods]
    runs = [trace(method, points_of(X, method), y, **options) for _, method in named]
    indices = [-1] * len(runs)
    is_own = len(runs) == 2 and not all(run.subject.is_built_in for run in runs)
    if is_own and (parting := parting_of(runs[0], runs[1], Data(runs[0].subject).points)):
        indices = [step.index for step in parting.steps]
    return Comparison(
        [
            Explorer(run, title=_titler(name, method, run.subject.params), index=index)
            for (name, method), run, index in zip(named, runs, indices, strict=True)
        ]
    )


def _titler(name: Any, method: Any, first: Mapping[str, Any]) -> Callable[[Setup], str]:
    """A title that names the parameters which the user has changed since."""
    method = copy.copy(method)

    def title(setup: Setup) -> str:
        params = setup.subject.params
        changed = {
            key: new for key, new in params.items() if position_in([first.get(key)], new) is None
        }
        if name is None:
            return _call_of(method, changed)
        settings = ", ".join(f"{key}={written(new)}" for key, new in changed.items())
        return f"{name}, with {settings}" if changed else str(name)

    return title


def _call_of(method: Any, changed: Mapping[str, Any]) -> str:
    if not callable(method):
        return " ".join(repr(copy.copy(method).set_params(**changed)).split())
    call = functools.partial(method, **changed)
    settings = ", ".join(f"{key}={value!r}" for key, value in call.keywords.items())
    return f"{name_of(call)}({settings})" if settings else name_of(call)
