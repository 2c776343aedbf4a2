"""Take the README's picture in real JupyterLab: python -m scripts.screenshot"""

import tempfile
from pathlib import Path

from tests.browser.harness import chromium, jupyterlab

CELL = """import dipkit as dk
waiting = dk.datasets.load_faithful(as_frame=True).data["waiting"]
dk.explore(dk.TailoredDip(), waiting)"""


def main() -> None:
    """Step to the test of whether the two clusters are one."""
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
        lab.notebook(CELL, width=1250, height=1300) as notebook,
    ):
        widget = notebook.widget()
        for _ in range(6):
            widget.press("Next decision")
        widget.root.screenshot(path=Path(__file__).parents[1] / "docs" / "widget.png")


if __name__ == "__main__":
    main()
