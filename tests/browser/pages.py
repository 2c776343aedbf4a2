"""Checks on a page, and opening a file with no network."""

import contextlib

from axe_playwright_python.sync_playwright import Axe

from tests.browser.harness import MAX_HEIGHT

_CUT_OFF = """(root) => {
    const outer = root.getBoundingClientRect();
    const sticksOut = (part) => {
        const { width, left, right, bottom } = part.getBoundingClientRect();
        return width && (left < outer.left || right > outer.right || bottom > outer.bottom);
    };
    const overflows = (part) =>
        part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1;
    const boxes = ".dipkit-frame, .dipkit-side, .dipkit-main, .dipkit-panel, .dipkit-title, p, li";
    const isWrapped = (line) => line.offsetHeight > 2 * parseFloat(getComputedStyle(line).fontSize);
    return [
        ...[root, ...root.querySelectorAll(boxes)].filter(overflows),
        ...[...root.querySelectorAll("button, select, input, p, figure")].filter(sticksOut),
        ...[...root.querySelectorAll(".dipkit-code li")].filter(isWrapped),
    ].map((part) => `${part.className || part.tagName}: ${part.textContent.slice(0, 60)}`);
}"""
_OVERPRINTED = """(root) => [...root.querySelectorAll(".dipkit-plot > svg")].flatMap((plot) => {
    const outer = plot.getBoundingClientRect();
    const labels = [...plot.querySelectorAll("text")]
        .map((text) => [text.textContent, text.getBoundingClientRect()])
        .filter(([text, box]) => text && box.right > outer.left && box.left < outer.right);
    // A text's box is taller than its letters.
    const meet = (a, b) =>
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    return labels.flatMap(([text, box], i) => [
        ...labels.slice(i + 1).filter(([, b]) => meet(box, b)).map(([b]) => `${text} on ${b}`),
        ...(box.left < outer.left - 2 || box.right > outer.right + 2 ? [`${text} is cut`] : []),
    ]);
})"""


def plot_sizes(widget):
    """The least width and the least height of a widget's plots."""
    sizes = widget.root.locator(".dipkit-plot").evaluate_all(
        "all => all.map((plot) => [plot.offsetWidth, plot.offsetHeight])"
    )
    return tuple(map(min, zip(*sizes, strict=True)))


def assert_fits_a_laptop(widget):
    words = widget.status.inner_text()
    assert widget.root.bounding_box()["height"] <= MAX_HEIGHT, words
    assert not (cut_off := widget.root.evaluate(_CUT_OFF)), (cut_off, words)
    assert plot_sizes(widget)[1] >= 55, words


def assert_fits_a_phone(widget):
    words, (width, height) = widget.status.inner_text(), plot_sizes(widget)
    assert widget.root.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), words
    assert not (cut_off := widget.root.evaluate(_CUT_OFF)), (cut_off, words)
    assert not (overprinted := widget.root.evaluate(_OVERPRINTED)), (overprinted, words)
    assert width >= 300, words
    assert height >= 140, words


def assert_accessible(page):
    found = Axe().run(page, context=".dipkit").response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert not [(v["id"], v["nodes"][0]["html"], v["nodes"][0]["failureSummary"]) for v in serious]


@contextlib.contextmanager
def offline(browser, path, **options):
    """Open a file with the network off. It may neither fail nor ask for anything."""
    with browser.new_context(offline=True, **options) as context:
        page, trouble = context.new_page(), []
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
        page.goto(path.as_uri())
        yield page
        assert not trouble
