"""What students are handed."""

import inspect
import re

import nbformat
import pytest

from dipkit import _marking, cli
from scripts.release_assignments import ASSIGNMENTS, student_version
from tests.assignments.course import (
    NAMES,
    PROJECT,
    TASKS_OF,
    marked_cells,
    model_variables,
    points_of,
    read,
    sources,
)

ROOT = ASSIGNMENTS.parents[1]


def test_students_get_current_versions_without_solutions(tmp_path):
    cli.copy_tutorials(tmp_path)
    handed_out = sorted((tmp_path / "assignments").rglob("*.ipynb"))
    assert [path.stem for path in handed_out] == [*NAMES, PROJECT]
    for path in handed_out:
        current = student_version(ASSIGNMENTS / "source" / path.stem / path.name)
        assert nbformat.read(path, as_version=4) == current, "run: make assignments"
        assert not re.search(
            "### BEGIN|For the ID|Model answer|Rubric", path.read_text(encoding="utf-8")
        )


@pytest.mark.parametrize("name", [*NAMES, PROJECT])
def test_each_written_part_has_a_model_answer_and_a_rubric_that_stay_private(name):
    public = " ".join(cell.source for cell in read(name, "release").cells)
    public += " ".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    public = " ".join(public.split())
    written = [cell for cell in marked_cells(read(name)).values() if cell.cell_type == "markdown"]
    assert written
    for cell in written:
        assert re.fullmatch(r"\*\*Model answer.*\*\*Rubric.*", cell.source, re.DOTALL)
        words = cell.source.split()
        runs = (" ".join(words[i : i + 12]) for i in range(len(words) - 12))
        assert [run for run in runs if run in public] == []


@pytest.mark.parametrize("name", NAMES)
def test_no_solution_is_in_the_package_or_the_notebook(name):
    def lines(text):
        return {line.strip() for line in text.splitlines() if len(line.strip()) > 50}

    general = (ASSIGNMENTS / "source" / f"{name}.py").read_text(encoding="utf-8")
    worked = re.findall("BEGIN SOLUTION(.*?)END", "\n".join(sources(name).values()), re.DOTALL)
    public = [path.read_text(encoding="utf-8") for path in ROOT.glob("dipkit/_marking/**/*.py")]
    public += [cell.source for cell in read(name, "release").cells]
    assert len(worked) >= 4
    assert lines("\n".join([general, *worked])) & lines("\n".join(public)) == set()


def test_the_names_that_notebooks_import_stay():
    assert list(inspect.signature(_marking.unaided).parameters) == ["function", "allowed"]
    assert list(inspect.signature(_marking.Assignment).parameters) == ["name", "student"]


@pytest.mark.parametrize("name", NAMES)
def test_headings_cells_and_checks_agree_on_the_points(name):
    cells = read(name).cells
    stated = re.findall(r"^## .*\((\d) points\)", "\n".join(c.source for c in cells), re.MULTILINE)
    graded = [c.metadata.nbgrader for c in cells if c.metadata.get("nbgrader", {}).get("grade")]
    checks = [points_of(task.name) for task in TASKS_OF[name][1]]
    assert list(map(int, stated)) == [cell.points for cell in graded] == [2, *checks, 4]
    assert sum(checks) == 14


@pytest.mark.parametrize("name", [*NAMES, PROJECT])
def test_each_says_how_to_hand_it_in(name):
    last = read(name, "release").cells[-1].source
    assert all(words in last for words in (f"nbgrader submit {name}", f"{name}.ipynb", "Binder"))


@pytest.mark.parametrize("name", NAMES)
def test_her_own_function_steps_in_the_widget(name):
    cell = next(cell.source for cell in read(name).cells if "\ndk.explore(" in cell.source)
    call = cell.rpartition("\n")[2].replace("dk.explore", "dk.trace")
    steps = list(eval(call, model_variables(name)))
    assert steps[-1].kind == "done", steps[-1].text
    hers = {task.name for task in TASKS_OF[name][1]}
    assert hers & {function for step in steps for function, _ in step.record.where.functions}
