"""The first view of a comparison: every explorer's result at once, on data that they share."""

import itertools
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dipkit.scene.encode import encode
from dipkit.scene.scene import Limits, Panel, Scene
from dipkit.widgets import assets, edits
from dipkit.widgets.base import KernelWidget
from dipkit.widgets.canvas import (
    Canvas,
    Editing,
    by_hand,
    editable,
    editing_frame,
    opened,
    places_of,
)
from dipkit.widgets.data import Data
from dipkit.widgets.explorer import Explorer
from dipkit.widgets.history import History
from dipkit.widgets.overview_picture import Finding, Findings
from dipkit.widgets.parting import Parting, parting_of
from dipkit.widgets.picture import checked_zoom
from dipkit.widgets.runs import computing, finished
from dipkit.widgets.state import Overrides, Setup

RESULTS, PARTING = "Results", "Where they part"


@dataclass(frozen=True)
class Compared:
    """Each explorer's run, and how the user looks at them together."""

    runs: tuple[tuple[Setup, Overrides], ...]
    zoom: Mapping[str, Limits] = field(default_factory=dict)
    editing: Editing | None = None
    note: str = ""
    tab: str = ""

    @property
    def data(self) -> Data:
        """The data that all share."""
        return self.runs[0][0].data

    def with_data(self, data: Data) -> "Compared":
        """Every method's own run on other data."""
        return replace(self, runs=tuple((setup.with_data(data), ()) for setup, _ in self.runs))


class _Shown(NamedTuple):
    """`sides` has each run's words where they part, while that `tab` is on show."""

    text: str
    sides: list[str]
    tab: str
    titles: list[str]
    canvas: Canvas


class Overview(KernelWidget):
    """Follows its explorers, and they follow it. `open_explorer` shows the one of a number."""

    _esm = assets.script("overview.js")

    def __init__(self, explorers: Sequence[Explorer], open_explorer: Callable[[int], None]) -> None:
        self._explorers, self._open_explorer = explorers, open_explorer
        self._history = History(Compared(self._explorers_runs()))
        self._known = self._explorers_runs()
        super().__init__()

    def follow(self, number: int) -> None:
        """Take up what was changed in an explorer. New data go to all the others."""
        setup, overrides = self._explorers_runs()[number]
        if self._is_closed or (setup, overrides) == self._known[number]:
            return
        state = self._history.present
        if setup.data is not self._known[number][0].data:
            state = replace(state.with_data(setup.data), zoom={}, editing=None)
        runs = (*state.runs[:number], (setup, overrides), *state.runs[number + 1 :])
        self._do(action="follow", state=replace(state, runs=runs, note=""))

    def _explorers_runs(self) -> tuple[tuple[Setup, Overrides], ...]:
        states = (explorer._session.state for explorer in self._explorers)
        return tuple((state.setup, state.overrides) for state in states)

    def _perform(self, request: Mapping[str, Any], buffers: Sequence[Any]) -> Iterator[None]:
        action, gesture = request["action"], request.get("gesture")
        if action == "open":
            if self._frame["sides"] and (parting := self._parting(self._history.present)):
                self._explorers[request["number"]].index = parting.steps[request["number"]].index
            self._open_explorer(request["number"])
            return
        if action in ("undo", "redo"):
            history = self._history.undone() if action == "undo" else self._history.redone()
        else:
            state = self._changed(self._history.before(gesture), request)
            name = "the edit" if action in edits.EDITS else "the last change"
            history = self._history.then(state, name, gesture, state.data.source.n_values)
        yield from self._findings(history.present)
        self._history = history
        if not request.get("hurried"):
            self._lead()

    def _lead(self) -> None:
        """Bring the explorers to the runs on show."""
        actual, self._known = self._explorers_runs(), self._history.present.runs
        for explorer, had, wanted in zip(self._explorers, actual, self._known, strict=True):
            if had != wanted:
                explorer._do(action="adopt", setup=wanted[0], overrides=wanted[1])

    def _changed(self, state: Compared, request: Mapping[str, Any]) -> Compared:
        data, editing = state.data, state.editing
        match request:
            case {"action": "follow", "state": followed}:
                return followed
            case {"action": "zoom", "zoom": zoom}:
                return replace(state, zoom=checked_zoom(zoom))
            case {"action": "tab", "name": name}:
                return replace(state, tab=str(name), zoom={})
            case {"action": "edit", "on": on}:
                return replace(state, editing=opened(data) if on else None, tab=RESULTS)
            case {"action": "unedit"}:
                return replace(state.with_data(data.unedited or data), note="")
            case {"action": action} if editing and action in (*edits.EDITS, "select"):
                places, words = self._canvas(state)[1].places, list[str]()
                for one in (*request.get("earlier", ()), request):
                    places = places if data is state.data else places_of(data, editing)
                    data, editing, more = by_hand(one, data, places, editing)
                    words += more
                if data is not state.data:
                    state = replace(state.with_data(data), note=f"{'; '.join(words)}.")
                return replace(state, editing=editing)
        raise ValueError(f"Unknown request {request!r}.")

    def _findings(self, state: Compared) -> Generator[None, None, list[Finding]]:
        findings, counts = [], state.data.source.counts
        for explorer, (setup, overrides) in zip(self._explorers, state.runs, strict=True):
            run = explorer._session.runs.of(setup, overrides)
            yield from computing(run.trace)
            labels = run.lesson.labels(run.ending)
            if labels is not None and counts is not None and len(labels) == len(counts):
                labels = np.repeat(labels, counts)
            assert explorer._title
            title = explorer._title(setup) + ", overruled" * bool(run.trace[-1].overrulings)
            findings.append(Finding(title, run.lesson.outcome(run.ending), labels))
        return findings

    def _parting(self, state: Compared) -> Parting | None:
        if len(state.runs) != 2:
            return None
        sides = zip(self._explorers, state.runs, strict=True)
        first, second = (explorer._session.runs.of(*run).trace for explorer, run in sides)
        return parting_of(first, second, state.data.points)

    def _canvas(self, state: Compared) -> tuple[Findings, Canvas]:
        """The results and their pictures. While editing, the first panel is the canvas."""
        findings, editing = Findings(finished(self._findings(state)), state.data), state.editing
        scene = findings.scene({**(editing.zoom() if editing else {}), **state.zoom})
        places = state.data.points
        if editing:
            canvas, places = editable(scene.panels()[0], state.data)
            panels: Iterator[Panel] = itertools.chain([canvas], scene.panels()[1:])
            scene = scene.with_panels(lambda _: next(panels)).zoomed(editing.limits(canvas))
        return findings, Canvas(scene, places)

    def _shown(self) -> _Shown:
        state = self._history.present
        (findings, canvas), parting = self._canvas(state), self._parting(state)
        text, scene = findings.text(), Scene(canvas.scene.rows, first_tab=RESULTS)
        tab, sides = state.tab or RESULTS, []
        if parting:
            is_own = not all(setup.subject.is_built_in for setup, _ in state.runs)
            tab = state.tab or (PARTING if is_own else RESULTS)
            text = f"{text} {parting.words}"
            sides = parting.sides(findings.titles) if tab == PARTING else []
            scene = replace(scene, more={PARTING: parting.rows(findings.titles)})
        scene = scene.all_linked().zoomed(state.zoom)
        return _Shown(text, sides, tab, findings.titles, canvas._replace(scene=scene))

    def _draw(self) -> dict[str, Any]:
        state, shown = self._history.present, self._shown()
        return self._history.names() | {
            "title": "Comparison",
            "text": shown.text,
            "sides": shown.sides,
            "tabs": encode(shown.canvas.scene),
            "tab": shown.tab,
            "methods": shown.titles,
            "zoom": dict(state.zoom),
            "note": state.note,
            "editing": editing_frame(state.data, shown.canvas, state.editing),
        }

    def _picture(self) -> tuple[Scene, str]:
        text, sides, tab, _, (scene, _) = self._shown()
        return Scene(scene.tabs().get(tab, scene.rows)), " ".join([text, *sides])

    def _summary(self) -> str:
        return f"Comparison: {self._frame['text']}"

    def _release(self) -> None:
        del self._history, self._known
