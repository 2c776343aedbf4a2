"""The guard by itself."""

import functools
import gc
import sys
import threading
import warnings

import numba
import numpy as np
import pytest
from numba.core.registry import CPUDispatcher
from scipy import stats
from scipy.spatial import ConvexHull

import dipkit as dk
from dipkit._marking import unaided
from dipkit.core.ks import ks_uniform

X = np.array([0.0, 1, 2, 10, 11, 12])


def swallows_everything(x):
    try:
        return dk.dip(x)
    except BaseException:
        return 0


def fails_afterwards(x):
    dk.dip(x)
    raise ValueError


@pytest.mark.parametrize(
    "function",
    [
        dk.dip,
        functools.partial(stats.kstest, cdf="norm"),
        functools.partial(ks_uniform, first=0, last=5),
        swallows_everything,
        fails_afterwards,
        lambda x: map(dk.dip, [x]),
        lambda x: eval("dk.dip(x)"),
        lambda x: ks_uniform.py_func(x, 0, 5),
        lambda x: __import__("diptest").dipstat(x),
        lambda x: [dk.dip_test(x), dk.dip(x)],
    ],
)
def test_refuses(function):
    with pytest.raises(AssertionError, match="does not allow"):
        unaided(function, dk.dip_test)(X)


def test_the_refusal_quotes_the_line_and_says_what_is_allowed():
    with pytest.raises(AssertionError) as refusal:
        unaided(swallows_everything, dk.dip_test)(X)
    assert str(refusal.value) == (
        "swallows_everything uses dipkit in `return dk.dip(x)`, which this task does not allow. "
        "Write that part yourself, with NumPy, dip_test and Python's standard library."
    )


def test_an_allowed_function_may_call_anything_and_its_result_may_be_printed(capsys):
    def test(x):
        print(result := dk.dip_test(x, "bootstrap", n_resamples=99, random_state=0, n_jobs=2))
        return result.statistic

    assert unaided(test, dk.dip_test)(X) == dk.dip(X)
    assert "DipTestResult" in capsys.readouterr().out


def test_an_allowed_function_that_fails_excuses_nothing_after_it():
    def test(x):
        with pytest.raises(ValueError, match="alpha"):
            dk.dip_test(x, alpha=7)
        return dk.dip(x)

    with pytest.raises(AssertionError, match=r"`return dk\.dip\(x\)`"):
        unaided(test, dk.dip_test)(X)


def test_importing_is_not_using(monkeypatch):
    monkeypatch.delitem(sys.modules, "scipy.constants._constants", raising=False)
    monkeypatch.delitem(vars(dk), "UniDip", raising=False)

    def imports():
        import scipy.constants._constants

        return scipy.__name__, dk.UniDip.__name__

    assert unaided(imports)() == ("scipy", "UniDip")


def test_a_students_own_kernel_is_allowed():
    kernel = numba.njit(lambda v: v + 1)
    assert unaided(lambda v: kernel(v))(1) == 2


def test_a_widget_on_another_thread_is_not_blamed():
    def waits():
        thread = threading.Thread(target=lambda: found.append(ks_uniform(X, 0, 5)))
        thread.start()
        thread.join()

    found = []
    unaided(waits)()
    assert found == [ks_uniform(X, 0, 5)]


def test_arrays_are_copied_and_warnings_hidden():
    def careless(x, *, y):
        x /= 0
        y[:] = 0

    x = X.copy()
    with warnings.catch_warnings(action="error"):
        unaided(careless)(x, y=x)
    assert (x == X).all()


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_errors_pass_through_and_nothing_stays_changed(error):
    def state():
        return sys.getprofile(), gc.isenabled(), dict(vars(CPUDispatcher)), dict(vars(ConvexHull))

    def fails():
        raise error

    before = state()
    with pytest.raises(error):
        unaided(unaided(fails))()
    assert state() == before
