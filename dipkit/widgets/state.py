"""All that the user can change in an explorer, as one value. A frame is a function of it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from dipkit.scene.scene import PASSING, Limits
from dipkit.steps.subject import Subject
from dipkit.widgets.canvas import Editing
from dipkit.widgets.data import Data
from dipkit.widgets.quiz import Quiz

#: The answers that the user gave in the algorithm's place, with their steps' numbers, in order.
Overrides: TypeAlias = tuple[tuple[int, bool], ...]


@dataclass(frozen=True)
class Setup:
    """Data and parameters. A parameter that is changed and changed back gives an equal setup."""

    data: Data
    subject: Subject = field(compare=False)
    _params: Hashable

    @classmethod
    def of(cls, subject: Subject, data: Data | None = None) -> "Setup":
        """The subject's method and parameters, on its own data or on these."""
        params = tuple(_comparable(value) for value in subject.params.values())
        if data is None:
            return cls(Data(subject), subject, params)
        return cls(data, data.subject(subject), params)

    def with_params(self, **params: Any) -> "Setup":
        """The same data, with some parameters changed."""
        return Setup.of(self.subject.with_params(**params), self.data)

    def with_data(self, data: Data) -> "Setup":
        """The same parameters, on other data."""
        return Setup.of(self.subject, data)


def _comparable(value: Any) -> Hashable:
    is_plain = value is None or isinstance(value, str | int | float)
    return repr(value) if is_plain else id(value)


@dataclass(frozen=True)
class State:
    """Where the user is, in which run, and how she looks at it.

    Attributes
    ----------
    first
        The setup that the widget began with. Its parameters stay in the menus.
    known
        How many steps the timeline shows. A costly run is computed only as far as she has gone.
    held
        Limits that axes keep while she changes the run, so that the change shows.
    note
        What the last change did.
    """

    first: Setup
    setup: Setup
    overrides: Overrides = ()
    index: int = 0
    known: int = 1
    detail: bool = False
    zoom: Mapping[str, Limits] = field(default_factory=dict)
    held: Mapping[str, Limits] = field(default_factory=dict)
    picks: tuple[tuple[str, int], ...] = ()  # the latest last
    tab: str = ""
    editing: Editing | None = None
    quiz: Quiz = field(default_factory=Quiz)
    note: str = ""

    def but(self, **changes: Any) -> "State":
        """This state with some fields changed."""
        return replace(self, **changes)

    def at(self, index: int, lasting_picks: Any = ()) -> "State":
        """At another step, without what belonged to this one."""
        return self.but(
            index=index,
            known=max(self.known, index + 1),
            zoom={link: ends for link, ends in self.zoom.items() if not link.startswith(PASSING)},
            held={},
            picks=tuple(pick for pick in self.picks if pick[0] in lasting_picks),
            note="",
        )
