"""What every tutorial must have, as far as a program can tell."""

import re

import nbformat

from scripts.glossary_page import START_PAGE
from scripts.site.tutorial_pages import ASSIGNMENTS
from tests.notebooks.prose import claims_of, numbers_in, prose_of, solutions_of

_EVERY = ("What you will learn", "What you need first", "Exercises", "Key points")
_METHOD = ("by hand", "in NumPy", "Choosing", "Where it fails")
_LONGEST_OPEN_CELL = 35
_MOST_WORDS_BEFORE_A_WIDGET = 400
_WIDGET_MARK = "▣"
_WIDGET = re.compile(r"\bdk\.(explore|compare|exercise|Sketchpad)\(")


def links_in(text):
    return re.findall(r"\]\(([^)\s]+)\)", text)


def units():
    """Each unit's tutorials in reading order, and its assignments, from the start page's map."""
    rows = [line.split("|") for line in re.findall(r"^\| \d+\. .*", prose_of(START_PAGE), re.M)]
    return [(links_in(row[3]), links_in(row[5])) for row in rows]


def next_after(name):
    order = [START_PAGE.name, *(tutorial for tutorials, _ in units() for tutorial in tutorials)]
    return order[order.index(name) + 1 :][:1]


def length_before(heading, path):
    """Words, displayed formulas, widgets and examples by hand, without the folded asides."""
    cells = nbformat.read(path, as_version=4).cells
    parts = (
        c.source if c.cell_type == "markdown" else _WIDGET_MARK * _shows_a_widget(c) for c in cells
    )
    text, found, _ = "\n".join(parts).partition(f"## {heading}\n")
    assert found, f"{path.name} has no heading {heading!r}"
    text = re.sub(r"<details>\s*<summary>(?!Answer).*?</details>", "", text, flags=re.DOTALL)
    text, formulas = re.subn(r"\$\$.*?\$\$", "", text, flags=re.DOTALL)
    words = sum(any(map(str.isalnum, word)) for word in text.split())
    return words, formulas, text.count(_WIDGET_MARK), len(re.findall(r"^## .* by hand", text, re.M))


def _shows_a_widget(cell):
    return cell.cell_type == "code" and bool(_WIDGET.search(cell.source))


def _teaches_a_method(path):
    return "primer" not in path.stem and int(path.stem[:2]) in (*range(2, 20), 23, 24)


def faults(path):
    cells, prose = nbformat.read(path, as_version=4).cells, prose_of(path)
    headings = " | ".join(re.findall(r"^##+ (.*)", prose, re.MULTILINE)).lower()
    for words in _EVERY + _METHOD * _teaches_a_method(path):
        if words.lower() not in headings:
            yield f"no heading has {words!r}"
    if (_teaches_a_method(path) or "primer" in path.stem) and "$$" not in prose:
        yield "no displayed formula"
    exercises = re.findall(r"^\*\*Exercise \d+", prose, re.MULTILINE)
    if not 2 <= len(exercises) == len(solutions_of(path)):
        yield "needs two or more exercises, each with a solution"
    for target in set(links_in(prose)) - set(ASSIGNMENTS):
        # `dipkit lab` hands out the notebooks alone, and the site names headings differently.
        if not (re.fullmatch(r"[\w-]+\.ipynb", target) and (path.parent / target).exists()):
            yield f"the link to {target} would break"
    for cell in cells:
        if cell.get("outputs"):
            yield "commit it without outputs"
        folded = "hide-input" in cell.metadata.get("tags", [])
        if folded != cell.metadata.get("jupyter", {}).get("source_hidden", False):
            yield f"{cell.id} must be folded both in JupyterLab and on the site"
        if folded and not cell.source.startswith("# "):
            yield f"{cell.id} is folded, so its first line must say what it does"
        if cell.cell_type == "code" and not folded and cell.source.count("\n") > _LONGEST_OPEN_CELL:
            yield f"{cell.id} is long: split it or fold it"
    if not (claims := claims_of(path)):
        yield "no claim is checked"
    for check in claims:
        if missing := check.numbers - numbers_in(prose):
            yield f"{check.__name__} checks numbers that it no longer gives: {sorted(missing)}"
        if check.exercise > len(exercises):
            yield f"{check.__name__} is about an exercise that it does not have"
    yield from _faults_of_the_opening(cells)
    yield from _faults_of_the_ending(path.name, cells[-1].source)


def _faults_of_the_ending(name, ending):
    if links_in(ending.partition("**Next:**")[2]) != next_after(name):
        yield f"by the start page's map, **Next:** must link to {next_after(name) or 'nothing'}"
    for tutorials, assignments in units():
        if name == tutorials[-1] and not set(assignments) <= set(links_in(ending)):
            yield f"it ends a unit, so its last cell must link to {assignments}"


def _faults_of_the_opening(cells):
    shows_a_widget = [_shows_a_widget(cell) for cell in cells]
    if not any(shows_a_widget):
        yield "no widget"
        return
    first = shows_a_widget.index(True)
    words = sum(len(cell.source.split()) for cell in cells[:first] if cell.cell_type == "markdown")
    if words > _MOST_WORDS_BEFORE_A_WIDGET:
        yield f"{words} words come before the first widget"
    if not any("**Try" in cell.source for cell in cells[first - 1 : first + 2]):
        yield "beside the first widget, nothing says what to **Try**"
