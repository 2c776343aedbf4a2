"""Each lesson, stepped through in the browser."""

import pytest
from playwright.sync_api import expect

SETUP = "import dipkit as dk, numpy as np"
D6 = "dk.datasets.make_mixture('D6', random_state=0)[0]"

# The arguments of `explore`, something drawn on the way, and the last step's words.
LESSONS = {
    "uu_test": ("dk.uu_test, dk.datasets.make_heights(random_state=0)", "KS band", "are unimodal"),
    "UniSplit": (f"dk.UniSplit(), {D6}", "KS band", "Found 4 clusters"),
}


@pytest.mark.parametrize("name", LESSONS)
def test_steps_from_first_to_last_and_back(lab, name):
    arguments, drawn, last_words = LESSONS[name]
    with lab.notebook(SETUP, f"w = dk.explore({arguments}); w") as notebook:
        widget = notebook.widget()
        first_words = widget.status.inner_text()
        widget.press("Next decision")
        expect(widget.root.locator(".dipkit-scene")).to_contain_text(drawn)
        expect(widget.line).to_have_count(1)
        widget.press("Last step")
        expect(widget.status).to_contain_text(last_words)
        one_of_each = notebook.python("print(*{s.kind: s.index for s in w.trace}.values())")
        for index in one_of_each.split():
            expect(widget.status).to_have_text(
                notebook.python(f"w.index = {index}; print(w.trace[{index}].text)")
            )
            expect(widget.root.locator("path[d*=NaN]")).to_have_count(0)
        widget.press("First step")
        expect(widget.status).to_have_text(first_words)
        expect(widget.root.get_by_role("alert")).to_be_hidden()
        assert not notebook.errors
