"""Tutorials hand a trace to a widget, and read it again in later cells."""

import numpy as np
import pytest

import dipkit as dk
from tests.support import outcome, small_run


@pytest.mark.parametrize("name", ["NrKMeans", "AutoNR", "DipEncoder", "DipDECK"])
def test_nothing_done_in_the_widget_changes_the_trace(name):
    run, untouched = small_run(name), small_run(name)
    widget = dk.explore(run)
    widget.index = next(step.index for step in untouched if step.decision)
    widget.overrule()
    widget.index = -1
    assert widget.trace[-1].overrulings
    widget.params = {"random_state": 1}
    widget.data = widget.data[::2]
    widget.index = -1
    assert [step.text for step in run] == [step.text for step in untouched]
    np.testing.assert_equal(outcome(run.result), outcome(untouched.result))
