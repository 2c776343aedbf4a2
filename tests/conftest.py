import contextlib
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import dipkit as dk
from tests.browser.harness import NoBrowserError, chromium, jupyterlab

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before -m selects and xdist groups
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("slowest"):
            item.add_marker("slow")
        # Opening a notebook costs more than most tests in it, so only one process does it.
        if "shared_notebook" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(params=[False, pytest.param(True, marks=pytest.mark.slow)], ids=["told", "drawn"])
def draw(request):
    """Whether to draw with matplotlib too, which takes ten times as long as checking the scene."""
    return request.param


@pytest.fixture(scope="session")
def faithful():
    return dk.datasets.load_faithful(as_frame=True).data


@pytest.fixture(scope="session")
def browser():
    with contextlib.ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium())
        except NoBrowserError as error:
            (pytest.fail if os.environ.get("DIPKIT_REQUIRE_BROWSER") else pytest.skip)(str(error))
        yield launched


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as lab:
        yield lab
