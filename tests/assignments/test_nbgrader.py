"""Marking a class as docs/instructors.md describes it, with the real nbgrader."""

import copy
import os
import subprocess
import sys

import nbformat
import pytest
from nbgrader.api import Gradebook

from tests.assignments.collection import answers_to
from tests.assignments.course import (
    NAMES,
    PROJECT,
    copy_course,
    hand_in,
    marked_cells,
    read,
    sources,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("nbgrader")]
FIRST = NAMES[0]


def nbgrader(course, *arguments, status=0):
    # nbgrader looks for its own helper programs on the PATH.
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    env = {**os.environ, "PATH": path, "JUPYTER_CONFIG_DIR": str(course / "config")}
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


def first_answers(name, *kinds):
    """For each task, the first answer of the last kind that has one."""
    return {a.task: a.cell for kind in kinds for a in answers_to(name)[::-1] if a.kind == kind}


def answered(name, answers):
    """The handed-out notebook, with these answers and otherwise the model ones."""
    notebook = read(name, "release")
    for key, cell in marked_cells(notebook).items():
        if cell.metadata.nbgrader.solution:
            cell.source = answers.get(key, sources(name)[key])
    return notebook


def errors(course, student, name):
    """The error in each cell that has one, by its nbgrader id if it has that."""
    marked = nbformat.read(course / "autograded" / student / name / f"{name}.ipynb", as_version=4)
    return {
        cell.metadata.get("nbgrader", {}).get("grade_id", cell.source): output.evalue
        for cell in marked.cells
        for output in cell.get("outputs", [])
        if output.output_type == "error"
    }


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """Marked, but for the student who duplicated a cell."""
    course = copy_course(tmp_path_factory.mktemp("course"))
    nbgrader(course, "generate_assignment", "*", "--force")
    for name in NAMES:
        hand_in(course, "right", name, answered(name, first_answers(name, "right")))
    hand_in(course, "right", PROJECT, answered(PROJECT, {}))
    hand_in(course, "hasty", FIRST, answered(FIRST, first_answers(FIRST, "wrong", "shortcut")))
    hand_in(course, "blank", FIRST, read(FIRST, "release"))
    damaged = answered(FIRST, {})
    damaged.cells.insert(7, copy.deepcopy(damaged.cells[6]) | {"id": "copy"})
    hand_in(course, "damaged", FIRST, damaged)
    nbgrader(course, "autograde", "*", "--CourseDirectory.student_id_exclude=damaged")
    return course


@pytest.fixture
def book(course):
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        yield book


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_get_all_marks(name, course, book):
    assert errors(course, "right", name) == {}
    right = book.find_submission(name, "right")
    assert (right.code_score, right.max_score, right.needs_manual_grade) == (16, 20, True)


def test_blanks_and_shortcuts_get_none(course, book):
    assert [book.find_submission(FIRST, student).score for student in ("blank", "hasty")] == [0, 0]
    for task, cell in first_answers(FIRST, "shortcut").items():
        quoted_line = errors(course, "hasty", FIRST)[f"{task}-test"].split("`")[1]
        assert quoted_line in cell


def test_the_feedback_page_shows_the_widgets_pictures(course):
    nbgrader(course, "generate_feedback", FIRST, "--CourseDirectory.student_id=right")
    page = (course / "feedback" / "right" / FIRST / f"{FIRST}.html").read_text(encoding="utf-8")
    assert 'class="dipkit-still ' in page


def test_a_duplicated_cell_is_named_before_it_is_scored(course, book):
    log = nbgrader(course, "autograde", FIRST, status=1)
    assert "The answer 'triangle'" in log
    assert "duplicated, in cells 7 and 8" in log
    assert {s.student.id for s in book.assignment_submissions(FIRST)} == {"right", "hasty", "blank"}


def test_the_project_runs_and_is_left_to_the_marker(course, book):
    assert errors(course, "right", PROJECT) == {}
    grades = book.find_submission_notebook(PROJECT, PROJECT, "right").grades
    assert [(grade.needs_manual_grade, grade.max_score) for grade in grades] == [(True, 4)] * 5
