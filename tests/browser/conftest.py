import contextlib
import os

import pytest

from tests.browser.harness import NoBrowserError, chromium, jupyterlab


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
