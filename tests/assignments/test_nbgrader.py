"""A whole round as docs/instructors.md describes it, with the real nbgrader."""

import contextlib
import copy
import gzip
import html
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

from dipkit._marking import Assignment
from dipkit.exercises.marking import right_answers
from scripts.release_assignments import ASSIGNMENTS
from tests.assignments.course import (
    EXAMPLE,
    NAMES,
    PROJECT,
    TASKS_OF,
    copy_course,
    hand_in,
    marked_cells,
    read,
    sources,
    with_id,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("nbgrader")]
SECOND = NAMES[1]


def nbgrader(folder, *arguments, status=0):
    # nbgrader looks for its own helper programs on the PATH.
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    env = {**os.environ, "PATH": path, "JUPYTER_CONFIG_DIR": str(folder.parent / "config")}
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


def answered(notebook, answers):
    for key, cell in marked_cells(notebook).items():
        if cell.metadata.nbgrader.solution:
            cell.source = answers.get(key, cell.source)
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


def score(course, student, name):
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        return book.find_submission(name, student).code_score


def work(folder, typed, answers):
    """Fill in a fetched assignment, and do its exercise."""
    path = folder / f"{folder.name}.ipynb"
    nbformat.write(answered(with_id(nbformat.read(path, as_version=4), typed), answers), path)
    with contextlib.chdir(folder):
        mine = Assignment(folder.name, typed)
        widget = mine.exercise()
        for move in right_answers(TASKS_OF[folder.name][0], mine.student):
            widget.answer(move)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """After a round through the exchange. Each student has a home beside the course."""
    root = tmp_path_factory.mktemp("class")
    course = copy_course(root / "course")
    for folder in ("exchange", "config"):
        (root / folder).mkdir()
    (root / "config" / "nbgrader_config.py").write_text(
        f"c.Exchange.root = {str(root / 'exchange')!r}\nc.Exchange.cache = 'cache'\n"
        "c.CourseDirectory.course_id = 'dipkit'\n"
    )
    nbgrader(course, "generate_assignment", "*", "--force")
    nbgrader(course, "release_assignment", SECOND)

    worked = sources(SECOND)
    mistaken = {
        "label": "def label(x, intervals):\n    return 1 / 0",
        "mirror": worked["mirror"].replace(
            "np.diff(x).mean() / 2", "np.diff(x).mean() / 2 * (len(x) > 3)"
        ),
        "far_groups": "def far_groups(near):\n    return near",
    }
    own_words = {"explain": "In my own words."}
    for student, typed, answers in [
        ("slip", "Example", worked | own_words),
        ("copier", "copier", worked | own_words),
        ("careless-copier", EXAMPLE, worked | own_words),
        ("mistaken", EXAMPLE, mistaken),
    ]:
        (home := root / student).mkdir()
        nbgrader(home, "fetch_assignment", SECOND)
        work(home / SECOND, typed, answers)
        nbgrader(home, "submit", SECOND, f"--CourseDirectory.student_id={student}")
    nbgrader(course, "collect", SECOND)

    stopped = nbgrader(course, "autograde", SECOND, status=1)
    assert f"{SECOND},careless-copier,careless-copier" in stopped
    assert not (course / "autograded").exists()
    decisions = {"slip": EXAMPLE, "mistaken": EXAMPLE, "careless-copier": "careless-copier"}
    lines = [f"{SECOND},{student},{marked_as}\n" for student, marked_as in decisions.items()]
    (course / "variants.csv").write_text("".join(lines))

    for name in set(NAMES) - {SECOND}:
        work(hand_in(course, EXAMPLE, name, read(name, "release")).parent, EXAMPLE, sources(name))
    hand_in(course, EXAMPLE, PROJECT, answered(read(PROJECT, "release"), sources(PROJECT)))
    hand_in(course, "blank", SECOND, read(SECOND, "release"))
    nbgrader(course, "autograde", "*")
    nbgrader(course, "generate_feedback", SECOND)
    shutil.rmtree(course / "feedback" / "blank")  # hers did not come through the exchange
    nbgrader(course, "release_feedback", SECOND)
    return course


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_get_all_marks(name, course):
    student = "slip" if name == SECOND else EXAMPLE
    assert errors(course, student, name) == {}
    assert score(course, student, name) == 16


def test_a_copy_earns_the_exercise_at_most(course):
    found = [score(course, student, SECOND) for student in ("copier", "careless-copier", "blank")]
    assert found == [2, 0, 0]


def test_parts_earn_their_points(course):
    assert score(course, "mistaken", SECOND) == 2 + 3


@pytest.mark.parametrize("student", ["mistaken", "copier"])
def test_the_feedback_says_what_failed_and_holds_no_solution(student, course):
    home = course.parent / student
    nbgrader(home, "fetch_feedback", SECOND, f"--CourseDirectory.student_id={student}")
    (page,) = home.glob(f"{SECOND}/feedback/*/{SECOND}.html")
    markup = page.read_text(encoding="utf-8")
    text = " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())
    assert all(words in text for words in ["Expected:", "Returned:", "the heart of UniDip"])
    assert "most recent call last" not in text
    assert 'class="dipkit-still ' in markup

    def lines(*texts):
        return {" ".join(line.split()) for text in texts for line in text.splitlines()}

    hers = nbformat.read(home / SECOND / f"{SECOND}.ipynb", as_version=4)
    general = (ASSIGNMENTS / "source" / f"{SECOND}.py").read_text(encoding="utf-8")
    own = "\n".join(lines(*(cell.source for cell in hers.cells)))
    secret = lines(general, *sources(SECOND).values())
    secret = {line for line in secret if len(line) > 25 and line not in own}
    assert len(secret) > 40
    assert [line for line in secret if line in text] == []
    assert not re.search("Model answer|Rubric", text)
    assert not [*course.parent.glob("exchange/**/*.py"), *home.rglob("*.py")]


def test_a_duplicated_cell_is_named_before_it_is_scored(course):
    damaged = read(SECOND, "release")
    damaged.cells.insert(9, copy.deepcopy(damaged.cells[8]) | {"id": "copy"})
    path = hand_in(course, "damaged", SECOND, damaged)
    log = nbgrader(course, "autograde", SECOND, status=1)
    shutil.rmtree(path.parents[1])
    assert "The answer 'label'" in log
    assert "duplicated, in cells 9 and 10" in log
    assert not (course / "autograded" / "damaged").exists()


def test_the_project_runs_and_is_left_to_the_marker(course):
    assert errors(course, EXAMPLE, PROJECT) == {}
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        grades = book.find_submission_notebook(PROJECT, PROJECT, EXAMPLE).grades
        assert [(grade.needs_manual_grade, grade.max_score) for grade in grades] == [(True, 4)] * 5


@pytest.mark.parametrize("release", ["release1", "release2"])
def test_an_earlier_release_is_marked_in_its_own_course_folder(release, tmp_path):
    """earlier/ has the files of notebooks/assignments/ as each release had them."""
    packed = (Path(__file__).parent / "earlier" / f"{release}.json.gz").read_bytes()
    course = tmp_path / "course"
    for file, text in json.loads(gzip.decompress(packed)).items():
        (course / file).parent.mkdir(parents=True, exist_ok=True)
        (course / file).write_text(text, encoding="utf-8")
    names = [path.name for path in course.glob("source/[0-9]*")]
    for name in names:
        worked, handed_out = (
            nbformat.read(course / stage / name / f"{name}.ipynb", as_version=4)
            for stage in ("source", "release")
        )
        answers = {key: cell.source for key, cell in marked_cells(worked).items()}
        hand_in(course, "ada", name, answered(handed_out, answers))
    nbgrader(course, "generate_assignment", "*", "--force")
    nbgrader(course, "autograde", "*")
    assert len(names) >= 5
    for name in names:
        assert (errors(course, "ada", name), score(course, "ada", name)) == ({}, 16), name
