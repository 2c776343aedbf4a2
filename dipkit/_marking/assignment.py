"""One student's assignment: her tasks, and the checks of her answers."""

import contextlib
import csv
import gzip
import itertools
import json
import os
import runpy
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import dipkit as dk
from dipkit._marking.answers import CheckError
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Task
from dipkit._marking.tasks import ASSIGNMENTS
from dipkit.exercises.dice import Dice

EXERCISE_POINTS = 2
#: The right answers to the visible checks, which `make assignments` writes.
STORED = Path(__file__).parent / "tasks" / "examples"
#: In the course's folder. Its rows are: assignment, student, the ID to mark her by.
DECISIONS = "variants.csv"
_FURTHER_CASES, _FIRST_HIDDEN_SEED = 20, 1_000_000
#: To fail this few of the further cases is a slip that she had no way to see, and costs little.
_FEW_FAILURES, _PRICE_OF_A_SLIP = 5, 0.5


def plain_id(text: str) -> str:
    """Capitals and stray spaces make no other variant."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def decided_id(course: Path, assignment: str, student: str) -> str | None:
    """The ID by which the instructor has chosen to mark this student, if any."""
    if not (path := course / DECISIONS).exists():
        return None
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    rows = [list(map(plain_id, row)) for row in csv.reader(lines) if len(row) == 3]
    return next((row[2] for row in rows[::-1] if row[:2] == [assignment, plain_id(student)]), None)


@cache
def _stored(assignment: str) -> dict[str, Any]:
    return json.loads(gzip.decompress((STORED / f"{assignment}.json.gz").read_bytes()))


class Text(str):
    """Markdown that a notebook renders."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        return str(self)


class Score(float):
    """As a cell's result, nbgrader reads its plain text as partial credit."""

    out_of = 0

    def _repr_html_(self) -> str:
        return f"<b>{self:g} of {self.out_of} points</b>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))  # whatever %precision says


class Verdict(NamedTuple):
    """What one part earns, and what is amiss with it."""

    points: float
    fault: str = ""


class Assignment:
    """The tasks of the student with this ID.

    While nbgrader marks, the ID is that of the folder, whatever the notebook says, and each
    function is also compared with the instructor's solution on further inputs.
    """

    def __init__(self, name: str, student: str) -> None:
        self.name, self._folder = name, Path.cwd()
        self._method, tasks = ASSIGNMENTS[name]
        self._tasks = {task.name: task for task in tasks}
        self._solutions: dict[str, Any] = {}
        self._function_points: dict[str, float] = {}
        if os.environ.get("NBGRADER_EXECUTION") == "autograde":
            # nbgrader runs the notebook in COURSE/autograded/STUDENT/ASSIGNMENT.
            course, owner = self._folder.parent.parent.parent, self._folder.parent.name
            student = decided_id(course, name, owner) or owner
            if not (path := course / "source" / f"{name}.py").exists():
                raise CheckError(f"Marking needs {path}. Copy it from dipkit's repository.")
            self._solutions = runpy.run_path(str(path))
        if not isinstance(student, str) or not plain_id(student):
            raise CheckError(
                'Put your ID between the quotes in the cell above, as in student = "s-17". '
                "Then run both cells again."
            )
        self.student = plain_id(student)

    def __repr__(self) -> str:
        text = f"These tasks are for the ID {self.student!r}. Hand in under the same ID."
        login = plain_id(os.environ.get("JUPYTERHUB_USER", self.student))
        if login != self.student and not self._solutions and "BINDER_REPO_URL" not in os.environ:
            text += f"\nYou are logged in as {login!r}. Is that not your ID? Settle this first."
        return text

    @property
    def seed(self) -> int:
        """For data of her own to look at."""
        return Dice(self.name, self.student).integer(0, 10**6)

    @property
    def data(self) -> Any:
        """The data of her "Break it"."""
        task = next(task for task in self._tasks.values() if isinstance(task, BreakIt))
        return task.data and task.data(task.variants[task.variant_of(self.student)])

    def task(self, name: str) -> Text:
        """What she is to do."""
        task = self._tasks[name]
        return Text(task.wording(task.variants[task.variant_of(self.student)]))

    def exercise(self) -> Any:
        """The widget in which she makes the method's moves."""
        try:
            return dk.exercise(self._method, variant=self.student)
        except ValueError as damage:
            raise CheckError(str(damage)) from None

    def check_exercise(self) -> Score:
        """Points for the share of her moves that are right."""
        from dipkit.exercises.marking import marks

        try:
            with contextlib.chdir(self._folder):
                moves = marks(self._method, self.student)
        except ValueError as damage:
            raise CheckError(str(damage)) from None
        report = f"{moves.count(True)} of {len(moves)} moves are right."
        if None in moves:
            report += (
                f" {moves.count(None)} have no answer for the ID {self.student!r} in "
                "dipkit-answers.json, where the widget saves them beside this notebook."
            )
        share = moves.count(True) / len(moves)
        return _score(round(EXERCISE_POINTS * share, 2), EXERCISE_POINTS, [report])

    def check(self, name: str, function: Any) -> Score:
        """Say how each part fares. No points at all is an error, which nbgrader scores 0."""
        task = self._tasks[name]
        with warnings.catch_warnings(action="ignore"):
            first = next(judged := self._verdicts(task, function))
            verdicts = [first, *judged] if first.points else [first]
        report = [*itertools.starmap(_told, itertools.zip_longest(task.parts, verdicts))]
        earned = sum(verdict.points for verdict in verdicts)
        if isinstance(task, Function):
            self._function_points[name] = earned
        elif earned and not any(self._function_points.values()):
            # Blind tries against the check's messages can get this far too.
            earned = 0
            report.append(
                "These points count once one of your functions in tasks 2 to 4 has earned any. "
                "Run its check, and then this one again."
            )
        return _score(earned, sum(part.points for part in task.parts), report)

    def _verdicts(self, task: Task, function: Any) -> Iterator[Verdict]:
        variant = task.variant_of(self.student)
        if isinstance(task, BreakIt):
            earned = task.verdicts(function, task.variants[variant])
        for number, part in enumerate(task.parts):
            try:
                if isinstance(task, Function):
                    for seed, answer in _stored(self.name)[task.name][variant][number]:
                        task.try_on(function, part, (seed, [np.array(a, float) for a in answer]))
                    yield self._further_verdict(task, part, function)
                else:
                    next(earned)
                    yield Verdict(part.points)
            except CheckError as fault:
                yield Verdict(0, str(fault))

    def _further_verdict(self, task: Function, part: Inputs, function: Any) -> Verdict:
        """Inputs that she has not seen tell a function from a list of the visible answers."""
        if not self._solutions:
            return Verdict(part.points)
        rules, faults = task.variants[task.variant_of(self.student)], []
        further = task.examples(self._solutions[task.name], part, rules, _FIRST_HIDDEN_SEED)
        for example in itertools.islice(further, _FURTHER_CASES):
            try:
                task.try_on(function, part, example)
            except CheckError as fault:
                faults.append(fault)
        if not faults:
            return Verdict(part.points)
        points = part.points - _PRICE_OF_A_SLIP if len(faults) <= _FEW_FAILURES else 0
        tally = f"It fails {len(faults)} of {_FURTHER_CASES} further inputs, such as this one."
        return Verdict(points, f"{tally}\n{faults[0]}")


def _told(part: Part | Inputs, verdict: Verdict | None) -> str:
    title = f"{part.title[0].upper()}{part.title[1:]}"
    if verdict is None:
        return f"- {title}: 0 of {part.points}, until the first part is right."
    tally = f"{title}: {verdict.points:g} of {part.points}."
    return f"✗ {tally}\n{textwrap.indent(verdict.fault, '  ')}" if verdict.fault else f"✓ {tally}"


def _score(earned: float, out_of: int, report: list[str]) -> Score:
    if not earned:
        raise CheckError("\n".join([*report, f"0 of {out_of} points"]))
    print(*report, sep="\n")
    score = Score(earned)
    score.out_of = out_of
    return score
