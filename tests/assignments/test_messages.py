"""What a student is told when she goes wrong."""

import sys
import textwrap
import warnings
from itertools import islice

import numpy as np
import pytest
from scipy import stats

import dipkit as dk
from dipkit._marking import Assignment
from dipkit._marking.answers import CheckError, shown
from dipkit._marking.task import Random
from dipkit.exercises.marking import right_answers
from tests.assignments.course import (
    ASSIGNMENT_OF,
    EXAMPLE,
    NAMES,
    TASKS,
    checked,
    outcome,
    rules_of,
    solution,
    solutions,
    sources,
)

LABEL = sources("2-unidip")["label"]
RIGHT = solution("label", rules_of("label", EXAMPLE))


@pytest.fixture
def defined(tmp_path):
    def define(code, name="label"):
        (path := tmp_path / "cell.py").write_text(code, encoding="utf-8")
        variables = {"np": np, "dk": dk, "__name__": "__main__"}
        exec(compile(code, str(path), "exec"), variables)
        return variables[name]

    return define


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("(widest_first)", "(widest_first, 1)", "Badly formed answer. 3 is impossible"),
        ("    return labels", "            return labels", "Wrong answer."),
        (" & ", " | ", "Wrong answer."),
        ("return labels", "pass", "Badly formed answer. Your function returned None."),
        (
            "return labels",
            "return labels[1:]",
            "a length of 8, where the task asks for a length of 9",
        ),
        ("return labels", "return labels[:, None]", "It has the shape (9, 1)"),
        ("return labels", "return labels / 2", "is no whole number"),
        ("return labels", "return labels >= 0", "where numbers belong"),
        ("return labels", "return 'labels'", "where numbers belong"),
        ("return labels", "return [labels, 1]", "rows differ in length"),
        ("return labels", "return labels * np.nan", "nan is no finite number"),
    ],
)
def test_a_mistake_is_shown_with_its_input_and_both_answers(right, wrong, words, defined):
    assert right in LABEL
    function = defined(LABEL.replace(right, wrong))
    points, said = checked("label", function)
    assert points == 0
    assert words in said
    assert ("Wrong answer" in said) != ("Badly formed" in said)
    assert len(said.splitlines()) <= 12

    *lines, call = textwrap.dedent(said.split("Input:\n")[1].split("\n  Expected")[0]).splitlines()
    exec("\n".join(lines), variables := {"np": np})
    for title, label in [("Expected", RIGHT), ("Returned", function)]:
        assert f"{title}: {shown(eval(call, variables | {'label': label}))}\n" in said


@pytest.mark.parametrize(
    ("line", "error"),
    [("np.concatenate([x, 1])", "ValueError"), ("label(x, x)", "Recursion"), ("exit()", "Error")],
)
def test_an_error_names_her_line(line, error, defined):
    code = f"def label(x, intervals):\n    from sys import exit\n    return {line}\n"
    points, said = checked("label", defined(code))
    assert points == 0
    assert f"Error in label, at line 3 of its cell:\n      return {line}\n" in said
    assert error in said
    assert len(said.splitlines()) <= 14


@pytest.mark.parametrize("task", TASKS)
def test_no_answer_and_nonsense_earn_nothing(task, defined):
    blank = defined(sources(ASSIGNMENT_OF[task], "release")[task], task)
    assert "Not answered yet" in checked(task, blank)[1]
    assert "must be a function" in checked(task, 7)[1]
    assert "Keep the given `def` line" in checked(task, lambda *, extra: 0)[1]
    for value in [None, 0, "", {}, [], ([], []), (0, 0), [[0, 0]], np.zeros((0, 3)), 1j, [10**400]]:
        assert checked(task, lambda *_, value=value: value)[0] == 0


def test_a_fault_at_the_edges_costs_only_that_part(defined):
    points, said = checked(
        "label", defined(LABEL.replace("    widths =", "    x.sort(); widths ="))
    )
    assert points == 2
    assert said.startswith("✓ Sorted values among three intervals: 2 of 2.\n✗ Unsorted")


@pytest.mark.parametrize(("failures", "points"), [(0, 3), (1, 2.5), (5, 2.5), (6, 0)])
def test_a_slip_that_she_could_not_see_costs_half_a_point(failures, points):
    task = TASKS["label"]
    further = task.examples(solutions("2-unidip")["label"], task.parts[0], RIGHT.keywords, 10**6)
    unlucky = [task.parts[0].make(Random(seed))["x"] for seed, _ in islice(further, failures)]

    def label(x, intervals):
        slips = any(np.array_equal(x, other) for other in unlucky)
        return np.full(len(x), -1) if slips else RIGHT(x, intervals)

    assert checked("label", label)[0] == 3
    earned, said = checked("label", label, hidden=True)
    assert earned == points
    assert (f"It fails {failures} of 20 further inputs" in said) == (failures > 0)


def test_breaking_it_counts_only_beside_a_function_that_is_right():
    mine = Assignment("2-unidip", EXAMPLE)
    groups = solution("far_groups", rules_of("far_groups", EXAMPLE))
    for label, points in [(None, 0), (RIGHT, 3), (np.zeros_like, 0)]:
        outcome(mine.check, "label", label)
        earned, said = outcome(mine.check, "far_groups", groups)
        assert (earned, "These points count once" in said) == (points, not points)


def test_breaking_it_clumsily_earns_a_part():
    right = solution("bend", rules_of("bend", EXAMPLE))
    assert checked("bend", lambda v: 2 * right(v))[0] == 2


def test_printing_warning_and_other_containers_cost_nothing():
    def noisy(x, intervals):
        print("here", file=sys.stderr)
        warnings.warn("careful", stacklevel=1)
        dk.show("A step.", intervals=intervals)
        return (float(label) for label in RIGHT(x, intervals))

    assert checked("label", noisy, hidden=True)[0] == 3


@pytest.mark.parametrize("step", [1e-3, 1e-4, 1e-5, 1e-6, 1e-7])
def test_a_gradient_from_nudges_earns_nothing(step):
    def loss(x, a, b, c):
        z = np.log(x)
        dip = (abs((c - a) * (z[b] - z[a]) / (z[c] - z[a]) - (b - a)) + 1) / (2 * len(x))
        return np.sqrt(dip) + 0.2 * (2 * z[b] - z[a] - z[c]) ** 2

    def nudged(x, *ranks):
        nudges = step * np.eye(len(x))
        return [(loss(x + e, *ranks) - loss(x - e, *ranks)) / (2 * step) for e in nudges]

    points, said = checked("value_gradient", nudged)
    assert points == 0
    assert "It is close" in said


def test_a_shortcut_is_refused():
    points, said = checked("uniform_distance", lambda x: stats.kstest(x, "uniform").statistic)
    assert points == 0
    assert "uses SciPy in `" in said


@pytest.mark.parametrize("student", ["", "  ", None, 17])
def test_a_missing_id_is_asked_for(student):
    with pytest.raises(CheckError, match="between the quotes"):
        Assignment(NAMES[0], student)


def test_an_id_that_is_not_her_login_is_queried(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_USER", "Ada")
    assert "logged in" not in repr(Assignment(NAMES[0], "ada"))
    assert "logged in as 'ada'" in repr(Assignment(NAMES[0], "ada lovelace"))


def test_each_move_of_the_exercise_earns_its_share(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine, moves = Assignment(NAMES[0], "Ada"), right_answers("dip", "ada")
    points, said = outcome(mine.check_exercise)
    assert points == 0
    assert "dipkit-answers.json" in said
    widget = mine.exercise()
    for made, move in enumerate(moves, 1):
        widget.answer(move)
        assert outcome(mine.check_exercise)[0] == round(2 * made / len(moves), 2)
    assert outcome(Assignment(NAMES[0], "bob").check_exercise)[0] == 0
    (tmp_path / "dipkit-answers.json").write_text("{")
    assert "is damaged" in outcome(mine.check_exercise)[1]
