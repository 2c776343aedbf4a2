"""A user's own function: what `show` costs outside a trace, and how soon its widget opens."""

import inspect
import tempfile
import timeit
from typing import Any

import numpy as np

import dipkit as dk
from benchmarks.tools import Rows, duration, race
from tests.browser.harness import chromium, jupyterlab

# From running the cell until the frame after the one in which its widget was put on the page.
_RUN_TO_PAINT = """async () => {
  const before = document.querySelector(".dipkit");
  jupyterapp.shell.currentWidget.content.activeCellIndex = 1;
  const start = performance.now();
  jupyterapp.commands.execute("notebook:run-cell");
  const isNew = () => ![null, before].includes(document.querySelector(".dipkit"));
  while (!isNew()) {
    if (performance.now() - start > 20_000) throw new Error("No widget came.");
    await new Promise(requestAnimationFrame);
  }
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def creeping_k_means(X: Any, steps: int = 200) -> Any:
    """Three centres move a little of the way at each step."""
    centers = X[:3].copy()
    for step in range(steps):
        labels = ((X[:, None] - centers) ** 2).sum(axis=2).argmin(axis=1)
        centers += 0.02 * (np.array([X[labels == j].mean(axis=0) for j in range(3)]) - centers)
        dk.show("Move the centres.", labels=labels, centers=centers, step=step)
    return labels


def idle() -> Rows:
    """Beside a function that takes the same arguments and does nothing."""
    names = {"dk": dk, "x": np.zeros(1000), "nothing": lambda text, answer=None, **parts: None}
    for call in ('show("Text.", labels=x, centers=x)', 'ask("Question?", True)'):
        peer = f"nothing({call.partition('(')[2]}"
        rounds = [
            [timeit.timeit(code, number=200_000, globals=names) for code in (f"dk.{call}", peer)]
            for _ in range(7)
        ]
        ours, empty = np.median(rounds, axis=0) / 200_000
        yield {
            "outside a trace": f"`{call}`",
            "time": duration(ours),
            "an empty call": duration(empty),
        }


def opening() -> Rows:
    """200 steps on 1000 points. In JupyterLab, the median of nine runs of the cell."""
    samples = [np.random.default_rng(seed).normal(size=(1000, 2)) for seed in range(3)]
    plain, explored = race(samples, creeping_k_means, lambda X: dk.explore(creeping_k_means, X))
    setup = (
        "from typing import Any\nimport numpy as np, dipkit as dk\n"
        "X = np.random.default_rng(0).normal(size=(1000, 2))\n"
    ) + inspect.getsource(creeping_k_means)
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
        lab.notebook(setup, "dk.explore(creeping_k_means, X)", width=1366, height=650) as notebook,
    ):
        notebook.widget()
        times = []
        for _ in range(9):
            notebook.wait_for_kernel()
            notebook.page.wait_for_timeout(1500)
            times.append(notebook.page.evaluate(_RUN_TO_PAINT))
    yield {
        "the function alone": duration(plain),
        "`explore`": duration(explored),
        "in JupyterLab, until painted": duration(np.median(times)),
    }
