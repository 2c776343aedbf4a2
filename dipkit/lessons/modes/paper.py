"""A result of `locate_modes` as one figure, on the user's own axes and in her own style."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.chart import robust_range
from dipkit.methods.modes.result import ModesResult
from dipkit.scene.palette import COLORS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DECADES = 30  # the ratio of the outer modes, from which a linear axis would squash them
_MOST_TICKS = 300  # values in a group that get a tick each
_GREY, _INK, _CUT = (COLORS[name][0] for name in ("noise", "ink", "gcm"))


def draw_modes(result: ModesResult, ax: "Axes") -> None:
    """The data, the density, and the modes and cuts with their intervals."""
    if result._subject is None:
        raise ValueError('There is nothing to draw, since x holds NaN. Pass nan_policy="omit".')
    x, weights = result._subject.X, result._subject.params.get("weights")
    groups = [own for own in np.split(x, x.searchsorted(result.antimodes)) if len(own)]
    is_log = result.scale == "log" or ax.get_xscale() == "log"
    is_log = min(x[0], result.modes[0]) > 0 and (
        is_log or result.modes[-1] / _DECADES > max(result.modes[0], x[0])
    )
    on_axis = np.log10 if is_log else np.asarray
    shown = [robust_range(on_axis(own)) for own in groups]
    low, high = float(np.min(shown)), float(np.max(shown))
    size = max(-low, high)
    if size > (150 if is_log else 1e150) or 0 < size < 1e-150 or 0 < high - low < 1e-12 * size:
        raise ValueError(
            f"Axes cannot show values from {x[0]:.17g} to {x[-1]:.17g}. Rescale or centre them."
        )
    edges = _edges(on_axis(x), low, high, result, is_log)
    at = np.linspace(edges[0], edges[-1], 800)
    shares = np.histogram(_spread(on_axis(x), result), edges, weights=weights)[0]
    shares = shares / (len(x) if weights is None else weights.sum())
    is_per_decade, places = result.scale == "log", 10**edges if is_log else edges
    bars = shares / np.diff(edges if is_per_decade else places)

    def height(values: Array) -> Array:
        found = result.density(values) * (values * math.log(10) if is_per_decade else 1)
        return np.minimum(found, 1.5 * bars.max())  # a spike would flatten the rest

    outside = np.count_nonzero((x < places[0]) | (x > places[-1]))
    label = f"data ({outside:,} of {len(x):,} out of view)" if outside else f"data (n = {len(x):,})"
    ax.stairs(bars, places, fill=True, color=_GREY, alpha=0.6, label=label)
    at = np.sort(np.r_[10**at if is_log else at, result.modes])
    if result.bandwidth or not np.isinf(result.density(result.modes)).all():
        ax.plot(at, height(at), color=_INK, linewidth=1.2, label="density")
    errors = np.abs(result.mode_intervals.T.clip(places[0], places[-1]) - result.modes)
    dots: dict[str, Any] = {
        "fmt": "o",
        "color": _INK,
        "markersize": 4.5,
        "capsize": 3,
        "elinewidth": 1,
    }
    ax.errorbar(result.modes, height(result.modes), xerr=errors, label="mode, 95% interval", **dots)
    cuts = zip(result.antimodes, result.antimode_intervals, strict=True)
    for number, (cut, (low, high)) in enumerate(cuts):
        ax.axvspan(low, high, color=_CUT, alpha=0.13, linewidth=0)
        label = "_" * number + "cut, 95% interval"  # a leading underscore stays out of the legend
        ax.axvline(cut, color=_CUT, linestyle="--", linewidth=1.2, label=label)
    ticks = np.concatenate([[], *(own for own in groups if len(own) <= _MOST_TICKS)])
    rug: dict[str, Any] = {"color": _INK, "alpha": 0.5, "markersize": 5, "markeredgewidth": 0.6}
    ax.plot(ticks, np.full(len(ticks), 0.012), "|", transform=ax.get_xaxis_transform(), **rug)
    _label(ax, result, is_log, is_per_decade)
    ax.set_xlim(places[0], places[-1])
    top = max(bars.max(), height(result.modes).max())
    if is_log and not is_per_decade:  # a wide group's density is lower by as many decades
        ax.set_yscale("log")
        ax.set_ylim(bars[bars > 0].min() / 3, 10 * top)
    else:
        ax.set_ylim(0, 1.3 * top)
    ax.legend(fontsize="small", edgecolor="none", framealpha=0.9)


def _label(ax: "Axes", result: ModesResult, is_log: bool, is_per_decade: bool) -> None:
    """Label the axes, unless she has."""
    if is_log:
        ax.set_xscale("log")
    if not ax.get_xlabel():
        ax.set_xlabel(result._name or "value", parse_math=False, usetex=False)
    if not ax.get_ylabel():
        ax.set_ylabel("density per decade" if is_per_decade else "density")


def _edges(x: Array, low: float, high: float, result: ModesResult, is_log: bool) -> Array:
    """Bins that resolve the narrowest group. On rounded data each holds whole steps."""
    cuts = x.searchsorted(np.log10(result.antimodes) if is_log else result.antimodes)
    groups = (x[start:stop] for start, stop in pairwise([0, *cuts, len(x)]) if stop > start)
    widths = [2 * np.ptp(np.quantile(own, [0.25, 0.75])) / len(own) ** (1 / 3) for own in groups]
    span = high - low or abs(low) / 5 or 1.0
    width = float(np.clip(min(filter(None, widths), default=0), span / 150, span / 12))
    levels = np.unique(x)
    if 1 < len(levels) < len(x) / 2 and (step := np.median(np.diff(levels))) < span / 4:
        width = step * max(1, round(width / step))
        low -= (low - levels[len(levels) // 2] + step / 2) % width
    return low + width * np.arange(-2, math.ceil((high - low) / width) + 3)


def _spread(x: Array, result: ModesResult) -> Array:
    """Heaps and uneven steps would comb the bars, so tied values are spread as for the tests."""
    ties = result.ties
    if ties.action not in ("spread", "blurred") or ties.imputed is not None:
        return x
    sample = prepare(x, is_sorted=True)
    return sample.points / sample.scale if len(sample.points) == len(x) else x
