"""The result of the dip test, for one sample or for a screen of many."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dipkit.methods.dip.pvalue import format_extrapolated, format_pvalue
from dipkit.steps.own.calls import overruled_pvalue
from dipkit.steps.screens import as_frame, digits_to_tell_apart
from dipkit.steps.step import Decision
from dipkit.steps.subject import Subject

_MOST_PRINTED = 10


@dataclass(frozen=True, repr=False)
class DipTestResult:
    """What `dip_test` found. With `axis`, each field has an entry per sample.

    Attributes
    ----------
    statistic, pvalue : float
        The dip and its p-value, which is never 0.
    pvalue_is_bound : bool
        Whether the true p-value is below `pvalue`, too small for the method to resolve.
    pvalue_is_extrapolated : bool
        Whether `pvalue` comes from the table or the function and is below 1e-4, where the table's
        simulations end. Trust at most its order of magnitude.
    unimodal : bool
        False if the test rejects unimodality at `alpha`. True is no proof of it.
    modal_interval : (float, float)
        Where the closest unimodal distribution is steepest, in data units.
    modal_triangle : (float, float, float)
        The three values that decide the dip; NaN if the dip is the least possible, 1/(2n).
    n : int
        The number of values tested.
    ties : Ties
        What was found in the ties, and done about them. Print it to read that in words.
    names : list or None
        With `axis`, a frame's column names for axis 0, or pandas' index for axis 1.
    """

    statistic: Any
    pvalue: Any
    pvalue_is_bound: Any
    unimodal: Any
    modal_interval: Any
    modal_triangle: Any
    n: Any
    _subject: Subject | None = field(default=None, compare=False)  # lets `plot` draw the result
    # A stored result that lacks one of these fields gets its default.
    ties: Any = field(default=None, compare=False)
    pvalue_is_extrapolated: Any = field(default=False, compare=False)
    names: list[Any] | None = field(default=None, compare=False)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row per sample, indexed by `names` or else by position.

        Examples
        --------
        >>> import dipkit as dk
        >>> faithful = dk.datasets.load_faithful(as_frame=True).data
        >>> dk.dip_test(faithful, axis=0).to_frame()[["statistic", "unimodal"]]
                   statistic  unimodal
        eruptions   0.092381     False
        waiting     0.041437     False
        """
        return as_frame(self._columns(), self.names)

    def __repr__(self) -> str:
        columns, shape = self._columns(), np.shape(self.statistic)
        if not shape:
            return f"DipTestResult({_in_words(columns, ())})"
        count = self.statistic.size
        title, shown = f"{count:,} sample{'s' * (count != 1)}", np.arange(count)
        if count > _MOST_PRINTED:
            title += f", of which these {_MOST_PRINTED} have the least p"
            shown = np.lexsort((-self.statistic.ravel(), self.pvalue.ravel()))[:_MOST_PRINTED]
        places = [tuple(map(int, np.unravel_index(at, shape))) for at in shown]
        labels = [
            f"{self.names[place[0]] if self.names else place if len(place) > 1 else place[0]}:"
            for place in places
        ]
        width = max(map(len, labels))
        lines = (
            f"  {label:{width}} {_in_words(columns, place)}\n"
            for label, place in zip(labels, places, strict=True)
        )
        return f"DipTestResult({title}:\n{''.join(lines)})"

    def _columns(self) -> dict[str, Any]:
        interval, triangle = np.asarray(self.modal_interval), np.asarray(self.modal_triangle)
        columns = {
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "pvalue_is_bound": self.pvalue_is_bound,
            "pvalue_is_extrapolated": self.pvalue_is_extrapolated,
            "unimodal": self.unimodal,
            "modal_low": interval[..., 0],
            "modal_high": interval[..., 1],
            "triangle_low": triangle[..., 0],
            "triangle_apex": triangle[..., 1],
            "triangle_high": triangle[..., 2],
            "n": self.n,
        }
        shape = np.shape(self.statistic)
        return {name: np.broadcast_to(column, shape) for name, column in columns.items()}

    def _decision(self) -> Decision:
        assert self._subject
        return rejection(self.pvalue, self._subject.params["alpha"], not self.unimodal)

    def _opposite(self) -> "DipTestResult":
        return replace(
            self,
            pvalue=overruled_pvalue(rejects=self.unimodal),
            pvalue_is_bound=False,
            pvalue_is_extrapolated=False,
            unimodal=not self.unimodal,
        )


def rejection(pvalue: float, alpha: float, rejects: bool) -> Decision:
    """The test's one decision."""
    return Decision("Reject unimodality?", pvalue, alpha, bool(rejects))


def _in_words(columns: dict[str, Any], place: tuple[int, ...]) -> str:
    row = {name: column[place] for name, column in columns.items()}
    pvalue, low, high = row["pvalue"], row["modal_low"], row["modal_high"]
    if row["pvalue_is_extrapolated"] and not row["pvalue_is_bound"]:
        evidence = format_extrapolated(pvalue)
    else:
        evidence = format_pvalue(pvalue, pvalue if row["pvalue_is_bound"] else 0)
    digits = digits_to_tell_apart([low, high], least=6)
    return (
        f"dip = {row['statistic']:.4g}, {evidence}, "
        f"modal interval {low:.{digits}g} to {high:.{digits}g}, n = {row['n']}"
    )
