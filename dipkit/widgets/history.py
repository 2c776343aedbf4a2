"""Undo and redo, for any state that is a value."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

S = TypeVar("S")

_MOST_CHANGES, _FEWEST_CHANGES = 500, 10
_MOST_VALUES = 20_000_000  # in all the edited copies of the data together


@dataclass(frozen=True)
class History(Generic[S]):
    """The `present` state. `past` and `future` hold the others, each with its change's name.

    All the changes of one `gesture`, such as a drag, are undone together.
    """

    present: S
    past: tuple[tuple[S, str], ...] = ()
    future: tuple[tuple[S, str], ...] = ()
    gesture: Hashable = None

    def before(self, gesture: Hashable) -> S:
        """The state in which a gesture began, or begins."""
        return self.past[-1][0] if self._continues(gesture) else self.present

    def then(self, state: S, name: str, gesture: Hashable = None, n_values: int = 0) -> Self:
        """This history after a change. The more values the data have, the less is remembered."""
        if state == self.present:
            return self
        past = self.past[:-1] if self._continues(gesture) else self.past
        if state == (start := self.before(gesture)):
            return replace(self, present=state, past=past, gesture=None)
        kept = min(max(_MOST_VALUES // max(n_values, 1), _FEWEST_CHANGES), _MOST_CHANGES)
        return type(self)(state, (*past, (start, name))[-kept:], (), gesture)

    def undone(self) -> Self:
        """One change earlier, if there is one."""
        if not self.past:
            return self
        state, name = self.past[-1]
        return type(self)(state, self.past[:-1], (*self.future, (self.present, name)))

    def redone(self) -> Self:
        """One change later, if one was undone."""
        if not self.future:
            return self
        state, name = self.future[-1]
        return type(self)(state, (*self.past, (self.present, name)), self.future[:-1])

    def names(self) -> dict[str, str]:
        """What the two buttons would undo and redo."""
        return {
            "undo": self.past[-1][1] if self.past else "",
            "redo": self.future[-1][1] if self.future else "",
        }

    def _continues(self, gesture: Hashable) -> bool:
        return gesture is not None and gesture == self.gesture
