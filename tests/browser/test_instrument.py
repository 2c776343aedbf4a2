"""Change something, and the widget answers in place."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import place_in

pytestmark = pytest.mark.slow

TAILORED = "w = dk.explore(dk.TailoredDip(), x); w"


def test_a_slider_keeps_place_and_zoom_and_undo_takes_each_change_back(laptop):
    w, mouse, keys = laptop.show(TAILORED), laptop.page.mouse, laptop.page.keyboard
    w.press("Next step")
    plot, alpha = w.root.locator(".dipkit-plot").first, w.root.get_by_label("alpha, typed")
    ticks = plot.locator(".dipkit-axes text[text-anchor=middle]")
    whole = ticks.all_text_contents()
    w.drag(plot, (0.5, 0.5), (0.8, 0.5))
    zoomed = ticks.all_text_contents()
    assert zoomed != whole

    slider = w.root.get_by_role("slider", name="alpha")
    mouse.move(*place_in(slider, (0.6, 0.5)))
    mouse.down()
    mouse.move(*place_in(slider, (0.01, 0.5)), steps=8)
    expect(w.root).to_contain_text("▽ No")  # before she lets go
    mouse.up()
    w.settle()
    least = alpha.input_value()
    expect(w.note).to_contain_text(
        f"alpha 0.05 to {least}: this test no longer rejects, "
        "and the run ends with 1 cluster, not 2"
    )
    assert (w.index, ticks.all_text_contents()) == (1, zoomed)

    w.press("Undo")
    expect(alpha).to_have_value("0.05")
    assert ticks.all_text_contents() == zoomed
    keys.press("Control+z")
    expect(ticks).to_have_text(whole)
    keys.press("Control+Shift+Z")
    expect(ticks).to_have_text(zoomed)
    w.press("Redo")
    expect(alpha).to_have_value(least)
    expect(w.button("Redo")).to_be_disabled()
    assert laptop.python("print(w.params['alpha'])") == least


@pytest.mark.slowest
def test_a_mistyped_value_is_refused_and_changes_nothing(laptop):
    w = laptop.show(TAILORED)
    w.type_value("alpha", "7")
    expect(w.root.get_by_role("alert")).to_contain_text("alpha")
    expect(w.root.get_by_label("alpha, typed")).to_have_value("0.05")
    expect(w.button("Undo")).to_be_disabled()


# The page's clock is the test's, so the machine's speed does not count.
MOTION = """async (root) => {
    const frame = () => new Promise(requestAnimationFrame);
    const press = async (name) => {
        root.querySelector(`[aria-label="${name}"]`).click();
        while (root.dataset.busy === "true") await frame();
    };
    const after = async (milliseconds) => {
        now += milliseconds;
        await frame();
        await frame();
        return [root.dataset.index, Boolean(root.querySelector("[data-moving]"))].join(" ");
    };
    let now = performance.now();
    performance.now = () => now;
    try {
        await press("Next step");
        const seen = [await after(100)];
        await press("Previous step");
        await press("Next step");
        await press("Next step");
        return [...seen, await after(0), await after(200), await after(60)];
    } finally {
        delete performance.now;
    }
}"""


@pytest.mark.parametrize(("wish", "moves"), [("no-preference", "true"), ("reduce", "false")])
def test_marks_move_for_a_quarter_second_and_no_click_waits(laptop, wish, moves):
    laptop.page.emulate_media(reduced_motion=wish)
    w = laptop.show("w = dk.explore(dk.TailoredDip(), x); w.index = 1; w")
    assert w.root.evaluate(MOTION) == [f"2 {moves}", f"3 {moves}", f"3 {moves}", "3 false"]


def test_space_presses_the_focused_button_and_the_tab_stops_are_few(laptop):
    w, keys = laptop.show(TAILORED), laptop.page.keyboard
    w.button("Next step").press("Space")
    w.expect_index(1)
    w.settle()
    assert laptop.python("print(w.playing, w.index)") == "False 1"
    w.root.focus()
    stops = []
    for _ in range(12):
        keys.press("Tab")
        if not w.root.locator(":focus").count():
            break
        stops.append(w.root.locator(":focus").get_attribute("aria-label"))
    assert stops[0] == "Next step"
    assert "alpha" in stops
    assert len(stops) <= 9


@pytest.mark.slowest
def test_jupyterlabs_shortcuts_work_inside_a_widget_and_escape_leaves_it(lab):
    start = "import dipkit as dk; x = dk.datasets.load_faithful().data[:, 1]; runs = 0"
    with lab.notebook(start, f"runs += 1; {TAILORED}", "'last'") as notebook:
        w, page, keys = notebook.widget(), notebook.page, notebook.page.keyboard
        cells, active = page.locator(".jp-Cell"), page.locator(".jp-Cell.jp-mod-active")
        w.press("Next step")
        keys.press("Escape")
        expect(cells.nth(1)).to_be_focused()
        keys.press("ArrowDown")
        expect(active).to_contain_text("'last'")
        assert w.index == 1

        for runs, control in enumerate(["Next step", "alpha", "alpha, typed", "ties"], 2):
            w.root.get_by_label(control, exact=True).click()
            if control == "ties":
                keys.press("Escape")  # closes the menu
            w.settle()
            old = w.root.element_handle()
            keys.press("Shift+Enter")
            old.wait_for_element_state("hidden")
            w.expect_index(0)
            expect(active).to_contain_text("'last'")
            assert notebook.python("print(runs)") == str(runs)

        w.press("Next step")
        keys.press("Control+Shift+C")
        expect(page.locator(".jp-ModalCommandPalette")).to_be_visible()
        keys.press("Escape")
        w.press("Next step")
        keys.press("b")
        expect(cells).to_have_count(4)
        assert not notebook.errors
