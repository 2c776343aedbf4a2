"""Data strategies and checks that several test modules share."""

import functools

import numpy as np
import pytest
from hypothesis import strategies as st

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.scene.encode import encode, encoded_panels
from dipkit.steps.estimator import UnivariateEstimator

SHAPES = {
    "uniform": lambda rng, n: rng.random(n),
    "normal": lambda rng, n: rng.normal(size=n),
    "modes": lambda rng, n: rng.normal(size=n) + 5 * rng.integers(3, size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "rounded": lambda rng, n: np.round(3 * rng.normal(size=n) + 12 * rng.integers(2, size=n)),
    "levels": lambda rng, n: rng.choice([0.0, 1.0, 5.0], n),
    "spiked": lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.6),
    "grid": lambda rng, n: np.arange(float(n)),
    "convex": lambda rng, n: np.sqrt(np.arange(n)),
}

#: Samples that must end with a sensible answer, in every one-dimensional method.
AWKWARD = {
    "one point": [3.0],
    "two points": [1, 2],
    "three points": [1, 2, 9],
    "constant": np.full(50, 7.0),
    "zeros": np.zeros(50),
    "1..n": np.arange(1, 501),
    "linspace": np.linspace(0.1, 0.7, 500),
    "tiny": dk.datasets.make_modes((0, 8), random_state=0)[0] * 1e-300,
    "huge": dk.datasets.make_modes((0, 8), random_state=0)[0] * 1e300,
    "largest": np.repeat([-1.7e308, 1.7e308], 20),
    "subnormal": np.arange(40) * 5e-324,
    "far outlier": np.r_[np.random.default_rng(0).normal(size=99), 1e300],
    "offset": 1e15 + np.repeat(np.arange(20.0), 5),
}

BAD_SAMPLES = [
    ([1, 2, np.nan, 4], "NaN"),
    ([1, 2, None, 4], "NaN"),
    (np.ma.masked_greater([1, 2, 3, 4], 3), "NaN"),
    ([1, 2, np.inf, 4], "infinity"),
    ([-np.inf, 2, 3, 4], "infinity"),
    ([], "empty"),
    (["1", "2", "3"], "text"),
    (np.array([1, "2"], object), "text"),
    ("hello", "text"),
    (np.arange(4).astype("M8[D]"), "dates"),
    ([1j, 2], "Complex"),
    (np.ones((5, 2)), "one-dimensional"),
    ([[1, 2], [3]], "different lengths"),
    (5.0, "single value"),
    ({"a": 1}, "not a real number"),
]


_BLOBS = np.random.default_rng(0).normal(size=(120, 3)) + 8 * np.eye(3)[np.arange(120) % 3]

#: Matrices that must end with a valid result or a clear error, in every method.
AWKWARD_MATRICES = {
    "constant": np.full((40, 3), 0.1),
    "a constant feature": np.c_[_BLOBS, np.full(120, 7.0)],
    "a duplicate feature": np.c_[_BLOBS, _BLOBS[:, 0]],
    "duplicate rows": np.tile(_BLOBS[:6], (20, 1)),
    "integers": _BLOBS.round().astype(int),
    "one feature": _BLOBS[:, :1],
    "three points": _BLOBS[:3],
    "more features than points": np.random.default_rng(0).normal(size=(12, 40)),
    "tiny": _BLOBS * 1e-300,
    "huge": _BLOBS * 1e300,
    "far outlier": np.r_[_BLOBS, [[1e12, 0, 0]]],
}

BAD_MATRICES = [
    ([[1, 2], [np.nan, 4], [5, 6]], "NaN"),
    ([[1, 2], [np.inf, 4], [5, 6]], "infinity"),
    (np.empty((0, 2)), "empty"),
    ([["a", "b"], ["c", "d"]], "text"),
    ([1, 2, 3], "Reshape"),
]


def slow_except(cases, *kept):
    """Cases for `parametrize`, of which `make test` runs only those that are `kept`."""
    assert all(case in cases for case in kept)
    return [pytest.param(case, marks=[pytest.mark.slow] * (case not in kept)) for case in cases]


@st.composite
def samples(draw, least=1, most=300, shapes=tuple(SHAPES)):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return SHAPES[draw(st.sampled_from(shapes))](rng, draw(st.integers(least, most)))


def same_values_in_other_forms(x):
    """Whole numbers `x`, as users might hold them."""
    import pandas as pd

    read_only = x.copy()
    read_only.flags.writeable = False
    return [
        x.tolist(),
        tuple(x.tolist()),
        x.astype(np.int16),
        x.astype(np.float32),
        x.astype(">f8"),
        x.astype(object),
        pd.Series(x, index=x[::-1]),
        pd.Series(x).astype("Int64"),
        pd.DataFrame({"a": x}),
        read_only,
        np.repeat(x, 2)[::2],
        x[:, None],
    ]


def check_step(step):
    """A step has words, a line of pseudo-code and a scene that the browser can draw."""
    lesson = lesson_of(step)
    assert 1 <= step.line <= len(lesson.code)
    assert step.text.endswith(".")
    assert not {"nan", "inf", "none"} & {word.strip(".,;:()") for word in step.text.split()}
    return check_scene(lesson.scene(step))


def check_scene(scene):
    tabs = encode(scene)
    for panel in encoded_panels(tabs):
        for axis in (panel["x"], panel["y"]):
            assert np.isfinite(axis["limits"]).all()
            assert axis["limits"][0] != axis["limits"][1]
        for mark in panel["marks"]:
            assert all(np.isfinite(np.frombuffer(b)).all() for b in mark["buffers"].values())
    return tabs


def check_drawn(shown):
    """matplotlib draws it. Packing the pixels into a PNG would add a quarter to the time."""
    assert np.frombuffer(dk.plot(shown).to_bytes("rgba"), np.uint8).min() < 128


def check_lesson(trace, most=80, draw=True):
    """Check a spread of steps, and draw one of each kind. Returns the kinds."""
    by_kind = {step.kind: step for step in trace}
    for step in [*trace[:: len(trace) // most + 1], *by_kind.values()]:
        check_step(step)
    for step in by_kind.values() if draw else ():
        check_drawn(step)
    return set(by_kind)


def overruled_at_random(method, X, seed, times=3, y=None):
    """A trace with up to `times` decisions overruled, one after the other."""
    rng, overrides = np.random.default_rng(seed), {}
    trace = dk.trace(method, X, y)
    for _ in range(times):
        later = [s for s in trace[max(overrides, default=-1) + 1 :] if s.decision]
        if later:
            step = later[rng.integers(len(later))]
            overrides[step.index] = not step.decision.answer
            trace = dk.trace(method, X, y, overrides=overrides)
    return trace


HOSTILE_NAMES = ["</script><img src=x onerror=window.hacked=1>", r"$\frac$"]


MODES = ("critical_bandwidth", "excess_mass", "mode_test", "locate_modes", "sizer")
FUNCTIONS = ("dip_test", "uu_test", *MODES)
ESTIMATORS = tuple(
    name for name in dk.__all__ if name[0].isupper() and name not in ("Sketchpad", "DipkitWarning")
)
METHODS = (*FUNCTIONS, *ESTIMATORS)
ONE_DIMENSIONAL = (
    *FUNCTIONS,
    *(name for name in ESTIMATORS if issubclass(getattr(dk, name), UnivariateEstimator)),
)


def quick(name, **params):
    """A public method, with those of these parameters that it has, and few epochs."""
    method = getattr(dk, name)
    if name in ("mode_test", "locate_modes"):
        return functools.partial(method, n_resamples=40, random_state=0)
    if name in FUNCTIONS:
        return method
    params = {"random_state": 0, "epochs": 3, "pretrain_epochs": 10, "n_clusters_init": 6} | params
    return method(**{k: v for k, v in params.items() if k in method().get_params()})


def arguments(name, X):
    """X as this method takes it, and three classes if it needs some."""
    X = np.asarray(X)
    y = np.arange(len(X)) % 3 if name == "UDMMNaiveBayes" else None
    return X[:, 0] if name in ONE_DIMENSIONAL else X, y


def small_run(name):
    """The trace of any public method, on data that it gets through quickly."""
    return dk.trace(quick(name), *arguments(name, _BLOBS))


def outcome(model):
    """All of a fitted estimator's public numbers."""
    names = (name for name in sorted(vars(model)) if name.endswith("_") and name[0] != "_")
    numbers = np.ndarray | int | float
    return {name: value for name in names if isinstance(value := getattr(model, name), numbers)}
