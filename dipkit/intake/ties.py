"""What the ties in one feature come from, and what is to be done about them."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake import grids, spreading
from dipkit.intake.heaps import Grid, heaped_grids, is_rough
from dipkit.intake.imputed import imputed_level, measured_count
from dipkit.intake.shares import blur_for_shares

_LEAST_HEAP = 4  # with no value repeated this often, there is nothing to look into


@dataclass(frozen=True, repr=False)
class Ties:
    """What was found in one feature's repeated values, and done about them. It prints as words.

    Attributes
    ----------
    action : {"none", "spread", "blurred", "discrete", "kept"}
        There were no ties; each was spread over its rounding step; all values were blurred by
        `steps`; they were taken for true levels; or they were kept on request.
    n_distinct : int
    steps : tuple of float
        The rounding step, the steps of the heaps, or the `resolution` that was given.
    scale : str
        Such as "logarithms", if the steps hold before that function was applied. Otherwise "".
    imputed : float or None
        A value that was filled in for missing ones, and so was left out of the tests.
    doubtful : bool
        Whether the answer depends on a guess that the data cannot settle. A warning then says so.
    """

    action: Literal["none", "spread", "blurred", "discrete", "kept"]
    n_distinct: int
    steps: tuple[float, ...] = ()
    scale: str = ""
    imputed: float | None = None
    doubtful: bool = False
    _grids: tuple[Grid, ...] = field(default=(), compare=False)  # empty if the step was given
    _widths: tuple[float, ...] = field(default=(), compare=False)  # of the blurs, if not `steps`
    _are_few: bool = field(default=False, compare=False)  # too few to speak of rounding
    _measured: float = field(default=0.0, compare=False)  # the share of `imputed` that stays
    _are_shares: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        left_out = ""
        if self.imputed is not None:
            left_out = (
                f"The value {self.imputed:.6g} is the mean or median of the others, as if filled "
                "in for missing ones, so it is left out. "
            )
        return left_out + self._finding()

    def __repr__(self) -> str:
        return f"<Ties: {self}>"

    @property
    def _changes_the_data(self) -> bool:
        is_undone = self.action in ("spread", "blurred") and not self._are_few
        return is_undone or self.imputed is not None

    def _doubt(self) -> str:
        step = f"{self.steps[0]:.6g}"
        if self.action == "blurred":
            return (
                f"resolution={step} is far wider than the range of the values, so it makes them "
                "one mode. Give the recording step, in the unit of the data."
            )
        lead = (
            f"The answer depends on the ties: there are only {self.n_distinct} distinct values, "
            "evenly spaced, and the data cannot tell true levels from rounding."
        )
        if self.action == "spread":
            return (
                f"{lead} They were taken as rounded. Pass resolution=0 if each value is a group of "
                f"its own, or resolution={step} to confirm the rounding."
            )
        return (
            f"{lead} They were taken as levels, so each may be a mode. Pass resolution={step} if "
            "they are rounded values or ratings, or resolution=0 to confirm the levels."
        )

    def _finding(self) -> str:
        steps = f"{self.steps[0]:.3g}" + " and less" * (len(self.steps) > 1) if self.steps else ""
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
        if self._are_few:
            return "A few values repeat. They are spread evenly over the space around them."
        heaped = f"{'These are ' + of if of else 'The values are '}heaped at steps of"
        if self.action == "spread" and self._grids:
            return (
                f"{heaped} {self.steps[0]:.3g}. Each heap would look like a mode, so its excess is "
                f"spread over that step, and all other ties over {self.steps[1]:.3g}."
            )
        if self.action == "spread":
            return (
                f"{only}, as if {of}rounded to steps of {steps}. Each tie would look like a mode, "
                "so tied values are spread evenly over their step."
            )
        if self._are_shares:
            return (
                "The values are heaped at simple fractions, as rounded shares of small groups are. "
                f"Each heap would look like a mode, so values are blurred over a width of {steps}."
            )
        if not self._grids:
            return f"The resolution is given as {steps}, so each value is spread over that width."
        return (
            f"{heaped} {steps}. Each heap would look like a mode, so all values are blurred until "
            "the heaps no longer stand out."
        )


@np.errstate(all="ignore")  # at the ends of the floating-point range, a guess merely fails
def examine(levels: Array, counts: Array, unit: float = 1.0) -> Ties:
    """Judge sorted distinct values by their places and counts. `unit` restores the data's own."""
    imputed, measured = None, 0.0
    is_rich = counts.max() >= _LEAST_HEAP
    if is_rich and (at := imputed_level(levels, counts)) is not None:
        imputed = float(levels[at] * unit)
        counts, whole = counts.copy(), counts[at]
        counts[at] = measured_count(levels, counts, at)
        measured = counts[at] / whole
        levels, counts = levels[counts > 0], counts[counts > 0]
    if counts.max() == 1:
        return Ties("none", len(levels), imputed=imputed)
    if not is_rich and len(levels) > max(0.95 * counts.sum(), grids.SOME):
        return Ties("spread", len(levels), (_usual_step(levels, counts) * unit,), _are_few=True)
    step, scale = grids.finest_step(levels), ""
    if len(levels) > 2 and not grids.fills(levels, step) and (scale := grids.scale_of(levels)):
        levels = grids.SCALES[scale].undone(levels)
        step = grids.finest_step(levels)
    found = _on_this_scale(levels, counts, step, is_rich)
    steps = tuple(float(step * unit) for step in found.steps)
    return replace(found, steps=steps, scale=scale, imputed=imputed, _measured=measured)


def _on_this_scale(levels: Array, counts: Array, step: float, is_rich: bool) -> Ties:
    n_levels = len(levels)
    if is_rich and n_levels > grids.SOME and (width := blur_for_shares(levels, counts)):
        return Ties("blurred", n_levels, (width,), _widths=(width, width / 2), _are_shares=True)
    if is_rich and n_levels > 3 and (found := _of_heaps(levels, counts, step)):
        return found
    is_even = n_levels > 2 and grids.fills(levels, step)
    # A second atom of c values makes a dip of c / 2n, and chance allows about 0.54 / √n.
    may_mislead = (
        is_even and n_levels <= grids.SOME and np.sort(counts)[-2] > 1.1 * np.sqrt(counts.sum())
    )
    if grids.are_rounded(levels, step) or (
        n_levels > grids.FEW and grids.bends(np.diff(levels)).any()
    ):
        doubtful = bool(may_mislead and not grids.look_measured(counts))
        usual = step if is_even else _usual_step(levels, counts)
        return Ties("spread", n_levels, (usual,), doubtful=doubtful)
    if may_mislead and grids.look_measured(counts):
        return Ties("discrete", n_levels, (step,), doubtful=True)
    return Ties("discrete", n_levels)


def _of_heaps(levels: Array, counts: Array, step: float) -> Ties | None:
    """The gentlest treatment that leaves no heaps, if there are any."""
    if not (heaped := heaped_grids(levels, counts)):
        return None
    first, *others = heaped
    if step and first.share < 1 and all(other.step < 1.5 * step for other in others):
        points = spreading.levelled(levels, counts, first, step)
        cell = np.round((points - levels[len(levels) // 2]) / step)
        if not is_rough(np.unique(cell, return_counts=True)[1], tallest=3.5):
            return Ties("spread", len(levels), (first.step, step), _grids=(first,))
    blurs = spreading.blurs_for(heaped + [Grid(levels[0], step)] * (step > 0), counts.sum())
    if not blurs:
        return None
    widths = sorted(blurs.values(), reverse=True)
    rest = counts[~np.any([grid.match(levels)[1] for grid in heaped], axis=0)]
    if len(widths) == 1 and len(rest) > 2 and is_rough(rest):
        widths.append(widths[0] / 2)  # heaps on no grid would leave their boxes' sharp edges
    return Ties("blurred", len(levels), (*blurs,), _grids=(*heaped,), _widths=(*widths,))


def _usual_step(levels: Array, counts: Array) -> float:
    return float(np.median(np.add(*spreading.cells(levels, np.flatnonzero(counts > 1)[:1000]))))
