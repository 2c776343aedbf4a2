"""The dip, one round at a time. The loop of `core.dip.dip_sorted`, on the same kernels."""

import numpy as np

from dipkit.core import dip as core
from dipkit.intake.sample import Sample
from dipkit.methods.dip.records import (
    DipState,
    GapMeasured,
    HullsFitted,
    HullsStraight,
    Narrowed,
    TriangleMeasured,
)
from dipkit.methods.dip.statistic import Dip, read_state
from dipkit.steps.step import Decision, Run, Step


def initial_state(sample: Sample) -> DipState:
    """The whole sample, before any hull."""
    n, none = len(sample.points), np.empty(0, np.int64)
    return DipState(sample, Dip(0.5 / n, 0, n - 1, None), none, none, none, none)


def rounds(state: DipState) -> Run[DipState]:
    """Shrink the modal interval until the hulls are as close as the dip allows."""
    x = state.sample.points
    n = len(x)
    rows, search = core.workspace(n)
    height = core.begin(n, search)
    while True:
        core.update_hulls(x, rows, search)
        gcm = rows[core.GCM, : search[core.N_GCM]].copy()
        lcm = rows[core.LCM, : search[core.N_LCM]].copy()
        state = state._replace(gcm=gcm, lcm=lcm)
        yield Step(HullsFitted(state))

        gap = core.widest_gap(x, rows, search)
        if gap == 0:
            yield Step(HullsStraight(state))
            return state
        decision = Decision("Narrow the interval further?", gap / n, height / n, gap >= height)
        if not (yield Step(GapMeasured(state, int(search[core.GAP_AT])), decision)):
            return state

        before, height = state.dip, core.shrink(x, rows, search, height)
        after = read_state(height / (2 * n), search)
        state = state._replace(
            dip=before._replace(low=after.low, high=after.high),
            gcm=gcm[:0],
            lcm=lcm[:0],
            left=np.union1d(state.left, gcm[gcm <= after.low]),
            right=np.union1d(state.right, lcm[lcm >= after.high]),
        )
        yield Step(Narrowed(state))
        state = state._replace(dip=after)
        yield Step(TriangleMeasured(state, before.statistic))
