"""Each lesson, stepped through in the browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import assert_fits_a_laptop

pytestmark = pytest.mark.slowest

SETUP = """import dipkit as dk
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
letters, digits = dk.datasets.make_letters(300, random_state=0)[0], load_digits().data[:600]"""
SHORT = "pretrain_epochs=10, epochs=4, random_state=0), digits, image_shape=(8, 8)"
WAITING, PENGUINS = "dk.datasets.load_faithful().data[:, 1]", "dk.datasets.load_penguins()"
STAMPS = "dk.datasets.load_stamps().data"
D6 = "dk.datasets.make_mixture('D6', random_state=0)[0]"
BLOBS = "dk.datasets.make_multiview(600, (4,), n_noise_features=0, random_state=0)[0]"
VIEWS = "dk.datasets.make_multiview(600, random_state=0)[0]"

# The arguments of `explore`, something drawn on the way, and the last step's words.
LESSONS = {
    "dip_test": (f"dk.dip_test, {WAITING}", "against the height", "more than one mode"),
    "UniDip": (f"dk.UniDip(), {WAITING}", "tube", "Found 2 clusters"),
    "TailoredDip": (f"dk.TailoredDip(assign_noise=True), {WAITING}", "tube", "Found 2 clusters"),
    "UDMMNaiveBayes": (
        f"dk.UDMMNaiveBayes(), {PENGUINS}.data, {PENGUINS}.target",
        "The worst piece",
        "Fitted",
    ),
    "uu_test": ("dk.uu_test, dk.datasets.make_heights(random_state=0)", "strays", "are unimodal"),
    "UniSplit": (f"dk.UniSplit(), {D6}", "The worst piece", "Found 4 clusters"),
    "critical_bandwidth": (f"dk.critical_bandwidth, {STAMPS}, k=7", "mode tree", "0.0014836"),
    "excess_mass": (f"dk.excess_mass, {WAITING}", "water level", "twice the dip"),
    "mode_test": (f"dk.mode_test, {WAITING}, random_state=0", "rarer than α", "more than one"),
    "locate_modes": (f"dk.locate_modes, {STAMPS}", "p-values", "into 3 clusters"),
    "sizer": (f"dk.sizer, {WAITING}", "undecided", "any row has is 2"),
    "NrKMeans": (f"dk.NrKMeans([4, 3, 2, 1], random_state=0), {VIEWS}", "changed", "best run"),
    "DipEncoder": (f"dk.DipEncoder(10, {SHORT}", "threshold", "Training is over"),
    "DipDECK": (f"dk.DipDECK(15, {SHORT}", "Flat tube", "No pair has merged"),
    "DipPursuit": (
        "dk.DipPursuit(n_init=3, random_state=0), letters[:, 50:54]",
        "best turn",
        "search is over",
    ),
    "DipExt": (f"dk.DipExt(), {BLOBS}", "The new axis", "new feature"),
    "DipNSub": (f"dk.DipNSub(), {BLOBS}", "held out", "The result is 4 clusters"),
    "SkinnyDip": (f"dk.SkinnyDip(), {BLOBS}", "this box", "Every feature is done"),
    "DipMeans": (f"dk.DipMeans(random_state=0), {BLOBS}", "split viewers", "with 4 clusters"),
    "ProjectedDipMeans": (f"dk.ProjectedDipMeans(), {BLOBS}", "worst direction", "with 4 clusters"),
    "UniForCE": (f"dk.UniForCE(random_state=0), {BLOBS}", "The median sample", "has 4 trees"),
    "AutoNR": (f"dk.AutoNR(random_state=0), {VIEWS}", "won", "No further proposal"),
    "AutoNR on images": (
        "dk.AutoNR(n_init=3, random_state=0), PCA(10).fit_transform(letters), images=letters, "
        "image_shape=(9, 7, 3)",
        "New S2",
        "No further proposal",
    ),
}


@pytest.fixture
def notebook(laptop):
    laptop.python(SETUP)
    return laptop


def check_every_plot_zooms(widget):
    for plot in widget.root.locator(".dipkit-plot").all():
        before = plot.locator("> svg").inner_html()
        widget.drag(plot, (0.5, 0.3), (0.8, 0.35), steps=1)
        assert plot.locator("> svg").inner_html() != before, plot.locator("..").inner_text()
        widget.press("Reset zoom")


def check_it_fits_off_the_path(widget):
    """With the editing tools, then on an overruled branch too, and then in a quiz."""
    widget.press("Next decision")
    edit = widget.button("Edit points")
    if edit.is_visible() and edit.is_enabled():
        widget.press("Edit points")
        assert_fits_a_laptop(widget)
    if widget.button("Overrule").is_visible():
        for name in ("Overrule", "Last step", "Back to the algorithm's run"):
            widget.press(name)
            assert_fits_a_laptop(widget)
    widget.root.get_by_label("Quiz me").check()
    widget.press("Last step")
    assert_fits_a_laptop(widget)
    if widget.button("Hint").is_visible():
        widget.press("Hint")
        assert_fits_a_laptop(widget)
        for slider in widget.root.locator(".dipkit-answers input").all():
            slider.press("ArrowRight")
        widget.root.locator(".dipkit-answers button").first.click()
        expect(widget.root).to_contain_text("Score:")
        assert_fits_a_laptop(widget)


@pytest.mark.parametrize("name", LESSONS)
def test_steps_from_first_to_last_and_back_and_always_fits(notebook, name):
    arguments, drawn, last_words = LESSONS[name]
    widget = notebook.show(f"w = dk.explore({arguments}); w")
    first_words = widget.status.inner_text()
    widget.press("Next decision")
    expect(widget.root.locator(".dipkit-scene")).to_contain_text(drawn)
    expect(widget.line).to_have_count(1)
    check_every_plot_zooms(widget)
    widget.press("Last step")
    expect(widget.status).to_contain_text(last_words)
    one_of_each = notebook.python("print(*{s.kind: s.index for s in w.trace}.values())")
    for index in one_of_each.split():
        expect(widget.status).to_have_text(
            notebook.python(f"w.index = {index}; print(w.trace[{index}].text)")
        )
        expect(widget.root.locator("path[d*=NaN]")).to_have_count(0)
        assert_fits_a_laptop(widget)
    widget.press("First step")
    expect(widget.status).to_have_text(first_words)
    check_it_fits_off_the_path(widget)
    expect(widget.root.get_by_role("alert")).to_be_hidden()


def test_a_click_or_a_key_picks_a_point_or_a_pair(notebook):
    widget = notebook.show(f"w = dk.explore(dk.DipEncoder(10, {SHORT}); w")
    widget.press("Next decision")
    embedding = widget.root.get_by_role("img", name="The embedding")
    votes = widget.root.get_by_role("img", name="votes")
    before = votes.get_attribute("aria-label")
    first_dot = embedding.locator(".dipkit-points path").first.evaluate(
        "dots => { const { x, y } = dots.getPointAtLength(0); return { x, y }; }"
    )
    embedding.click(position=first_dot)
    expect(votes).not_to_have_attribute("aria-label", before)
    widget.root.get_by_role("tab", name="Pairs").click()
    matrix = widget.root.get_by_role("img", name="Dip of each pair")
    cell = matrix.locator(".dipkit-text text").last.bounding_box()
    notebook.page.mouse.click(cell["x"] + 3, cell["y"] + 3)
    expect(widget.root).to_contain_text("Clusters 8, 9")
    notebook.page.keyboard.press("ArrowUp")
    expect(widget.root).to_contain_text("Clusters 7, 9")
    let_go = widget.root.get_by_role("button", name="Let go of the")
    let_go.click()
    expect(let_go).to_be_hidden()
    expect(widget.root).not_to_contain_text("Clusters 7, 9")


def test_interrupting_the_kernel_leaves_training_usable(lab):
    cell = "w = dk.explore(dk.DipEncoder(10, epochs=100_000, pretrain_epochs=2), digits); w"
    with lab.notebook(SETUP, cell) as notebook:
        widget = notebook.widget()
        notebook.page.evaluate(
            """() => {
                const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                const future = kernel.requestExecute({ code: "print(flush=True); w.index = -1" });
                future.onIOPub = ({ content }) =>
                    content.text && setTimeout(() => kernel.interrupt(), 1500);
                return future.done.then(() => null);
            }"""
        )
        computed = int(notebook.python("print(w.trace.n_computed)"))
        assert computed > 10
        notebook.python(f"w.index = {computed - 1}")
        widget.press("Next decision")
        assert widget.index >= computed
        expect(widget.root.get_by_role("alert")).to_be_hidden()
