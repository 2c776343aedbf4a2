"""The widget in real JupyterLab: latency, frame size and start-up."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
from ipywidgets.widgets.widget import _remove_buffers

import dipkit as dk
from benchmarks.tools import Rows, duration
from tests.browser.harness import Lab, Widget, chromium, jupyterlab

METHODS = ["dk.dip_test", "dk.UniDip()", "dk.TailoredDip(assign_noise=True)"]

# From the click until the frame after the one in which the new step was put on the page.
_CLICK_TO_PAINT = """async (root) => {
  const next = root.querySelector("[aria-label='Next step']");
  if (next.getAttribute("aria-disabled") === "true") return null;
  const shown = new Promise((done) =>
    new MutationObserver((_, self) => { self.disconnect(); done(); })
      .observe(root, { attributeFilter: ["data-index"] }));
  const start = performance.now();
  next.click();
  await shown;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def paint_times(widget: Widget, clicks: int) -> list[float]:
    """Seconds from click to paint, for so many steps or until the run ends."""
    times = []
    while len(times) < clicks and (seconds := widget.root.evaluate(_CLICK_TO_PAINT)) is not None:
        times.append(seconds)
        widget.settle()
    return times


def latency() -> Rows:
    """Every step is computed afresh: each pass has new data."""
    with tempfile.TemporaryDirectory() as home, chromium() as b, jupyterlab(b, home) as lab:
        for method in METHODS:
            cells = [
                f"dk.explore({method}, dk.datasets.make_mixture("
                f"'D20', n_samples=10_000, random_state={seed})[0], detail=True)"
                for seed in range(6)
            ]
            with lab.notebook("import dipkit as dk", *cells) as notebook:
                notebook.widget(len(cells) - 1)
                times = []
                for widget in map(notebook.widget, range(len(cells))):
                    widget.root.scroll_into_view_if_needed()
                    times += paint_times(widget, 30)
            yield {
                "lesson": f"`{method}`",
                "clicks": len(times),
                "median": duration(np.median(times)),
                "95th percentile": duration(np.quantile(times, 0.95)),
                "largest frame at n = 1,000,000": f"{_largest_frame(method) / 1000:.0f} kB",
            }


def _largest_frame(method: str) -> int:
    x, _ = dk.datasets.make_mixture("D20", n_samples=10**6, random_state=0)
    widget, sizes = dk.explore(eval(method), x), []
    for index in range(0, len(widget.trace), len(widget.trace) // 200 + 1):
        widget.index = index
        state, paths, buffers = _remove_buffers(widget._frame)
        sizes.append(len(json.dumps([state, paths])) + sum(map(len, buffers)))
    return max(sizes)


def startup() -> Rows:
    """From running the cell, imports included, to the widget on the page."""
    for method in METHODS[::2]:
        cell = f"import dipkit as dk\ndk.explore({method}, dk.datasets.load_faithful().data[:, 1])"
        with tempfile.TemporaryDirectory() as home, chromium() as browser:
            env = {name: str(Path(home, name)) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
            with jupyterlab(browser, home, env=env) as lab:
                cold, *warm = (_seconds_to_widget(lab, cell) for _ in range(4))
        times = {"empty caches": duration(cold), "compiled, median of 3": duration(np.median(warm))}
        yield {"lesson": f"`{method}`", **times}


def _seconds_to_widget(lab: Lab, cell: str) -> float:
    with lab.notebook(cell) as notebook:
        start = time.perf_counter()
        notebook.page.wait_for_function("document.querySelector('.dipkit')", timeout=120_000)
        return time.perf_counter() - start
