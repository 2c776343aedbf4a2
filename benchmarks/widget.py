"""The widget in real JupyterLab: latency, dragging, frame size and start-up."""

import tempfile
import time
from pathlib import Path

import numpy as np

import dipkit as dk
from benchmarks.tools import Rows, duration
from dipkit.widgets.packing import pack
from tests.browser.harness import Lab, Widget, chromium, jupyterlab, place_in
from tests.support import FUNCTIONS, ONE_DIMENSIONAL

_SETUP = """import dipkit as dk
from sklearn.datasets import make_blobs, make_circles
from sklearn.decomposition import PCA
make, seed = dk.datasets, {"random_state": 0}
letters, blobs = make.make_letters(2000, **seed)[0], make_blobs(900, centers=6, **seed)"""
_D20 = "make.make_mixture('D20', n_samples=10_000, **seed)[0]"
LESSONS = {
    "dip_test": ("dk.dip_test", _D20),
    "UniDip": ("dk.UniDip()", _D20),
    "TailoredDip": ("dk.TailoredDip(assign_noise=True)", _D20),
    "uu_test": ("dk.uu_test", _D20),
    "UniSplit": ("dk.UniSplit()", _D20),
    "UDMMNaiveBayes": ("dk.UDMMNaiveBayes()", "*blobs"),
    "NrKMeans": ("dk.NrKMeans([4, 3, 2, 1], **seed)", "make.make_multiview(1500, **seed)[0]"),
    "AutoNR": (
        "dk.AutoNR(**seed)",
        "PCA(10, **seed).fit_transform(letters), images=letters, image_shape=(9, 7, 3)",
    ),
    "DipPursuit": ("dk.DipPursuit(**seed)", "blobs[0]"),
    "DipExt": ("dk.DipExt(**seed)", "blobs[0]"),
    "DipNSub": ("dk.DipNSub(**seed)", "make.make_subspace_clusters(2100, **seed)[0]"),
    "SkinnyDip": ("dk.SkinnyDip()", "make.make_noisy_boxes(**seed)[0]"),
    "DipMeans": ("dk.DipMeans(**seed)", "blobs[0]"),
    "ProjectedDipMeans": ("dk.ProjectedDipMeans(**seed)", "blobs[0]"),
    "UniForCE": ("dk.UniForCE(**seed)", "make_circles(1200, noise=0.05, factor=0.45, **seed)[0]"),
    "critical_bandwidth": ("dk.critical_bandwidth", f"{_D20}, k=4"),
    "excess_mass": ("dk.excess_mass", _D20),
    "mode_test": ("dk.mode_test", f"{_D20}, **seed"),
    "locate_modes": ("dk.locate_modes", "make.load_stamps().data, **seed"),
    "sizer": ("dk.sizer", _D20),
}

# From the click until the frame after the one in which the new step was put on the page.
_CLICK_TO_PAINT = """async (root, name) => {
  const next = root.querySelector(`[aria-label='${name}']`);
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


# How many of the browser's frames showed new marks from the kernel, while the button was down.
_COUNT_REDRAWS = """(root) => {
  window.redraws = new Promise((done) => {
    let [count, began, isPending] = [0, 0, false];
    new MutationObserver((changes) => {
      if (!began || isPending || !changes.some((c) => c.target.matches("svg > svg"))) return;
      if (root.querySelector("[data-moving]")) return;  // a frame of a motion is no new run
      isPending = true;
      requestAnimationFrame(() => ([count, isPending] = [count + 1, false]));
    }).observe(root, { childList: true, subtree: true });
    root.addEventListener("pointerdown", () => (began = performance.now()), true);
    root.addEventListener("pointerup", () => done((1000 * count) / (performance.now() - began)));
  });
}"""
_PAGE = {"width": 1366, "height": 650}


def paint_times(
    widget: Widget, clicks: int, pause: float = 0.0, button: str = "Next step"
) -> list[float]:
    """Seconds from click to paint, for so many clicks or until the run ends."""
    times = []
    while len(times) < clicks and (seconds := widget.root.evaluate(_CLICK_TO_PAINT, button)):
        times.append(seconds)
        widget.settle()
        time.sleep(pause)
    return times


def latency() -> Rows:
    """Every lesson at laptop size, in detail and then in outline."""
    with tempfile.TemporaryDirectory() as home, chromium() as b, jupyterlab(b, home) as lab:
        for name, (method, data) in LESSONS.items():
            cell = f"w = dk.explore({method}, {data}, detail=True)\nw"
            with lab.notebook(_SETUP, cell, **_PAGE) as notebook:
                widget, times = notebook.widget(), []
                widget.root.scroll_into_view_if_needed()
                while len(times) < 60:
                    for detail, button in ((True, "Next step"), (False, "Next decision")):
                        notebook.python(f"w.index, w.detail = 0, {detail}")
                        widget.expect_index(0)
                        widget.settle()
                        times += paint_times(widget, 30, button=button)
            is_univariate = data == _D20
            yield {
                "lesson": name,
                "clicks": len(times),
                "median": duration(np.median(times)),
                "95th percentile": duration(np.quantile(times, 0.95)),
                "largest frame at n = 1,000,000": _largest_frame(method) if is_univariate else "",
            }


def dragging() -> Rows:
    """One of two bumps of 250 points is dragged onto the other and back."""
    bumps = "make.make_modes((0, 8), sizes=(250, 250), **seed)[0]"
    with tempfile.TemporaryDirectory() as home, chromium() as b, jupyterlab(b, home) as lab:
        for name in ONE_DIMENSIONAL:
            cell = f"dk.explore(dk.{name}{'()' * (name not in FUNCTIONS)}, {bumps}, edit=True)"
            with lab.notebook(_SETUP, cell, **_PAGE) as notebook:
                widget, row = notebook.widget(), dict[str, object](lesson=name)
                widget.root.scroll_into_view_if_needed()
                for place, button in (("first decision", "Next decision"), ("end", "Last step")):
                    widget.press(button)
                    rates = [_redraws_per_second(widget) for _ in range(3)]
                    row[f"redraws a second, at the {place}"] = f"{np.median(rates):.0f}"
            yield row


def _redraws_per_second(widget: Widget) -> float:
    page = widget.root.page
    widget.drag(widget.canvas, (0.97, 0.1), (0.53, 0.1))  # selects the right bump
    (left, y), (right, _) = (place_in(widget.canvas, (share, 0.5)) for share in (0.4, 0.7))
    widget.root.evaluate(_COUNT_REDRAWS)
    page.mouse.move(right, y)
    page.mouse.down()
    for x in np.r_[np.linspace(right, left, 25), np.linspace(left, right - 5, 25)]:
        page.mouse.move(x, y)  # which takes one of the browser's frames
    page.mouse.up()
    widget.settle()
    assert widget.note.inner_text().startswith("Moved 2")
    widget.press("Undo")
    widget.press("Undo")
    return page.evaluate("redraws")


def _largest_frame(method: str) -> str:
    x, _ = dk.datasets.make_mixture("D20", n_samples=10**6, random_state=0)
    widget, sizes = dk.explore(eval(method), x), []
    for index in range(0, len(widget.trace), len(widget.trace) // 60 + 1):
        widget.index = index
        sizes.append(sum(map(len, pack(widget._frame))))
    return f"{max(sizes) / 1000:.0f} kB"


def startup() -> Rows:
    """From running the cell, imports included, to the widget on the page."""
    for method in (LESSONS["dip_test"][0], LESSONS["TailoredDip"][0]):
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
