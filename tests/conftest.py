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


@pytest.fixture
def rng():
    return np.random.default_rng(0)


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
