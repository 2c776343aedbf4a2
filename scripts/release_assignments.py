"""Write what students get: notebooks without solutions, and the visible checks' right answers."""

import functools
import gzip
import itertools
import json
import runpy
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbgrader import preprocessors

from dipkit._marking import tasks
from dipkit._marking.answers import Answer, agree
from dipkit._marking.assignment import STORED
from dipkit._marking.task import Example, Function, Random

ASSIGNMENTS = Path(__file__).parents[1] / "notebooks" / "assignments"
STAGES = (preprocessors.LockCells, preprocessors.ClearSolutions, preprocessors.ComputeChecksums)
FEWEST_EXAMPLES = 16


def student_version(source: Path) -> nbformat.NotebookNode:
    """What nbgrader would hand out."""
    notebook = nbformat.read(source, as_version=4)
    for stage in STAGES:
        notebook, _ = stage().preprocess(notebook, {})
    return notebook


@functools.cache
def solutions(assignment: str) -> dict[str, Any]:
    """The functions that solve every variant, by name."""
    return runpy.run_path(str(ASSIGNMENTS / "source" / f"{assignment}.py"))


def visible_examples(task: Function, solution: Callable[..., Any]) -> list[list[list[Example]]]:
    """By variant and part. A solution to any other variant fails one of the first part's."""

    @functools.cache
    def answer(variant: int, seed: int) -> Answer:
        return task.solved(solution, task.parts[0].make(Random(seed)), task.variants[variant])

    found = []
    for variant, rules in enumerate(task.variants):
        first, *others = (task.examples(solution, part, rules) for part in task.parts)
        chosen, alike = [], set(range(len(task.variants))) - {variant}
        for seed, right in first:
            declined = {v for v in alike if np.isnan(answer(v, seed)[-1]).any()}
            still = declined | {v for v in alike if agree(answer(v, seed), right)}
            if len(chosen) < FEWEST_EXAMPLES or still != alike:
                chosen.append((seed, right))
            if not (alike := still) and len(chosen) >= FEWEST_EXAMPLES:
                break
        else:
            raise ValueError(f"{task.name}: nothing tells {rules} from {task.variants[min(alike)]}")
        found.append([chosen, *(list(itertools.islice(each, FEWEST_EXAMPLES)) for each in others)])
    return found


def _rounded(examples: Any, digits: int) -> Any:
    text = json.dumps(examples, default=np.ndarray.tolist)
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.{digits}g}"))


def store_examples(assignment: str) -> None:
    """Only as many digits as the checks need, which keeps the files small."""
    stored = {}
    for task in tasks.ASSIGNMENTS[assignment][1]:
        if isinstance(task, Function):
            examples = visible_examples(task, solutions(assignment)[task.name])
            stored[task.name] = _rounded(examples, 15 if task.is_derivative else 8)
    packed = gzip.compress(json.dumps(stored, separators=(",", ":")).encode(), mtime=0)
    (STORED / f"{assignment}.json.gz").write_bytes(packed)


if __name__ == "__main__":
    for source in ASSIGNMENTS.glob("source/*/*.ipynb"):
        target = ASSIGNMENTS / "release" / source.parent.name / source.name
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(student_version(source), target)
    for name in tasks.ASSIGNMENTS:
        store_examples(name)
