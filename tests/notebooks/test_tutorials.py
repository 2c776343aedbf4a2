import re
from itertools import chain

import nbformat
import pytest

from dipkit.cli import copy_tutorials
from scripts.glossary_page import START_PAGE, glossary
from scripts.site.running import ROOT, TUTORIALS, run
from scripts.site.tutorial_pages import ASSIGNMENTS
from tests.notebooks.outline import faults, length_before, links_in, next_after, units
from tests.notebooks.prose import CLAIMS, numbers_in, prose_of

CHAPTERS = [path for path in TUTORIALS if path != START_PAGE]
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)

CHECKS = """
import pathlib, sys
sys.path.insert(0, {root!r})
from tests import quizzing as _quizzing
from tests.notebooks import prose as _prose

_quizzing.assert_no_quiz_can_be_guessed()
_prose.hold(pathlib.Path({path!r}), globals())
"""


@each_chapter
def test_has_every_part(path):
    assert not list(faults(path))


def test_the_map_has_every_chapter_and_assignment_once():
    tutorials, assignments = (sorted(chain(*column)) for column in zip(*units(), strict=True))
    assert tutorials == sorted(path.name for path in CHAPTERS)
    assert assignments == sorted(ASSIGNMENTS)


def test_the_start_pages_links_lead_to_what_dipkit_lab_hands_out(tmp_path):
    copy_tutorials(tmp_path)
    prose = prose_of(START_PAGE)
    assert not [link for link in links_in(prose) if not (tmp_path / link).is_file()]
    assert links_in(prose.partition("**Next:**")[2])[:1] == next_after(START_PAGE.name)


def test_the_short_path_is_as_long_as_it_says():
    prose = prose_of(START_PAGE)
    rows = re.findall(r"^\| \[.*?\]\((.*?)\) \| (.*?) \| (.*) \|$", prose, re.MULTILINE)
    on_the_path, total = [name for name, _, _ in rows], 0
    assert on_the_path[0] == next_after(START_PAGE.name)[0]
    for name, heading, figures in rows:
        words, *counts, minutes = map(int, figures.split("|"))
        true_words, *true_counts = length_before(heading, START_PAGE.with_name(name))
        assert (words, counts) == (pytest.approx(true_words, rel=0.1), true_counts), name
        formulas, widgets, by_hand = counts
        assert minutes == round(words / 150 + formulas + 4 * widgets + 10 * by_hand), name
        total += minutes
        needs = prose_of(START_PAGE.with_name(name)).split("## What you need first")[1]
        assert set(links_in(needs.partition("## ")[0].partition("**Try")[0])) <= set(on_the_path)
    assert {"150", "4", "10", str(5 * round(total / 5))} <= numbers_in(prose)


def test_the_start_page_has_todays_glossary():
    last = nbformat.read(START_PAGE, as_version=4).cells[-1]
    assert last.source == glossary(level=2), "run: python -m scripts.glossary_page"


def test_no_claims_are_left_without_a_chapter():
    assert {path.stem for path in CLAIMS.glob("*.py")} == {path.stem for path in CHAPTERS}


@pytest.mark.slow
@each_chapter
def test_runs_and_does_what_it_says(path):
    notebook = run(path, CHECKS.format(root=str(ROOT), path=str(path)))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert any("image/png" in output.get("data", {}) for output in outputs)
