"""Questions on the pictures, the glossary and the layout, in JupyterLab and in exported pages."""

import contextlib

import pytest
from playwright.sync_api import expect

import dipkit as dk
from tests.browser.harness import Widget, pixel_of
from tests.browser.pages import assert_accessible, offline

START = "import dipkit as dk\nx = dk.datasets.load_faithful(as_frame=True).data['waiting']\n"
IN_ONE_NOTEBOOK = [pytest.mark.slow, pytest.mark.xdist_group("test_teaching")]


@pytest.fixture(params=[pytest.param("notebook", marks=IN_ONE_NOTEBOOK), "exported"])
def tailored(request, browser, faithful, tmp_path):
    """TailoredDip on Old Faithful, with a kernel and without."""
    with contextlib.ExitStack() as stack:
        if request.param == "notebook":
            laptop = request.getfixturevalue("laptop")
            yield laptop.page, laptop.show("dk.explore(dk.TailoredDip(assign_noise=True), x)")
        else:
            explorer = dk.explore(dk.TailoredDip(assign_noise=True), faithful["waiting"])
            page = stack.enter_context(offline(browser, explorer.to_html(tmp_path / "run.html")))
            yield page, Widget(page.locator(".dipkit"))


def test_a_whole_practice_by_mouse_and_keyboard(tailored):
    page, w = tailored
    w.root.get_by_label("Quiz me").check()
    w.settle()
    w.press("Last step")
    plot = w.root.locator(".dipkit-asked")
    page.mouse.move(*pixel_of(plot, 73))
    page.mouse.down()
    page.mouse.move(*pixel_of(plot, 87), steps=4)
    page.mouse.up()
    expect(w.root.locator(".dipkit-overlay text")).to_have_text(["your guess"])
    assert_accessible(page)
    w.press("Check")
    expect(w.root).to_contain_text("Correct: your guess is near enough. Score: 1 of 1.")
    expect(w.root.locator(".dipkit-overlay text")).to_have_text(["answer", "your guess"])

    w.press("Next question")
    page.keyboard.press("h")
    expect(w.root.locator(".dipkit-hint")).to_contain_text("where chance allows")
    w.settle()
    page.keyboard.press("y")
    expect(w.root).to_contain_text("Wrong: you said yes. Score: 1 of 1, and 0 of 1 with a hint.")
    first_missed = w.index
    w.press("Next question")
    while w.button("No").is_visible():
        w.press("No")
        w.press("Next question")

    asked = w.index
    w.root.get_by_role("slider", name="At").press("Home")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(w.root).to_contain_text("Wrong: your guess is too far off")
    assert w.index == asked
    w.press("Next question")
    summary = w.root.get_by_role("group", name="Summary")
    expect(summary).to_contain_text("the boundary")
    assert_accessible(page)
    summary.get_by_role("button").first.click()
    w.expect_index(first_missed)
    expect(w.root).to_contain_text("Wrong: you said yes.")


@pytest.mark.slow
def test_a_choice_is_made_by_a_click_on_the_picture_or_by_its_number(browser, tmp_path):
    X, _ = dk.datasets.make_multiview(600, (3, 2), n_noise_features=2, random_state=0)
    explorer = dk.explore(dk.NrKMeans([3, 2, 1], n_init=1, random_state=0), X, practice=True)
    path = explorer.to_html(tmp_path / "run.html")
    explorer._do(action="last")
    right = int(explorer._session.cursor.run.questions[explorer.index].solution.truth[0])
    with offline(browser, path) as page:
        w = Widget(page.locator(".dipkit"))
        w.press("Last step")
        box = w.root.locator(".dipkit-option circle").nth((right + 1) % 3).bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        expect(w.root).to_contain_text(f"Wrong: you chose “cluster {(right + 1) % 3}”.")
        expect(w.root.locator(".dipkit-guess, .dipkit-truth")).to_have_count(2)
        page.reload()
        w.press("Last step")
        page.keyboard.press(str(right + 1))
        expect(w.root).to_contain_text(f"Correct: you chose “cluster {right}”.")


def test_terms_are_explained_on_hover_and_focus_and_tabs_stay_chosen(tailored):
    page, w = tailored
    w.press("Next step")
    tip = w.root.get_by_role("tooltip")
    w.status.get_by_text("tube", exact=True).hover()
    expect(tip).to_contain_text("The band around the ECDF")
    w.root.locator("figcaption").get_by_text("best curve").hover()
    expect(tip).to_contain_text("stays closest to the ECDF")
    w.root.get_by_role("list").get_by_text("core").hover()
    expect(tip).to_contain_text("dense middle")
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()
    terms = w.root.locator(".dipkit-term")
    assert 0 < terms.count() <= 3
    terms.first.focus()
    expect(tip).to_have_text(terms.first.get_attribute("aria-description"))
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()
    w.root.get_by_role("tab", name="This step").press("ArrowRight")
    w.press("Next step")
    expect(w.root.get_by_role("img", name="Ranges")).to_contain_text("depth")


@pytest.mark.slow
def test_it_grows_with_a_large_screen_and_fits_a_narrow_one(browser, faithful, tmp_path):
    path = dk.explore(dk.TailoredDip(), faithful["waiting"]).to_html(tmp_path / "run.html")
    with offline(browser, path) as page:
        w, tick_heights = Widget(page.locator(".dipkit")), {}
        w.press("Next step")
        for width, height in ((600, 900), (1366, 768), (1920, 1080)):
            page.set_viewport_size({"width": width, "height": height})
            page.wait_for_timeout(300)
            assert w.root.evaluate("e => e.scrollWidth <= e.clientWidth")
            assert 0.7 * height < w.root.bounding_box()["height"] < height
            expect(w.line).to_be_visible()
            tick_heights[width] = w.root.locator(".dipkit-axes text").first.bounding_box()["height"]
        assert tick_heights[1920] > 1.15 * tick_heights[1366]


@pytest.mark.slow
def test_two_views_of_one_widget_play_at_one_speed(lab):
    cells = START + "w = dk.explore(dk.TailoredDip(), x)\nw", "w"
    record = "import time; times = []; w.observe(lambda _: times.append(time.monotonic()), 'index')"
    with lab.notebook(*cells) as notebook:
        first, second = notebook.widget(0), notebook.widget(1)
        notebook.python(f"{record}; w.speed = 2")
        first.button("Play").click()
        second.expect_index(6)
        # Each step waits for a view's timer, so a slow machine can only lengthen the pauses.
        pauses = notebook.python("print(*(b - a for a, b in zip(times, times[1:])))")
        assert min(map(float, pauses.split())) > 0.4
