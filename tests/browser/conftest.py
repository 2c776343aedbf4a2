import pytest

from tests.browser.harness import LAPTOP

SETUP = """import numpy as np, dipkit as dk
faithful = dk.datasets.load_faithful(as_frame=True).data
x = faithful["waiting"]"""


@pytest.fixture(scope="module")
def shared_notebook(lab):
    with lab.notebook(SETUP, "", **LAPTOP, has_touch=True) as notebook:
        notebook.open_file_browser()
        yield notebook


@pytest.fixture
def laptop(shared_notebook):
    """JupyterLab as it opens on a small laptop. A module's tests `show` their widgets in turn."""
    shared_notebook.errors.clear()
    # Waiting for each motion to end would take most of the tests' time.
    shared_notebook.page.emulate_media(reduced_motion="reduce")
    yield shared_notebook
    assert not shared_notebook.errors
