"""How errors and warnings point at the samples of a screen."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dipkit.steps.screens import names_along

_MOST_NAMED = 5


class Labels(NamedTuple):
    """`shape` has an entry per sample, and is () for a single one."""

    shape: tuple[int, ...] = ()
    noun: str = "sample"
    names: list[Any] | None = None

    def of(self, positions: Sequence[int]) -> str:
        """Such as "column 'age'" or "rows 3, 4, 8, 9, 11 and 20 more"."""
        named = [self._name(at) for at in positions[:_MOST_NAMED]]
        if len(positions) > _MOST_NAMED:
            named.append(f"{len(positions) - _MOST_NAMED:,} more")
        *others, last = named
        return f"{self.noun}s {', '.join(others)} and {last}" if others else f"{self.noun} {last}"

    def _name(self, at: int) -> str:
        if self.names is not None:
            return repr(self.names[at])
        place = tuple(map(int, np.unravel_index(at, self.shape)))
        return str(place if len(place) > 1 else place[0])


def labels_along(x: Any, axis: int | None, shape: tuple[int, ...]) -> Labels:
    """The labels of the samples that `axis` cuts from `x`."""
    if len(shape) != 1:
        return Labels(shape)
    return Labels(shape, "column" if axis in (0, -2) else "row", names_along(x, axis))
