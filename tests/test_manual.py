"""The manual's examples run and give its figures, and its benchmark sections exist."""

import re
from pathlib import Path

import numpy as np
import pytest

import dipkit as dk
from benchmarks.__main__ import sections
from benchmarks.manual import write

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("docs/*.md")}
README = (ROOT / "README.md").read_text(encoding="utf-8")


def run_examples(page):
    names = {}
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page, re.DOTALL)):
        exec(compile(code, f"<example {number}>", "exec"), names)
    return names


def numbers_in(text):
    return set(re.findall(r"\d+(?:\.\d+)?", text))


def test_the_readme_gives_its_examples_results():
    names = run_examples(README)
    waiting = names["waiting"].to_numpy()
    test, found = dk.dip_test(waiting), dk.locate_modes(waiting)
    figures = {f"{test.statistic:.5f}", f"{test.pvalue:.4f}"}
    figures |= {f"{place:.1f}" for place in (*found.modes, *found.antimodes)}
    assert figures <= numbers_in(README)
    assert set(names["two_means"](waiting)) == {0, 1}


def test_the_worked_case_reports_its_result():
    page = PAGES["analysing.md"]
    names = run_examples(page)
    found, stricter = names["found"], dk.locate_modes(names["thickness"], alpha=0.01)
    quoted = " ".join(re.findall(r"^> (.*)", page, re.MULTILINE))
    places = np.r_[found.modes, found.mode_intervals.ravel(), found.antimodes, found.pvalues[1]]
    figures = {f"{place:.3f}" for place in places} | {*map(str, (found.n, *found.sizes))}
    assert figures <= numbers_in(quoted)
    assert (found.k, found.marginal, stricter.k) == (3, True, 2)


def test_the_widgets_examples_overrule_a_decision():
    assert run_examples(PAGES["widget.md"])["t"][1].decision.overruled


def test_the_files_example_saves_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("mine.csv", dk.datasets.make_heights(random_state=0), header="height", comments="")
    run_examples(PAGES["tables.md"])
    assert dk.read_table("mine-labelled.csv").columns == ["height", "cluster"]


def test_the_manual_stays_short():
    assert sum(len(page.split()) for page in PAGES.values()) < 18_000


def test_each_section_that_the_manual_names_exists():
    known = sections()
    modules = "|".join({name.partition(".")[0] for name in known})
    named = re.findall(
        rf"(?:`|<!-- )((?:{modules})\.(?!py`)\w+)(?:`| -->)", "".join(PAGES.values())
    )
    assert named
    assert set(named) <= set(known)
    assert (known["dip.reference"], known["dip.speed"]) == (True, False)


MEASURED = [{"n": 1, "a": 2, "b": 3}, {"n": 4, "a": 5, "b": 6}]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("| n | b |\n| --- | --- |\n| 4 | 0 |\n", "| n | b |\n| --- | --- |\n| 4 | 6 |\n"),
        ("", "| n | a | b |\n| --- | --- | --- |\n| 1 | 2 | 3 |\n| 4 | 5 | 6 |\n"),
    ],
)
def test_writing_renews_only_what_a_page_keeps(tmp_path, before, after):
    page, text = tmp_path / "page.md", "Above\n<!-- some.table -->\n{}<!-- end -->\nBelow\n"
    page.write_text(text.format(before))
    write("other.table", MEASURED[:1], tmp_path)
    write("some.table", MEASURED, tmp_path)
    assert page.read_text() == text.format(after)


def test_writing_refuses_to_lose_a_row(tmp_path):
    (tmp_path / "page.md").write_text("<!-- some.table -->\n| n |\n| --- |\n| 7 |\n<!-- end -->\n")
    with pytest.raises(ValueError, match=r"'7'.*not measured"):
        write("some.table", MEASURED, tmp_path)
