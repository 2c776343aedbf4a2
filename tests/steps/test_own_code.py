"""Tracing code that is not dipkit's."""

import functools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from sklearn import cluster
from sklearn.mixture import GaussianMixture
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.steps.own import recorder
from tests import own_code
from tests.own_code import modes, two_means


@pytest.fixture
def x(faithful):
    return faithful["waiting"].to_numpy().copy()


def lit(step):
    return lesson_of(step).code_at(step).lines[step.line - 1].strip()


def test_outside_a_trace_nothing_happens():
    answer = np.array([1, 2])
    assert dk.show(None, labels="anything") is None
    assert dk.ask("Is it?", answer) is answer


def test_the_result_is_the_functions_own_and_its_lines_are_lit(x):
    run = dk.trace(two_means, x, rounds=1)
    np.testing.assert_array_equal(run.result, two_means(x, rounds=1))
    assert run.result.flags.writeable
    assert [step.kind for step in run] == ["start", "show", "ask", "done"]
    assert run[1].text == "Give each point to the nearer centre."
    assert [lit(step).split("(")[0] for step in run] == [
        *("def two_means", "dk.show", "if not dk.ask", "return labels")
    ]


def test_an_overruled_question_returns_the_other_answer(x):
    own = dk.trace(two_means, x)
    branch = dk.trace(two_means, x, overrides={2: False})
    np.testing.assert_array_equal(branch.result, two_means(x, rounds=1))
    assert len(branch) == 4 < len(own)
    assert branch[2].decision.overruled
    assert "you overruled" in branch[2].text


def test_what_is_shown_is_copied_and_her_data_are_safe(x):
    def in_place(x):
        labels = np.zeros(len(x), int)
        dk.show("Before.", labels=labels)
        x.sort()
        labels += x > 67
        dk.show("After.", labels=labels)
        return labels

    given, run = x.copy(), dk.trace(in_place, x)
    before, after = (step.record.state for step in run[1:3])
    assert not before.labels.any()
    np.testing.assert_array_equal(after.labels, after.data[:, 0] > 67)
    np.testing.assert_array_equal(run[-1].record.labels, given > 67)
    np.testing.assert_array_equal(x, given)


def test_helpers_and_recursion_are_listed_once(x):
    run = dk.trace(modes, dk.datasets.make_modes((0, 8, 16), random_state=0)[0])
    codes = [lesson_of(step).code_at(step) for step in run]
    assert [line for line in codes[0].lines if line.startswith("def")] == [
        *("def modes(x, alpha=0.05):", "def search(x, alpha):")
    ]
    assert all("dk.dip_test" in lit(step) for step in run[1:-1])
    assert {"modes › search", "modes › search ×2"} <= {code.calls for code in codes}


@pytest.mark.parametrize("test", [dk.dip_test, dk.uu_test, dk.mode_test])
@pytest.mark.parametrize("apart", [0, 10])
def test_her_tests_are_decisions_that_can_be_overruled(test, apart, rng):
    x = rng.normal(size=200) + apart * (np.arange(200) % 2)

    def verdict(x):
        result = test(x)
        return result.unimodal, getattr(result, "pvalue", float(result.unimodal)) >= 0.001

    run = dk.trace(verdict, x)
    assert (run[1].kind, run[1].decision.answer) == ("test", bool(apart))
    assert run.result[0] == (not apart)
    branch = run.branch({1: not apart})
    assert branch.result == (bool(apart), bool(apart))
    assert "you overruled" in branch[1].text


def test_tests_inside_dipkit_and_on_other_threads_are_no_steps(x):
    def quiet(x):
        dk.dip_test(np.c_[x, x], axis=0, ties="spread")
        dk.DipMeans(test=lambda v: dk.dip_test(v).pvalue, max_clusters=1).fit(x[:20, None])
        dk.trace(two_means, x)
        with ThreadPoolExecutor() as pool:
            pool.submit(two_means, x).result()

    assert [step.kind for step in dk.trace(quiet, x)] == ["start", "done"]


def test_an_error_keeps_the_steps_before_it(x):
    def broken(x):
        dk.show("So far, so good.")
        return np.concatenate([x, [[1]]])

    run = dk.trace(broken, x)
    assert [step.kind for step in run] == ["start", "show", "error"]
    assert lit(run[-1]).startswith("return np.concatenate")
    line = broken.__code__.co_firstlineno + 2
    assert run[-1].text.startswith(f"Line {line} of broken raised ValueError: all the input")
    with pytest.raises(ValueError, match="all the input"):
        _ = run.result


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"labels": [0, 1]}, "labels has length 2, but the data have 272 points"),
        ({"labels": np.ones((272, 2))}, "argmax"),
        ({"label": [0, 1]}, "Did you mean labels=?"),
        ({"centres": [0, 1]}, "Did you mean centers=?"),
        ({"centers": np.ones((2, 3))}, "shape (2, 3)"),
        ({"intervals": [1, 2, 3]}, "pairs"),
        ({"cuts": {3: 1}}, "feature 3"),
        ({"cuts": "a"}, "must be numbers"),
        ({"highlight": [272]}, "row 272"),
        ({"highlight": [True]}, "mask of length 1"),
        ({"edges": [(0.5, 1)]}, "row numbers"),
        ({"direction": [1, 0]}, "(1,)"),
        ({"curve": np.ones((3, 3))}, "a pair (x, y)"),
        ({"data": [1, np.nan]}, "NaN"),
    ],
)
def test_what_cannot_be_drawn_names_her_line_and_the_cause(x, parts, words):
    def showing(x):
        dk.show("Look.", **parts)

    last = dk.trace(showing, x)[-1]
    assert last.text.startswith(f"Line {showing.__code__.co_firstlineno + 1} of showing raised")
    assert words in last.text


def test_returned_labels_of_the_wrong_length_are_named(x):
    assert "271 labels, though the data have 272" in dk.trace(lambda x: x[1:] > 60, x)[-1].text


def spinning(x):
    while True:
        pass


def swallowing(x):
    while True:
        try:  # noqa: SIM105
            time.sleep(0.01)
        except:  # noqa: E722
            pass


@pytest.mark.parametrize("endless", [spinning, swallowing])
@pytest.mark.parametrize("on_a_thread", [False, True])
def test_an_endless_loop_is_stopped(x, endless, on_a_thread):
    threads, trace = threading.active_count(), functools.partial(dk.trace, time_limit=0.1)
    with ThreadPoolExecutor() as pool:
        run = pool.submit(trace, endless, x).result() if on_a_thread else trace(endless, x)
    assert "stopped, after 0.1 seconds" in run[-1].text
    assert threading.active_count() == threads
    with pytest.raises(TimeoutError, match="time_limit="):
        _ = run.result


def test_endless_steps_and_endless_recursion_are_stopped(x, monkeypatch):
    def chatty(x):
        while True:
            dk.show("Again.", labels=np.random.default_rng().integers(2, size=len(x)))

    def bottomless(x):
        return bottomless(x)

    assert "RecursionError" in dk.trace(bottomless, x)[-1].text
    assert "after 10,000 steps" in dk.trace(chatty, x, time_limit=60)[-1].text
    monkeypatch.setattr(recorder, "MAX_BYTES", 2**20)
    assert "after 1 MiB" in dk.trace(chatty, x)[-1].text


def test_code_without_source_still_steps(x):
    names = {"dk": dk}
    exec("def typed(x):\n    dk.show('Here.')\n    return 1 / 0", names)
    run = dk.trace(names["typed"], x)
    assert "source cannot be found" in lit(run[1])
    assert run[2].text.startswith("Line 3 of typed raised ZeroDivisionError")
    assert dk.trace(len, x).result == 272


def test_any_callable_takes_its_arguments_as_in_a_plain_call(x):
    missing = object()

    def plain(X, y=None, *, counts=1, default=missing, **more):
        return type(X), y, counts, default is missing, more

    class Callable:
        def __call__(self, x):
            return two_means(x)

    found = dk.trace(plain, pd.Series(x), [1], counts=2, extra=3).result
    assert found == (pd.Series, [1], 2, True, {"extra": 3})
    for method in (Callable(), functools.partial(two_means, rounds=9), lambda x: two_means(x)):
        assert dk.trace(method, x)[1].kind == "show"
    with pytest.raises(TypeError, match="unexpected keyword argument 'round'"):
        dk.trace(two_means, x, round=3)
    with pytest.raises(TypeError, match="missing a required argument: 'alpha'"):
        dk.trace(own_code.search, x)


def test_a_wrapper_around_a_test_of_ours_is_hers(x):
    @functools.wraps(dk.dip_test)
    def logged(x, **options):
        return dk.dip_test(np.log(x), ties="spread").statistic

    assert dk.trace(logged, x).result == logged(x)


CLUSTERERS = [
    cluster.KMeans(2, random_state=0),
    cluster.DBSCAN(2.0),
    cluster.HDBSCAN(copy=True),
    cluster.AgglomerativeClustering(),
    cluster.Birch(n_clusters=2),
    cluster.MeanShift(),
    GaussianMixture(2, random_state=0),
    make_pipeline(StandardScaler(), cluster.DBSCAN(0.3)),
]


@pytest.mark.parametrize("method", CLUSTERERS, ids=lambda method: type(method).__name__)
@pytest.mark.parametrize("columns", ["waiting", ["eruptions", "waiting"]])
def test_any_clusterer_shows_its_result(method, columns, faithful):
    X = faithful[columns]
    run = dk.trace(method, X)
    assert type(run.result) is type(method)
    assert run.result is not method
    labels = method.fit_predict(np.reshape(X.to_numpy(), (272, -1)))
    np.testing.assert_array_equal(run[-1].record.state.labels, labels)
    assert f"ends with {len(set(labels) - {-1})} cluster" in run[-1].text


def test_what_is_no_clusterer_or_has_a_bad_parameter_is_refused(x):
    with pytest.raises(TypeError, match="no fit_predict"):
        dk.trace(StandardScaler(), x)
    with pytest.raises(ValueError, match="eps"):
        dk.trace(cluster.DBSCAN(-1), x)


def test_a_subclass_runs_its_own_fit_and_a_namesake_gets_no_lesson_of_ours(x):
    class Plain(dk.UniDip):
        pass

    class Logged(dk.UniDip):
        def fit(self, X, y=None):
            dk.show("Take logarithms.", data=np.log(X))
            return super().fit(np.log(X))

    class UniDip(cluster.KMeans):
        pass

    assert len(dk.trace(Plain(), x)) == len(dk.trace(dk.UniDip(), x))
    run = dk.trace(Logged(), x)
    assert (run[1].text, run.result.intervals_.max() < 5) == ("Take logarithms.", True)
    assert dk.trace(UniDip(3), x)[-1].text == "UniDip ends with 3 clusters."


def test_a_step_with_only_numbers_keeps_the_picture(x):
    def counting(x):
        dk.show("Cut.", labels=x > 67, size=1)
        dk.ask("Again?", False, p=0.1)
        return np.ones((51, 2))

    _, first, second, last = dk.trace(counting, x)
    assert second.record.state.labels is first.record.state.labels
    assert second.record.state.numbers == {"p": 0.1}
    assert last.text == "counting returns an array of shape (51, 2)."
