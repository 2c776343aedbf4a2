"""Finding a grid whose points are clumps, as a clock with jitter leaves them, by its period.

Many real modes in a row have one too. But their sizes do not rise and fall as a measurement's do.
"""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import look_measured
from dipkit.intake.heaps import Row
from dipkit.intake.spreading import Histogram

_BINS, _PADDING = 1024, 2
# Chance gives a power of 1, and a sharp edge 4 times that of the frequencies around.
_LEAST_POWER, _LEAST_CONTRAST = 13, 20
_LEAST_TEETH = 7


def find_comb(cells: Histogram, finest: float) -> Row | None:
    """The coarsest period that stands out of the cells' periodogram, if not their own step."""
    n = cells.below[-1]
    low, high = np.interp([0.002 * n, 0.998 * n], cells.below, cells.edges)
    counts = np.diff(np.interp(np.linspace(low, high, _BINS + 1), *cells))
    power = np.abs(np.fft.rfft(counts, _BINS * _PADDING)) ** 2 / n
    at = np.arange(4 * _PADDING, len(power) * 2 // 3 - 1)
    is_coarser = at * finest < 0.6 * _PADDING * (high - low)
    if not len(at := at[(power[at] > _LEAST_POWER) & is_coarser]):
        return None
    logs = np.cumsum(np.log(power + 0.5))
    around = np.exp((logs[at * 3 // 2] - logs[at * 2 // 3]) / (at * 3 // 2 - at * 2 // 3))
    if not len(at := at[power[at] > _LEAST_CONTRAST * (around - 0.3).clip(0.6)]):
        return None
    peak = at[power[at[at <= 1.25 * at[0]]].argmax()]
    if not taper(counts, peak / _PADDING, _LEAST_TEETH):
        return None
    step = (high - low) * _PADDING / peak
    return Row(np.array([low, high]), np.full(2, step), float(np.sqrt(power[peak])))


def period_of(x: Array) -> float | None:
    """The step between the clumps of untied values, if they have one."""
    x = np.sort(x)
    if not (comb := find_comb(Histogram(x, np.arange(len(x), dtype=float)), 0)):
        return None
    # The periodogram's frequencies are too coarse for a step that she is to pass as it stands.
    steps = comb.steps[0] / (1 + np.linspace(-1, 1, 101) * comb.steps[0] / np.ptp(comb.places))
    some = x[:: 1 + len(x) // 2000] - x[len(x) // 2]
    return float(steps[abs(np.exp(2j * np.pi * some / steps[:, None]).sum(axis=1)).argmax()])


def taper(counts: Array, n_steps: float, least: int = 0) -> bool:
    """Whether narrow bins, taken in so many steps, rise and fall as a measurement's do."""
    # Each bin is shared between two teeth, so that the phase does not matter.
    tooth, share = np.divmod(np.arange(len(counts)) * n_steps / len(counts), 1)
    sizes = np.bincount(np.r_[tooth, tooth + 1].astype(int), (counts * [1 - share, share]).ravel())
    teeth = sizes[sizes > 1]
    ends_thin = len(teeth) >= max(least, 1) and 5 * teeth[[0, -1]].min() <= teeth.max()
    return bool(ends_thin and look_measured(sizes[:: 1 + len(sizes) // 30], most_peaks=3))
