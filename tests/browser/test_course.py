"""Quiz, what-if, comparing and sharing, as a student meets them."""

import pytest
from playwright.sync_api import expect

import dipkit as dk
from tests.browser.harness import Widget
from tests.browser.pages import assert_accessible, assert_fits_a_laptop, offline
from tests.support import HOSTILE_NAMES

pytestmark = pytest.mark.slow

START = "import dipkit as dk\nx = dk.datasets.load_faithful(as_frame=True).data['waiting']\n"


def test_quiz_and_what_if_by_keyboard(lab):
    with lab.notebook(START + "w = dk.explore(dk.TailoredDip(), x, quiz=True)\nw") as notebook:
        w, keys = notebook.widget(), notebook.page.keyboard
        w.root.press("End")
        w.expect_index(1)
        expect(w.status).not_to_contain_text(", so ")
        expect(w.root.locator(".dipkit-ticks")).to_have_text("?")
        expect(w.button("Overrule")).to_be_hidden()
        assert_accessible(notebook.page)
        w.button("Yes").press("Enter")
        expect(w.root).to_contain_text("Correct: you said yes. Score: 1 of 1.")
        expect(w.status).to_contain_text(", so ")
        keys.press("End")
        expect(w.button("No")).to_be_visible()
        w.settle()
        keys.press("n")
        expect(w.root).to_contain_text("of 2.")
        assert notebook.python("print(w.score.answered)") == "2"

        w.root.get_by_label("Quiz me").press("Space")
        w.settle()
        notebook.python("w.index = 1")
        w.expect_index(1)
        w.button("Overrule").press("Enter")
        expect(w.status).to_contain_text("overruled")
        keys.press("End")
        expect(w.root).to_contain_text("own run finds 2 clusters, and this one 1 cluster")
        assert_accessible(notebook.page)
        w.button("Back to the algorithm's run").press("Enter")
        w.expect_index(1)
        expect(w.root.get_by_text("What if?")).to_be_hidden()
        expect(w.root).to_be_focused()
        assert not notebook.errors


def test_downloads_and_the_file_works_offline(lab, browser, tmp_path):
    name = HOSTILE_NAMES[0]
    with lab.notebook(START + f"dk.explore(dk.TailoredDip(), x.rename({name!r}))") as notebook:
        w = notebook.widget()
        starts = {
            "PNG": b"\x89PNG",
            "SVG": b"<?xml",
            "PDF": b"%PDF",
            "GIF": b"GIF",
            "HTML": b"<!doc",
        }
        for format, start in starts.items():
            with notebook.page.expect_download(timeout=120_000) as download:
                w.button(format).click()
            download.value.save_as(path := tmp_path / download.value.suggested_filename)
            assert path.read_bytes().startswith(start)
        w.press("Last step")
        last, verdict = w.index, w.status.inner_text()
    with offline(browser, path) as page:
        w = Widget(page.locator(".dipkit"))
        expect(w.root.get_by_text(name).first).to_be_visible()
        assert page.evaluate("window.hacked") is None
        w.root.get_by_label("Quiz me").check()
        w.press("Last step")
        w.expect_index(1)
        w.root.get_by_role("slider", name="From").press("Home")
        w.press("Check")
        expect(w.root).to_contain_text("Wrong: your guess is too far off. Score: 0 of 1.")
        assert_accessible(page)
        w.root.get_by_label("Quiz me").uncheck()
        w.root.get_by_label("Speed").select_option("5×")
        w.button("Play").click()
        w.expect_index(last)
        expect(w.status).to_have_text(verdict)


def test_a_page_exported_with_quiz_asks_yes_or_no_at_each_decision(browser, faithful, tmp_path):
    path = dk.explore(dk.TailoredDip(), faithful["waiting"], quiz=True).to_html(tmp_path / "q.html")
    with offline(browser, path) as page:
        w = Widget(page.locator(".dipkit"))
        w.press("Last step")
        w.expect_index(1)
        w.press("No")
        expect(w.root).to_contain_text("Wrong: you said no. Score: 0 of 1.")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_an_exported_page_is_accessible(browser, tmp_path, scheme):
    X, _ = dk.datasets.make_multiview(300, (3, 2), random_state=0)
    path = dk.explore(dk.AutoNR(random_state=0), X).to_html(tmp_path / "run.html")
    with offline(browser, path) as page:
        page.emulate_media(color_scheme=scheme)
        w = Widget(page.locator(".dipkit"))
        for _ in range(6):
            w.press("Next decision")
            assert_accessible(page)


def test_a_comparison_is_one_view_that_opens_each_run_and_returns(laptop):
    view = laptop.show("c = dk.compare([dk.UniDip(), dk.UniSplit(), dk.TailoredDip()], x); c")
    expect(view.status).to_contain_text("UniSplit() finds 1 cluster")
    assert_fits_a_laptop(view)
    assert_accessible(laptop.page)
    title = view.root.locator(".dipkit-title")
    for number, name in enumerate(["UniDip()", "UniSplit()", "TailoredDip()"]):
        view.button(name).click()
        expect(title).to_have_text(name)
        expect(laptop.page.locator(".dipkit")).to_have_count(1)
        expect(view.root).to_be_focused()
        laptop.page.keyboard.press("Home")
        view.expect_index(0)
        at_start = laptop.python("print(sum(each.index == 0 for each in c.explorers))")
        assert at_start == str(number + 1)
        assert_fits_a_laptop(view)
        view.button("All methods").click()
        expect(title).to_have_text("Comparison")

    view.button("TailoredDip()").click()
    view.type_value("alpha", "0.01")
    expect(title).to_have_text("TailoredDip(alpha=0.01)")
    assert_fits_a_laptop(view)
    view.button("All methods").click()
    expect(view.status).to_contain_text("TailoredDip(alpha=0.01) find 1 cluster")
    view.press("Edit points")
    view.press("Add")
    view.canvas.click()
    expect(view.note).to_contain_text("Added 1 point")
    assert laptop.python("print(*(len(each.data) for each in c.explorers))") == "273 273 273"
    assert_fits_a_laptop(view)


def test_a_comparison_in_two_dimensions_fits(laptop):
    methods = "[dk.DipMeans(random_state=0), dk.UniForCE(random_state=0), dk.SkinnyDip()]"
    view = laptop.show(f"dk.compare({methods}, faithful)")
    assert view.root.locator(".dipkit-plot").count() >= 3
    assert_fits_a_laptop(view)


def test_many_methods_with_long_names_fit(laptop):
    methods = "[dk.TailoredDip(alpha=i / 100, assign_noise=True) for i in range(1, 13)]"
    view = laptop.show(f"dk.compare({methods}, x)")
    assert_fits_a_laptop(view)
    name = "TailoredDip(alpha=0.03, assign_noise=True)"
    view.root.get_by_role("combobox", name="Step through").select_option(name)
    expect(view.root.locator(".dipkit-title")).to_have_text(name)
    assert_fits_a_laptop(view)


def test_a_summary_of_many_missed_questions_fits(laptop):
    w = laptop.show("""
X = np.random.default_rng(0).normal(size=(2000, 2))
w = dk.explore(dk.UniForCE(random_state=0), X, quiz=True)
for step in [step for step in w.trace if step.decision and not step.depth]:
    w.index = step.index
    w.answer(not step.decision.answer)
w.index = -1
w""")
    assert w.root.get_by_role("group", name="Summary").get_by_role("button").count() > 30
    assert_fits_a_laptop(w)
