"""Every variant can be solved, and a solution to one is worth nothing for another."""

import hashlib
import inspect
import re
from collections import Counter
from collections.abc import Mapping

import pytest

import dipkit as dk
from dipkit._marking import Assignment
from dipkit._marking.task import Function
from dipkit._marking.tasks import uniforce
from tests.assignments.course import (
    ASSIGNMENT_OF,
    NAMES,
    TASKS,
    TASKS_OF,
    as_marked,
    checked,
    model_variables,
    outcome,
    points_of,
    rules_of,
    solution,
    students_of,
)

FUNCTIONS = [name for name, task in TASKS.items() if isinstance(task, Function)]


@pytest.mark.parametrize("name", NAMES)
def test_the_worked_notebook_earns_all(name):
    """Its functions follow the tasks' words, and share no code with the general solutions."""
    worked = model_variables(name)
    for task in TASKS_OF[name][1]:
        points, said = checked(task.name, worked[task.name], hidden=True)
        assert points == points_of(task.name), said


def earns_all(task, students):
    for student in students:
        points, said = checked(task, solution(task, rules_of(task, student)), student, hidden=True)
        assert points == points_of(task), f"{student}: {said} (run: make assignments?)"


@pytest.mark.parametrize("task", TASKS)
def test_a_right_answer_earns_all(task):
    earns_all(task, ["ada", "bob"])


@pytest.mark.thorough
@pytest.mark.parametrize("task", TASKS)
def test_a_right_answer_earns_all_in_every_variant(task):
    earns_all(task, students_of(task))


@pytest.mark.parametrize("task", TASKS)
def test_one_wrong_rule_fails_before_she_hands_in(task):
    own = rules_of(task, "ada")
    for slot, choices in TASKS[task].slots.items():
        for choice in [choice for choice in choices if choice != own[slot]][:2]:
            assert checked(task, solution(task, own | {slot: choice}), "ada")[0] == 0, choice


def copied_points(name, copier, classmate, adapts):
    """With the exercise right. To adapt is to put her own numbers in, at no cost and rightly."""
    mine, total = Assignment(name, copier), 2
    for task in TASKS_OF[name][1]:
        rules = dict(rules_of(task.name, classmate))
        for slot, own in rules_of(task.name, copier).items():
            is_number = not isinstance(task.slots[slot], Mapping) or isinstance(own, tuple)
            rules[slot] = own if adapts and is_number else rules[slot]
        total += outcome(mine.check, task.name, solution(task.name, rules))[0]
    return total


@pytest.mark.thorough
@pytest.mark.parametrize(("adapts", "share"), [(False, 0.93), (True, 0.8)])
@pytest.mark.parametrize("name", NAMES)
def test_a_copier_seldom_earns_more_than_the_exercise(name, adapts, share):
    """`-s` prints the figures of docs/instructors.md."""
    scores = Counter(copied_points(name, f"a{i}", f"b{i}", adapts) for i in range(500))
    print(f"\n{name}, {adapts=}: {sorted(scores.items())}")
    assert scores[2] >= share * 500


@pytest.mark.parametrize("task", FUNCTIONS)
def test_remembering_the_visible_answers_earns_nothing(task):
    right, remembered = solution(task, rules_of(task, "ada")), {}

    def key(values):
        return repr([value for value in values if not callable(value)])

    def learns(*values):
        remembered.setdefault(key(values), []).append(right(*values))
        return right(*values)

    def recalls(*values):
        return remembered[key(values)].pop(0)

    assert checked(task, learns, "ada")[0] == points_of(task)
    assert checked(task, recalls, "ada", hidden=True)[0] == 0


@pytest.mark.parametrize("task", TASKS)
def test_each_variant_has_its_own_words(task):
    texts = {TASKS[task].wording(rules) for rules in TASKS[task].variants}
    assert len(texts) == len(TASKS[task].variants) >= 96
    assert not any(re.search("<<|>>|^    ", text, re.MULTILINE) for text in texts)
    assert Assignment(ASSIGNMENT_OF[task], "ada").task(task) in texts


def test_an_id_keeps_its_rules_in_every_release():
    rules = repr([rules_of(task, student) for task in TASKS for student in ("ada", "s-17", "zoë")])
    assert hashlib.sha256(rules.encode()).hexdigest()[:12] == "f7d7a9d2789a"


def test_marking_goes_by_the_folder():
    assert as_marked(NAMES[0], "Ada", typed="bob").student == "ada"
    assert Assignment(NAMES[0], " Zoe\u0308  K ").student == "zoë k"


def test_no_mark_hangs_on_a_default_of_uniforce():
    settings = set(inspect.signature(dk.UniForCE).parameters) - {"n_jobs", "verbose"}
    assert {*uniforce.SETTINGS, "random_state"} == settings
