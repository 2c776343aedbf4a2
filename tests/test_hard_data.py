"""Every method on hard data, with decisions overruled at random.

Each case ends in a valid result or in a clear error, and its steps draw. `make test-thorough` runs
the results again with numba's bounds checks on.
"""

import itertools
import re

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dipkit.core.ks import ks_uniform
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from tests.browser.canvas import canvas
from tests.support import (
    AWKWARD_MATRICES,
    METHODS,
    MODES,
    SHAPES,
    arguments,
    check_drawn,
    check_scene,
    check_step,
    overruled_at_random,
    quick,
    slow_except,
)

pytestmark = [
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning"),
    pytest.mark.filterwarnings("ignore:The number of unique classes"),
    pytest.mark.filterwarnings(r"ignore:Found \d+ of the|The tests saw"),  # after an overruling
]
every_method = pytest.mark.parametrize("name", METHODS)

# The only refusals that finite numbers may get. Each names its remedy.
TOO_LITTLE = re.compile(r"needs at least \d+ points.*Pass more data|n_features=\d.*Ask for fewer")

COLUMNS = SHAPES | {
    "constant": lambda rng, n: np.full(n, 7.0),
    "zeros": lambda rng, n: np.zeros(n),
    "one stray": lambda rng, n: np.r_[np.zeros(n - 1), 1.0],
    "far outlier": lambda rng, n: np.r_[rng.normal(size=n - 1), 1e15],
    "all magnitudes": lambda rng, n: rng.choice([-1, 1], n) * 10 ** rng.uniform(-300, 300, n),
    "last digits": lambda rng, n: 1 + rng.integers(4, size=n) * 2.0**-52,
    "offset": lambda rng, n: 1e12 + rng.normal(size=n) + 6 * rng.integers(2, size=n),
}
MAGNITUDES = (None, None, None, 1e-320, 1e-300, 1e-30, 1e30, 1e300, 1.7e308)


def hard_matrix(seed):
    """Columns of mixed shapes, perhaps few or repeated rows, perhaps at an extreme magnitude."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 6) if rng.random() < 0.25 else rng.integers(6, 130)
    X = np.column_stack(
        [COLUMNS[shape](rng, n) for shape in rng.choice(list(COLUMNS), rng.integers(1, 5))]
    )
    if rng.random() < 0.25:
        X = X[rng.integers(rng.integers(1, n + 1), size=n)]
    if rng.random() < 0.15:
        X = np.c_[X, X[:, 0]]
    largest = MAGNITUDES[rng.integers(len(MAGNITUDES))]
    return X / (np.abs(X).max() or 1) * largest if largest else X


def run(name, X, seed, overrules=3):
    """The finished trace, or None after a clear refusal."""
    method = quick(name, n_init=2, n_clusters=2, pretrain_epochs=2, epochs=2, n_starts=1)
    if name in ("DipNSub", "DipExt"):
        method.set_params(max_iter=6)
    X, y = arguments(name, X)
    try:
        trace = overruled_at_random(method, X, seed, overrules, y)
        assert trace[-1].kind == "done"
    except ValueError as error:
        if not TOO_LITTLE.search(str(error)):
            raise
        return None
    return trace


def check_result(name, result, X):
    X, _ = arguments(name, X)
    n = len(X)
    if name == "dip_test":
        assert 1 / (2 * n) <= result.statistic <= max(0.25, 1 / (2 * n)) + 1e-12
        assert 0 < result.pvalue <= 1
        assert X.min() <= result.modal_interval[0] <= result.modal_interval[1] <= X.max()
    elif name == "uu_test":
        assert result.unimodal == (result.model is not None)
        if result.unimodal:
            assert np.all(np.diff(np.r_[0, result.model.cdf(np.sort(X)), 1]) >= 0)
    elif name in MODES:
        check_modes(name, result, X)
    elif name == "UDMMNaiveBayes":
        np.testing.assert_allclose(result.predict_proba(X).sum(axis=1), 1)
    elif name in ("DipPursuit", "DipExt"):
        np.testing.assert_allclose(np.linalg.norm(result.components_, axis=1), 1)
    else:
        counts = np.ravel(result.n_clusters_)
        for labels, k in zip(result.labels_.reshape(n, len(counts)).T, counts, strict=True):
            assert set(labels) - {-1} == set(range(k))
        np.testing.assert_array_equal(result.predict(X), result.labels_)
    if name in ("AutoNR", "NrKMeans"):
        assert np.isfinite(result.code_length_)
    if name in ("DipEncoder", "DipDECK"):
        assert np.isfinite(result.transform(X)).all()


def check_modes(name, result, x):
    if name == "critical_bandwidth":
        assert 0 <= result <= 1.03 * (x.max() / 2 - x.min() / 2) + 1e-323
    elif name == "excess_mass":
        assert 0 <= result <= 0.5 + 1e-12
    elif name == "mode_test":
        assert 0 <= result.statistic < np.inf
        assert 0 < result.pvalue <= 1
    elif name == "locate_modes":
        turns = np.insert(result.modes, range(1, result.k), result.antimodes)
        assert np.isfinite(turns).all()
        assert np.all(turns[1:] >= turns[:-1])
        assert set(result.labels) <= set(range(result.k))
        np.testing.assert_array_equal(result.predict(x), result.labels)
    else:
        assert np.isfinite([result.slopes, result.errors, result.effective_sizes]).all()
        assert not result.signs[result.sparse].any()
        assert result.n_modes.max() <= len(x) / 5


def cases(examples):
    seeds = given(seed=st.integers(0, 2**32))
    return lambda test: settings(max_examples=examples)(seeds(test))


@every_method
@cases(40)
def test_the_result_is_valid(name, seed):
    X = hard_matrix(seed)
    if trace := run(name, X, seed, overrules=seed % 4):
        check_result(name, trace.result, X)


@every_method
@pytest.mark.parametrize("data", AWKWARD_MATRICES)
def test_the_result_is_valid_for_named_cases(name, data):
    X = AWKWARD_MATRICES[data]
    if trace := run(name, X, 0, overrules=0):
        check_result(name, trace.result, X)
        for step in trace[:: len(trace) // 8 + 1]:
            check_step(step)


@pytest.mark.parametrize(
    ("name", "seed"),
    [("UDMM", 26), ("UDMMNaiveBayes", 339), ("DipNSub", 33), ("SkinnyDip", 64), ("DipMeans", 331)],
)
def test_the_result_is_valid_at_the_ends_of_the_floating_point_range(name, seed):
    trace = run(name, X := hard_matrix(seed), seed, overrules=seed % 4)
    check_result(name, trace.result, X)
    for step in trace:
        check_step(step)


@pytest.mark.thorough
@every_method
@cases(1000)
def test_the_result_is_valid_in_many_more_cases(name, seed):
    if trace := run(name, X := hard_matrix(seed), seed, overrules=seed % 4):
        check_result(name, trace.result, X)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="only with NUMBA_BOUNDSCHECK=1")
def test_the_bounds_checks_are_live():
    with pytest.raises(IndexError):
        ks_uniform(np.arange(4.0), 0, 4)


@pytest.fixture(scope="module")
def in_the_browser(browser):
    with canvas(browser) as draw:
        yield draw


@pytest.mark.parametrize("name", slow_except(METHODS, "TailoredDip", "locate_modes", "DipMeans"))
@cases(12)
def test_every_question_can_be_asked_and_draws(name, seed):
    if trace := run(name, hard_matrix(seed), seed):
        asked = [*choose_questions(trace).items()]
        decisions = {step.kind: step for step in trace if step.decision}.values()
        asked += [(step.index, lesson_of(step).decision_question(step)) for step in decisions]
        for (index, question), reveal in itertools.product(asked, (False, True)):
            check_scene(lesson_of(trace[index]).scene(trace[index], View({}, {}, question, reveal)))
            assert np.isfinite([*question.solution.truth, question.solution.slack]).all()


@pytest.mark.slowest
@every_method
@cases(3)
def test_each_kind_of_step_draws_in_matplotlib(name, seed):
    for step in {step.kind: step for step in run(name, hard_matrix(seed), seed) or ()}.values():
        check_drawn(step)


@pytest.mark.thorough
@every_method
@cases(12)
def test_every_step_draws_in_both_renderers(name, in_the_browser, seed):
    for step in run(name, hard_matrix(seed), seed) or ():
        in_the_browser([check_step(step)])
        check_drawn(step)
