"""An exported page opens where it was left, and can be read on a phone."""

import pytest
from playwright.sync_api import expect

import dipkit as dk
from tests.browser.harness import Widget
from tests.browser.pages import assert_fits_a_phone, offline

pytestmark = pytest.mark.slowest

PHONE = {"viewport": {"width": 390, "height": 800}, "reduced_motion": "reduce"}
WAITING = dk.datasets.load_faithful(as_frame=True).data["waiting"]
VIEWS = dk.datasets.make_multiview(300, (3, 2), random_state=0)[0]
BLOBS = dk.datasets.make_multiview(300, (3,), n_noise_features=0, random_state=0)[0]
RUNS = {
    "TailoredDip": (dk.TailoredDip(assign_noise=True), WAITING),
    "UniSplit": (dk.UniSplit(), dk.datasets.make_mixture("D6", random_state=0)[0]),
    "excess_mass": (dk.excess_mass, WAITING),
    "AutoNR": (dk.AutoNR(n_init=3, random_state=0), VIEWS),
    "UniForCE": (dk.UniForCE(random_state=0), BLOBS),
}


def test_it_opens_at_her_step_with_her_zoom(laptop, browser, tmp_path):
    w = laptop.show("w = dk.explore(dk.TailoredDip(), x); w.index = 4; w")
    w.drag(w.root.locator(".dipkit-plot").first, (0.5, 0.5), (0.8, 0.5))
    with laptop.page.expect_download() as download:
        w.press("HTML")
    download.value.save_as(path := tmp_path / "run.html")
    with offline(browser, path) as page:
        opened = Widget(page.locator(".dipkit"))
        opened.expect_index(4)
        expect(opened.status).to_have_text(w.status.inner_text())
        expect(opened.root).to_contain_text("out of view")
        expect(page.get_by_text("Trust HTML")).to_have_count(0)
    with offline(browser, path, java_script_enabled=False) as page:
        expect(page.get_by_text("Trust HTML")).to_be_visible()


@pytest.mark.parametrize("name", RUNS)
def test_each_step_and_a_quizs_summary_can_be_read_on_a_phone(browser, tmp_path, name):
    path = dk.explore(*RUNS[name]).to_html(tmp_path / "run.html")
    with offline(browser, path, **PHONE) as page:
        w = Widget(page.locator(".dipkit"))
        w.press("All lines")
        while w.button("Next step").is_enabled():
            w.press("Next step")
            assert_fits_a_phone(w)
        w.root.get_by_label("Quiz me").check()
        w.press("Last step")
        while w.button("Hint").is_visible():
            assert_fits_a_phone(w)
            for slider in w.root.locator(".dipkit-answers input").all():
                slider.press("ArrowRight")
            w.root.locator(".dipkit-answers button").first.click()
            w.press("Next question")
        expect(w.root.get_by_role("group", name="Summary")).to_be_visible()
        assert_fits_a_phone(w)
