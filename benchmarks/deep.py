"""DipEncoder and DipDECK beside the papers and ClustPy."""

import contextlib
import io
import tempfile
import warnings
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, load_iris, load_wine
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from benchmarks.tools import Rows, duration, load, timed, versus
from benchmarks.widget import paint_times
from tests.browser.harness import chromium, jupyterlab


def _summary(name: str, X: Any, y: Any, models: list[Any], paper: str = "") -> dict[str, object]:
    scores, before = [nmi(y, model.fit_predict(X)) for model in models], []
    for model in models:
        embedding = model.pretrained_.network.encode(model.pretrained_.scaling.inward(X))
        before.append(nmi(y, KMeans(10, n_init=10, random_state=0).fit_predict(embedding)))
    return {
        "method": name,
        "NMI": f"{np.mean(scores):.3f} ± {np.std(scores):.3f}",
        **({"paper": paper} if paper else {}),
        "k-means after pretraining": f"{np.mean(before):.3f}",
        "clusters": ", ".join(str(model.n_clusters_) for model in models),
    }


def digits() -> Rows:
    """Defaults, five seeds."""
    X, y = load_digits(return_X_y=True)
    yield _summary("DipEncoder", X, y, [dk.DipEncoder(10, random_state=s) for s in range(5)])
    slow = [dk.DipEncoder(10, learning_rate=1e-4, random_state=s) for s in range(5)]
    yield _summary("DipEncoder, `learning_rate=1e-4`", X, y, slow)
    yield _summary("DipDECK", X, y, [dk.DipDECK(random_state=s) for s in range(5)])


def optdigits(data: Path) -> Rows:
    """The papers' settings, three seeds."""
    X, y = load(data, "optdigits")
    settings = [{"hidden_layer_sizes": (500, 500, 2000), "random_state": s} for s in range(3)]
    yield _summary(
        "DipEncoder",
        X,
        y,
        [dk.DipEncoder(10, learning_rate=1e-4, **s) for s in settings],
        "0.886 ± 0.03",
    )
    yield _summary("DipDECK", X, y, [dk.DipDECK(**s) for s in settings], "0.858 ± 0.02, k = 10.4")


def small_network(data: Path) -> Rows:
    """Our defaults on Optdigits, three seeds, to set beside the papers' network there."""
    X, y = load(data, "optdigits")
    yield _summary("DipEncoder", X, y, [dk.DipEncoder(10, random_state=s) for s in range(3)])
    yield _summary("DipDECK", X, y, [dk.DipDECK(random_state=s) for s in range(3)])


def scaling() -> Rows:
    """DipDECK on tables as they were recorded, five seeds."""
    tables = {"penguins": dk.datasets.load_penguins(), "Wine": load_wine(), "Iris": load_iris()}
    for (name, table), standardize in product(tables.items(), (False, True)):
        models = [dk.DipDECK(standardize=standardize, random_state=s) for s in range(5)]
        with warnings.catch_warnings(action="ignore"):
            scores = [nmi(table.target, model.fit_predict(table.data)) for model in models]
        yield {
            "data": name,
            "standardize": standardize,
            "NMI": f"{np.mean(scores):.3f} ± {np.std(scores):.3f}",
            "clusters": ", ".join(str(model.n_clusters_) for model in models),
        }


def _products(sizes: list[int], n: int, epochs: int) -> None:
    """Only the matrix products of so many epochs: one forwards and two backwards per layer."""
    batches = -(-n // 256)
    for a, b in pairwise([*sizes, *sizes[-2::-1]]):
        x, w, g = (
            np.ones(shape, np.float32) for shape in ((n // batches, a), (a, b), (n // batches, b))
        )
        for _ in range(epochs * batches):
            _ = x @ w, x.T @ g, g @ w.T


def _peer(name: str, sizes: list[int], seed: int, **params: Any) -> Any:
    from clustpy import deep  # imports PyTorch
    from clustpy.deep.neural_networks import FeedforwardAutoencoder

    network = FeedforwardAutoencoder(sizes, random_state=seed)
    shared = {"pretrain_epochs": 100, "embedding_size": sizes[-1], "random_state": seed}
    return getattr(deep, name)(neural_network=network, **shared, **params)


def speed() -> Rows:
    """The default network on the standardised digits: median times and mean NMI over seeds."""
    X, y = load_digits(return_X_y=True)
    X = ((X - X.mean()) / X.std()).astype(np.float32)
    dk.DipEncoder(2, pretrain_epochs=1, epochs=1).fit(X)
    for ours, n_seeds, params in (
        (dk.DipEncoder(10), 3, {"n_clusters": 10, "batch_size": 250, "clustering_epochs": 100}),
        (dk.DipDECK(), 7, {"n_clusters_init": 35, "batch_size": 256, "clustering_epochs": 50}),
    ):
        name, sizes = type(ours).__name__, [64, 256, 128, ours.embedding_size]
        times, scores, epochs = [], [], []
        for seed in range(n_seeds):
            both = ours.set_params(random_state=seed), _peer(name, sizes, seed, **params)
            last = dk.trace(ours, X)[-1].record.state
            epochs.append(len(last.errors) + len(last.losses))
            with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(None):
                times.append([timed(model.fit, X)[1] for model in both])
            scores.append([nmi(y, model.labels_) for model in both])
        usual = int(np.median(epochs))
        yield {
            "method": name,
            "seeds": n_seeds,
            **versus(*np.median(times, axis=0).tolist(), "ClustPy"),
            "our epochs": usual,
            "their matrix products alone": duration(timed(_products, sizes, len(X), usual)[1]),
            "NMI, dipkit and ClustPy": ", ".join(
                f"{own.mean():.3f} ± {own.std():.3f}" for own in np.transpose(scores)
            ),
        }


def widget() -> Rows:
    """Epoch steps on the digits in JupyterLab, and the kernel's peak memory after the whole run."""
    with tempfile.TemporaryDirectory() as home, chromium() as b, jupyterlab(b, home) as lab:
        for method in ("DipEncoder(10, random_state=0)", "DipDECK(random_state=0)"):
            cell = (
                "import dipkit as dk\nfrom sklearn.datasets import load_digits\n"
                f"dk.explore(dk.{method}, load_digits().data, image_shape=(8, 8))"
            )
            with lab.notebook(cell, width=1366, height=650) as notebook:
                shown = notebook.widget()
                pretraining = paint_times(shown, 60, pause=0.3)
                shown.press("Next decision")
                clustering, hurried = paint_times(shown, 60, pause=0.3), paint_times(shown, 30)
                shown.press("Last step")
                peak = notebook.python(
                    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
                )
            yield {
                "method": method.partition("(")[0],
                "pretraining, 95th percentile": duration(np.quantile(pretraining, 0.95)),
                "clustering, 95th percentile": duration(np.quantile(clustering, 0.95)),
                "with no pause": duration(np.quantile(hurried, 0.95)),
                "the kernel's peak memory": f"{int(peak) * 1024 / 1e6:.0f} MB",
            }
