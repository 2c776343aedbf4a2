import dataclasses
import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import dipkit as dk
from dipkit.methods.unidip.ranges import RangeTester
from dipkit.steps import trace as trace_module
from dipkit.steps.step import Journal


@pytest.fixture
def x():
    return dk.datasets.make_modes((0, 6, 12), random_state=0)[0]


def test_is_lazy(x):
    trace = dk.trace(dk.TailoredDip(), x)
    assert (trace.n_computed, trace.finished) == (1, False)
    assert trace[3].index == 3
    assert trace[1:3] == [trace[1], trace[2]]
    assert trace.n_computed == 4
    assert trace[-1].kind == "done"
    assert trace.finished
    assert list(trace) == trace[:]
    with pytest.raises(IndexError, match=f"has {len(trace)} steps"):
        trace[len(trace)]


def test_steps_are_immutable_and_share_the_data(x):
    trace = dk.trace(dk.UniDip(), x)
    with pytest.raises(dataclasses.FrozenInstanceError):
        trace[1].depth = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        trace[1].record.test = None
    with pytest.raises(ValueError, match="read-only"):
        trace[1].record.state.sample.points[0] = 0
    assert trace[1].record.state.sample is trace[-1].record.state.sample
    assert len(trace[1].record.state.tree) == 0


def test_neither_the_method_nor_the_data_is_touched_or_followed(x):
    model, expected = dk.UniDip(), dk.UniDip().fit_predict(x)
    trace = dk.trace(model, x)
    x[:] = 0
    np.testing.assert_array_equal(trace.result.labels_, expected)
    assert not hasattr(model, "labels_")


def test_an_overruled_decision_changes_what_follows(x):
    own, other = dk.trace(dk.UniDip(), x), dk.trace(dk.UniDip(), x, overrides={1: False})
    assert (own.result.n_clusters_, other.result.n_clusters_) == (3, 1)
    assert other[1].decision == dataclasses.replace(own[1].decision, answer=False, overruled=True)
    assert "overruled" in other[1].text
    assert not dk.trace(dk.UniDip(), x, overrides={1: True})[1].decision.overruled


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [({0: True}, "not a decision"), ({999: True}, "this run has"), ({1: "no"}, "True or False")],
)
def test_bad_overrides(x, overrides, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        len(dk.trace(dk.UniDip(), x, overrides=overrides))


@pytest.mark.parametrize(
    ("method", "cause"),
    [("UniDip", "a function of your own"), (dk.dip, "Cannot step"), (dk.UniDip, r"UniDip\(\)")],
)
def test_bad_methods(x, method, cause):
    with pytest.raises(TypeError, match=cause):
        dk.trace(method, x)


def test_parameters_reach_a_function(x):
    params = {"method": "bootstrap", "n_resamples": 99, "random_state": 0}
    expected = dk.dip_test(x, **params)
    assert dk.trace(dk.dip_test, x, **params).result == expected
    assert dk.trace(functools.partial(dk.dip_test, **params), x).result == expected
    with pytest.raises(TypeError, match="no parameter 'level'"):
        dk.trace(dk.dip_test, x, level=0.1)


@pytest.mark.parametrize(("limit", "value"), [("MAX_STEPS", 3), ("MAX_BYTES", 7000)])
def test_a_full_history_is_refused_but_the_result_is_not_lost(x, monkeypatch, limit, value):
    monkeypatch.setattr(trace_module, limit, value)
    trace = dk.trace(dk.TailoredDip(), x)
    with pytest.raises(MemoryError, match="history is full"):
        len(trace)
    assert trace.result.n_clusters_ == 3


def test_carries_on_after_an_interrupt(x, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    trace = dk.trace(dk.TailoredDip(), x)
    trace[4]
    with monkeypatch.context() as patch:
        patch.setattr(RangeTester, "test", interrupt)
        with pytest.raises(KeyboardInterrupt):
            len(trace)
    assert [s.text for s in trace] == [s.text for s in dk.trace(dk.TailoredDip(), x)]


def test_threads_can_share_a_trace(x):
    trace = dk.trace(dk.TailoredDip(), x)
    with ThreadPoolExecutor(4) as pool:
        seen = list(pool.map(lambda _: [step.index for step in trace], range(4)))
    assert seen == [list(range(len(trace)))] * 4


def test_a_journal_never_changes():
    one = Journal([]).plus("a")
    two, other = one.plus("b"), one.plus("c")
    assert (list(one), list(two), other[:], one[-1]) == (["a"], ["a", "b"], ["a", "c"], "a")
