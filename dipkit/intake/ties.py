"""What was found in the ties of one feature, in figures and in words."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from dipkit.intake.spreading import Blur


class Reading(NamedTuple):
    """Another way to take a feature: by this `resolution`, or without so many of each spike."""

    kind: str  # one of those in steps/doubts.py
    resolution: float | None = None
    spikes: tuple[tuple[float, int], ...] = ()


@dataclass(frozen=True, repr=False)
class Ties:
    """What was found in one feature's repeated values, and done about them. It prints as words.

    Attributes
    ----------
    action : {"none", "spread", "blurred", "once", "discrete", "kept"}
        There were no ties; each was spread over its rounding step; values were also blurred, for
        their heaps or by a given `resolution`; each value was counted once, since the rest look
        like copies; they were taken for true levels; or they were kept on request.
    n_distinct : int
    steps : tuple of float
        The steps of the heaps, widest first, and then the rounding step. Where a step changes
        along the axis, this is its median. Or the `resolution` that was given.
    scale : str
        Such as "logarithms", if the steps hold before that function was applied. Otherwise "".
    imputed : float or None
        A value that was filled in for missing ones, and so was left out of the tests.
    doubtful : bool
        Whether another plausible reading gives another answer. A warning then says so.
    """

    action: Literal["none", "spread", "blurred", "once", "discrete", "kept"]
    n_distinct: int
    steps: tuple[float, ...] = ()
    scale: str = ""
    imputed: float | None = None
    doubtful: bool = False
    _grid: Literal["even", "bent", ""] = field(default="even", compare=False)
    _blur: Blur | None = field(default=None, compare=False)
    _are_few: bool = field(default=False, compare=False)  # too few to speak of rounding
    _measured: float = field(default=0.0, compare=False)  # the share of `imputed` that stays
    _others: tuple[Reading, ...] = field(default=(), compare=False)
    _doubt: str = field(default="", compare=False)  # the warning
    _grids: Any = field(default=(), compare=False)  # the second release's heaps

    def __str__(self) -> str:
        left_out = ""
        if self.imputed is not None:
            left_out = (
                f"The value {self.imputed:.6g} is the mean or median of the others, as if filled "
                "in for missing ones, so it is left out. "
            )
        spikes = [f"{value:.6g}" for other in self._others for value, _ in other.spikes]
        stay = f" The many values at {' and '.join(spikes[:3])} are a spike, which is kept."
        return left_out + self._finding() + stay * bool(spikes)

    def __repr__(self) -> str:
        return f"<Ties: {self}>"

    @property
    def _changes_the_data(self) -> bool:
        is_undone = self.action in ("spread", "blurred", "once") and not self._are_few
        return is_undone or self.imputed is not None

    def _finding(self) -> str:
        step = f"{self.steps[0]:.3g}" if self.steps else ""
        only = f"There are only {self.n_distinct:,} distinct values"
        of = f"{self.scale} of values " if self.scale else ""
        if self.action == "none":
            return "No other value repeats." if self.imputed is not None else "No value repeats."
        if self.action == "kept":
            return f"{only}. The ties are kept as given, and each may look like a mode."
        if self.action == "discrete":
            if self.n_distinct == 1:
                return "All values are equal."
            return f"{only}. These look like true levels, not rounding, so the ties are kept."
        if self.action == "once":
            return f"{only}, which repeat as copied rows do, not as rounded ones. Each counts once."
        if self._are_few:
            return "A few values repeat. They are spread evenly over the space around them."
        if self._blur or self._grids:
            return (
                f"The values are heaped at steps of {'about ' * (self._grid != 'even')}{step}. "
                "Each heap would look like a mode, so values are blurred until no heap is left."
            )
        if self.action == "blurred":
            return f"The resolution is given as {step}, so each value is spread over that width."
        if self._grid != "even" and not self.scale:
            step = f"changing size, typically {step}"
        return (
            f"{only}, as if {of}rounded to steps of {step}. Each tie would look like a mode, "
            "so tied values are spread evenly over their step."
        )
