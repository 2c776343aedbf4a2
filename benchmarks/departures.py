"""What each departure from a paper costs: dipkit, and dipkit with that one departure undone."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.spatial.distance import pdist
from scipy.stats import norm
from sklearn.base import clone
from sklearn.datasets import load_digits, load_iris, load_wine
from sklearn.metrics import normalized_mutual_info_score as nmi
from sklearn.model_selection import KFold, RepeatedStratifiedKFold, cross_val_score
from sklearn.preprocessing import scale

import dipkit as dk
from benchmarks.tools import Rows, duration, load
from dipkit.intake.scaling import Scaling
from dipkit.methods.deep import base as deep_base
from dipkit.methods.deep import dipencoder
from dipkit.methods.nr import base, doubts, problem, proposals
from dipkit.methods.uu import bayes, estimators, mixture

Way = Callable[[], AbstractContextManager[Any]]
SEEDS = range(5)


def _each(ways: Mapping[str, Way]) -> Iterator[str]:
    """Each way's name while it is in force, and first dipkit's own."""
    for name, way in {"dipkit": nullcontext, **ways}.items():
        with way(), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield name


def _no_background(x: Any, *_: float) -> Any:
    return np.full(len(x), -np.inf)


def _last_gets_the_point(knots: Any) -> Any:
    return np.r_[knots[:-1], knots[-1] + 1.0]


UDMM_WAYS: dict[str, Way] = {
    "the last stretch gets the last point": partial(
        patch.object, mixture, "cumulative_counts", _last_gets_the_point
    ),
    "scores are those of `pdf`": partial(patch.object, estimators, "cauchy_logpdf", _no_background),
}


def udmm() -> Rows:
    """200 standard normal samples of 200 points, and five folds of 20 samples of 1000."""
    samples = np.random.default_rng(0).normal(size=(200, 200))
    larger = np.random.default_rng(1).normal(size=(20, 1000, 1))
    for name in _each(UDMM_WAYS):
        models = [dk.UDMM().fit(x) for x in samples]
        parts = [part for model in models for part in model.components_]
        slopes = [np.diff(part.weights / np.diff(part.knots)) for part in parts]
        valleys = sum(np.any((s[:-1] < -1e-9) & (s[1:] > 1e-9)) for s in slopes)
        grid = np.linspace(-4, 4, 801)
        distance = np.mean([np.abs(model.cdf(grid) - norm.cdf(grid)).max() for model in models])
        folds = [(x[a], x[b]) for x in larger for a, b in KFold(5).split(x)]
        scores = np.array([dk.UDMM().fit(train).score(test) for train, test in folds])
        yield {
            "way": name,
            "components with a second peak": f"{valleys} of {len(parts)}",
            "KS distance from the truth": f"{distance:.4f}",
            "folds that score -inf": f"{np.isinf(scores).sum()} of {len(scores)}",
            "mean score": f"{scores.mean():.3f}",
        }


@contextmanager
def _plain_densities() -> Iterator[None]:
    with BAYES_WAYS["no tails"](), BAYES_WAYS["no ramps"]():
        yield


@contextmanager
def _papers_densities() -> Iterator[None]:
    with _plain_densities(), BAYES_WAYS["no background"]():
        yield


BAYES_WAYS: dict[str, Way] = {
    "no tails": partial(patch.object, bayes, "with_tails", lambda _, knots: knots),
    "no ramps": partial(patch.object, bayes, "SoftMixture", lambda steep, _: steep),
    "no tails or ramps": _plain_densities,
    # A density of 1e-300 for 0, so that a point which every class vetoes still gets a class.
    "no background": partial(
        patch.object, bayes, "cauchy_logpdf", lambda x, *_: np.full(len(x), -690)
    ),
    "none of the three": _papers_densities,
}


def naive_bayes(data: Path) -> Rows:
    """Ten-fold accuracy, with the folds dealt five times, or for Banknote twice."""
    box = np.repeat([0, 1, 2], [100, 200, 100])
    corner, size = np.array([[0, 0], [4, 1], [7, 0]]), np.array([[4, 3], [3, 3], [1, 3]])
    penguins = dk.datasets.load_penguins()
    sets = {
        "Iris": load_iris(return_X_y=True),
        "penguins": (penguins.data, penguins.target),
        "Banknote": load(data, "banknote"),
        "rectangles": (
            corner[box] + size[box] * np.random.default_rng(0).random((400, 2)),
            box % 2,
        ),
    }
    for name in _each(BAYES_WAYS):
        row: dict[str, object] = {"way": name}
        for title, (X, y) in sets.items():
            repeats = 2 if len(X) > 1000 else 5
            folds = RepeatedStratifiedKFold(n_splits=10, n_repeats=repeats, random_state=0)
            row[title] = f"{cross_val_score(dk.UDMMNaiveBayes(), X, y, cv=folds).mean():.3f}"
        yield row


AUTONR_WAYS: dict[str, Way] = {
    "the exact diameter": partial(patch.object, base, "diameter_of", lambda X: pdist(X).max()),
    "outliers listed per subspace": partial(
        patch.object, problem, "saved_on_shared_outliers", lambda _: 0.0
    ),
    "trials run until no label changes": partial(patch.object, proposals, "_SETTLED", 10**18),
    "no charge for the axes": partial(patch.object, doubts, "axis_bits", lambda *_: 0.0),
}


def subspaces() -> Rows:
    """AutoNR's mean NMI over the true labellings, and how many runs have all counts right."""
    wine = load_wine()
    strays = partial(dk.datasets.make_multiview, 2000, n_outliers=60)
    cases: dict[str, Callable[..., Any]] = {
        "three views, 3% outliers": strays,
        "the same, of one scale": partial(strays, scale_ratio=1),
        "Wine": lambda **_: (scale(wine.data), wine.target),
    }
    for name in _each(AUTONR_WAYS):
        row: dict[str, object] = {"way": name}
        dk.AutoNR().fit(wine.data[:, :1])
        start = time.process_time()
        for title, make in cases.items():
            scores, right = [], 0
            for seed in SEEDS:
                X, y = make(random_state=seed)
                model = dk.AutoNR(random_state=seed).fit(X)
                scores.append(dk.metrics.best_match(y, model.labels_).mean())
                right += sorted(model.n_clusters_) == sorted(len({*c} - {-1}) for c in np.c_[y].T)
            row[title] = f"{np.mean(scores):.3f} ({right})"
        row["processor time"] = duration(time.process_time() - start)
        noise = (np.random.default_rng(seed).normal(size=(100, 30)) for seed in SEEDS)
        found = [len(dk.AutoNR(random_state=0).fit(X).n_clusters_) for X in noise]
        yield row | {"clusterings in noise": f"{np.mean(found):.1f}"}


@contextmanager
def _raw_pixels() -> Iterator[None]:
    with (
        patch.object(deep_base, "scaling_for", lambda X, _: Scaling(1, np.zeros(X.shape[1]), 1)),
        patch.object(dipencoder, "_UNCENTRED", 1),
    ):
        yield


def _one_mean(X: Any, _: Any) -> Scaling:
    return Scaling(1, np.full(X.shape[1], X.mean()), X.std())


DIPENCODER_WAYS: dict[str, Way] = {
    "reconstruction weighted with 4": partial(patch.object, dipencoder, "_UNCENTRED", 1),
    "raw pixels, weighted with 4": _raw_pixels,
}
DIPDECK_WAYS: dict[str, Way] = {
    "one mean for all pixels": partial(patch.object, deep_base, "scaling_for", _one_mean),
}


def _scores(models: list[Any], y: Any) -> dict[str, object]:
    scores = [nmi(y, model.labels_) for model in models]
    return {
        "NMI": f"{np.mean(scores):.3f} ± {np.std(scores):.3f}",
        "clusters": ", ".join(str(model.n_clusters_) for model in models),
    }


def deep() -> Rows:
    """The digits, three seeds. Ways that see the same inputs share their pretrained networks."""
    X, y = load_digits(return_X_y=True)
    for method, ways in ((dk.DipEncoder(10), DIPENCODER_WAYS), (dk.DipDECK(), DIPDECK_WAYS)):
        networks = [None] * 3
        for name in _each(ways):
            models = [
                clone(method)
                .set_params(random_state=seed, autoencoder=None if "pixels" in name else network)
                .fit(X)
                for seed, network in enumerate(networks)
            ]
            if name == "dipkit":
                networks = [model.pretrained_ for model in models]
            yield {"method": type(method).__name__, "way": name, **_scores(models, y)}


def small_network(data: Path) -> Rows:
    """Our defaults on Optdigits, three seeds, to set beside the papers' network there."""
    X, y = load(data, "optdigits")
    for make in (partial(dk.DipEncoder, 10), dk.DipDECK):
        models = [make(random_state=seed).fit(X) for seed in range(3)]
        yield {"method": type(models[0]).__name__, **_scores(models, y)}


def scaling() -> Rows:
    """DipDECK on tables as they were recorded, five seeds."""
    sets = {"penguins": dk.datasets.load_penguins(), "Wine": load_wine(), "Iris": load_iris()}
    for _ in _each({}):
        for title, table in sets.items():
            for standardize in (False, True):
                make = partial(dk.DipDECK, standardize=standardize)
                models = [make(random_state=seed).fit(table.data) for seed in SEEDS]
                yield {"data": title, "standardize": standardize, **_scores(models, table.target)}
