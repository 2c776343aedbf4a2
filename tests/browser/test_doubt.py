"""The warning that an answer depends on the ties, in the widget."""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import assert_fits_a_laptop

pytestmark = pytest.mark.slowest


def test_the_last_step_shows_it_and_still_fits(laptop):
    laptop.python(
        "import warnings, numpy as np, dipkit as dk\n"
        "warnings.simplefilter('ignore', dk.DipkitWarning)\n"
        "x = np.r_[np.random.default_rng(0).normal(60, 5, 500).round(), [99] * 90]"
    )
    widget = laptop.show("dk.explore(dk.TailoredDip(), x)")
    expect(widget.root).not_to_contain_text("The answer depends")
    widget.press("Last step")
    expect(widget.root).to_contain_text("The many rows at 99 were taken as real")
    assert_fits_a_laptop(widget)
