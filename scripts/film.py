"""Film the README's animation in real JupyterLab: python -m scripts.film"""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from tests.browser.harness import Widget, chromium, jupyterlab, place_in

CELL = """import dipkit as dk
x, _ = dk.datasets.make_modes((0, 7), sizes=(100, 100), random_state=0)
dk.explore(dk.TailoredDip(), x)"""
_READING, _MOVING = 2500, 140  # milliseconds for which a picture stays
# A screenshot has no pointer, so the page draws one.
_POINTER = """() => {
  const dot = document.body.appendChild(document.createElement("div"));
  dot.style = `position: fixed; z-index: 9999; width: 18px; height: 18px; margin: -9px;
    border-radius: 50%; background: #d6222299; pointer-events: none`;
  addEventListener("pointermove", (e) =>
    Object.assign(dot.style, { left: `${e.clientX}px`, top: `${e.clientY}px` }), true);
}"""


def scenes(widget: Widget) -> Iterator[int]:
    """Step to the result and back, then drag one bump onto the other. Yields each pause."""
    for button in ("Next decision", "Next decision", "Last step"):
        widget.press(button)
        yield _READING
    for button in ("First step", "Next decision", "Edit points"):
        widget.press(button)
    yield _READING // 2
    mouse = widget.root.page.mouse
    for start, end, pictures in ((0.95, 0.53, 6), (0.7, 0.42, 16)):
        mouse.move(*place_in(widget.canvas, (start, 0.15)))
        mouse.down()
        for share in np.linspace(start, end, pictures):
            mouse.move(*place_in(widget.canvas, (share, 0.15)))
            widget.settle()
            yield _MOVING
        mouse.up()
        widget.settle()
    yield 2 * _READING


def main() -> None:
    """Write docs/widget.gif."""
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
        lab.notebook(CELL, width=1200, height=650) as notebook,
    ):
        widget = notebook.widget()
        notebook.page.evaluate(_POINTER)
        shots = [(widget.root.screenshot(), pause) for pause in scenes(widget)]
    pictures = [Image.open(io.BytesIO(shot)).convert("RGB") for shot, _ in shots]
    first, *rest = (p.quantize(128, Image.Quantize.FASTOCTREE) for p in pictures)
    path = Path(__file__).parents[1] / "docs" / "widget.gif"
    first.save(path, save_all=True, append_images=rest, loop=0, duration=[p for _, p in shots])


if __name__ == "__main__":
    main()
