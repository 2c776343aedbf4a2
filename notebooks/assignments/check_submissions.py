"""Name the faults for which nbgrader would abort, or score a student's work 0."""

import argparse
import ast
import codecs
import copy
import csv
import io
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.nbgraderformat.common import SchemaMismatchError

from dipkit._marking.assignment import DECISIONS, decided_id, plain_id
from dipkit._marking.tasks import ASSIGNMENTS
from dipkit.exercises.store import FILE_NAME as MOVES

COURSE = Path(__file__).parent
_ASK_AGAIN = "Ask for the .ipynb file as JupyterLab saves it."
_SAVE_AGAIN = "Save it as plain UTF-8 in a text editor, or ask for the .ipynb file again."
_ROLES = ("grade", "solution", "task")

Cell = dict[str, Any]


class UnreadableError(Exception):
    """A file is no notebook. The message says why, and what to do."""


def handed_out(assignment: str) -> Path:
    return COURSE / "release" / assignment / f"{assignment}.ipynb"


def read_cells(path: Path) -> list[Cell]:
    """A notebook's cells, if nbgrader could read it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"It cannot be opened: {error.strerror}. {_ASK_AGAIN}") from None
    if not data.strip():
        raise UnreadableError(f"The file is empty. {_ASK_AGAIN}")
    if data.startswith(codecs.BOM_UTF8):
        raise UnreadableError(f"The file starts with a byte-order mark. {_SAVE_AGAIN}")
    text = data.decode("utf-8", errors="replace")
    if "\0" in text or text.encode() != data:
        raise UnreadableError(f"The file is not UTF-8 text. {_SAVE_AGAIN}")
    try:
        notebook = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UnreadableError(
            f"The file is not JSON ({error}): it is cut short, or an export. {_ASK_AGAIN}"
        ) from None
    if not _is_notebook(notebook):
        raise UnreadableError(f"The file is JSON, but no notebook of format 4. {_ASK_AGAIN}")
    return notebook["cells"]


def _is_notebook(notebook: Any) -> bool:
    match notebook:
        case {"nbformat": 4, "metadata": dict(), "cells": list(cells)}:
            return all(map(_is_cell, cells))
    return False


def _is_cell(cell: Any) -> bool:
    match cell:
        case {"cell_type": str(), "metadata": dict(), "source": str() | list() as source}:
            return all(isinstance(line, str) for line in source)
    return False


def _id_of(cell: Cell) -> str | None:
    match cell["metadata"]:
        case {"nbgrader": {"grade_id": str(name)}}:
            return name
    return None


def _has_valid_metadata(cell: Cell) -> bool:
    node = nbformat.from_dict(copy.deepcopy(cell))
    try:
        MetadataValidator().validate_cell(node)
    except (ValidationError, SchemaMismatchError, AttributeError, TypeError):
        return False
    return True


def _titles(given: list[Cell]) -> dict[str, str]:
    """What to call each marked cell, so that one finds it on the page."""
    titles, heading = {}, ""
    for cell in given:
        if cell["cell_type"] == "markdown" and (text := "".join(cell["source"])).startswith("#"):
            heading = text.partition("\n")[0].lstrip("# ")
        if name := _id_of(cell):
            is_check, is_answer, _ = _roles(cell)
            role = "answer" if is_answer else "check" if is_check else "given cell"
            titles[name] = f"{role} '{name}' under \"{heading}\""
    return titles


def _cell_faults(cells: list[Cell], assignment: str) -> Iterator[str]:
    given = read_cells(handed_out(assignment))
    titles, fresh = _titles(given), handed_out(assignment).relative_to(COURSE)
    originals = {name: cell for cell in given if (name := _id_of(cell))}
    places = {name: [i for i, c in enumerate(cells, 1) if _id_of(c) == name] for name in titles}
    start_afresh = f"Paste the text of the student's answers into a copy of {fresh}."
    if not any(map(_id_of, cells)):
        yield f"No cell has nbgrader's metadata: an editor has stripped it. {start_afresh}"
        return
    foreign = {_id_of(cell) for cell in cells} - {None, *titles}
    if foreign and not all(places.values()):
        if "predict" in foreign:
            yield "It is from an earlier release. Mark it in a course folder of that release."
        else:
            yield f"It seems to be another assignment. Ask for {fresh.name}, or else: {start_afresh}"
        return

    for number, cell in enumerate(cells, 1):
        if "nbgrader" in cell["metadata"] and _id_of(cell) not in titles:
            yield (
                f"Cell {number} has nbgrader metadata that are not this assignment's. "
                "Move its text into a new cell, and delete it."
            )
    for name, numbers in places.items():
        title, original = titles[name], originals[name]
        restore = f"Copy that cell from {fresh} to its place"
        if original["metadata"]["nbgrader"]["solution"]:
            restore += ", and move the student's answer into it"
        if not numbers:
            yield f"The {title} was deleted, or has lost its metadata. {restore}."
        elif len(numbers) > 1:
            yield f"The {title} {_duplication(cells, numbers)}"
        elif (cell := cells[numbers[0] - 1])["cell_type"] != original["cell_type"]:
            yield (
                f"The {title}, cell {numbers[0]}, has become a {cell['cell_type']} cell. "
                f"Change it back to {original['cell_type']}."
            )
        elif not _has_valid_metadata(cell) or _roles(cell) != _roles(original):
            yield f"The {title}, cell {numbers[0]}, has altered metadata. {restore}. Delete this one."
    for answer, check in pairwise(places):
        at = min(places[answer], default=0)
        if check == f"{answer}-test" and max(places[check], default=at) < at:
            yield f"The {titles[check]} stands before its answer. Move it below cell {at}."


def _duplication(cells: list[Cell], numbers: list[int]) -> str:
    """JupyterLab refuses to delete a handed-out cell or its parts, but not a copy of it."""
    where = " and ".join(map(str, numbers))
    protected = [i for i in numbers if cells[i - 1]["metadata"].get("deletable") is False]
    if len(protected) > 1:
        return f"is split or duplicated, in cells {where}. Join them: Edit > Merge Selected Cells."
    return (
        f"is duplicated, in cells {where}. "
        f"Put the text to be marked into cell {(protected or numbers)[0]}, and delete the rest."
    )


def _roles(cell: Cell) -> list[bool]:
    return [cell["metadata"]["nbgrader"].get(role, False) for role in _ROLES]


def _typed_id(cells: list[Cell]) -> str | None:
    """What the notebook gives `student` before it sets the tasks, if that is plain text."""
    before = takewhile(lambda cell: _id_of(cell) != "setup", cells)
    code = "\n".join("".join(cell["source"]) for cell in before if cell["cell_type"] == "code")
    try:
        typed = ast.literal_eval(re.findall(r"^student\s*=\s*(.*)", code, re.MULTILINE)[-1])
    except (IndexError, ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
    return plain_id(typed) if isinstance(typed, str) else None


def _id_faults(path: Path, assignment: str) -> Iterator[str]:
    """She is marked on the tasks of her folder's name. Did she work on those?"""
    owner, typed = plain_id(path.parent.parent.name), _typed_id(read_cells(path))
    if typed is None:
        yield f'Its ID cannot be read. Put `student = "{owner}"` in a cell above the given ones.'
    elif typed not in ("", owner) and decided_id(COURSE, assignment, owner) is None:
        others = [
            other.name
            for other in sorted(path.parents[2].glob("[!.]*/"))
            if other != path.parents[1] and typed in (plain_id(other.name), _id_in(other, path))
        ]
        whose = f", as is the work or the folder of {others}" if others else ""
        yield (
            f"It is for the ID {typed!r}{whose}, but was handed in by {owner!r}. "
            f"Add one of these lines to {DECISIONS}:\n"
            f"    {_row(assignment, owner, typed)}    if it is a slip: mark the tasks that she saw\n"
            f"    {_row(assignment, owner, owner)}    if it is a copy: mark her own tasks"
        )


def _id_in(student: Path, like: Path) -> str | None:
    try:
        return _typed_id(read_cells(student / like.parent.name / like.name))
    except UnreadableError:
        return None


def _row(*fields: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow("".join(filter(str.isprintable, field)) for field in fields)
    return line.getvalue().strip()


def notebook_faults(path: Path, assignment: str) -> list[str]:
    """Each fault of one file, with its remedy. Cells are counted from 1, text cells included."""
    try:
        return list(_cell_faults(read_cells(path), assignment))
    except UnreadableError as error:
        return [str(error)]


def folder_faults(folder: Path, assignment: str) -> list[str]:
    """Each fault of one student's folder, under its path."""
    wanted = folder / f"{assignment}.ipynb"
    names = sorted(path.name for path in folder.glob("[!.]*"))
    if wanted.name not in names:
        return [f"{wanted}: It is missing. {_where_it_may_be(folder, names)}"]
    others = [name for name in names if name.endswith(".ipynb") and name != wanted.name]
    faults = [
        f"{name} lies beside it. Keep the one to be marked, under this name." for name in others
    ]
    faults += notebook_faults(wanted, assignment)
    if not faults and assignment in ASSIGNMENTS:
        faults += _id_faults(wanted, assignment)
    return [f"{wanted}: {fault}" for fault in faults]


def remarks(folders: Sequence[Path], assignment: str) -> Iterator[str]:
    """What is worth a look, but does not stop marking."""
    if assignment not in ASSIGNMENTS:
        return
    for folder in folders:
        if not (folder / MOVES).exists():
            yield f"{folder / MOVES} is missing, so task 1 will get 0. Ask for it, under this name."
    owners = [folder.parent.name for folder in folders]
    for task in ASSIGNMENTS[assignment][1]:
        sharing = defaultdict(list)
        for owner in owners:
            marked_as = decided_id(COURSE, assignment, owner) or plain_id(owner)
            sharing[task.variant_of(marked_as)].append(owner)
        for group in sharing.values():
            if len(group) > 1:
                yield f"{' and '.join(group)} have the same rules for {task.name}: compare their code."


def _where_it_may_be(folder: Path, names: list[str]) -> str:
    if names:
        return f"The folder has only {', '.join(names)}. Rename the notebook, or ask for it."
    strays = [path.name for path in folder.parent.glob(f"{folder.name}?*")]
    return f"Move {', '.join(strays)} here from the folder above." if strays else _ASK_AGAIN


def stop_at_faults(notebooks: Sequence[str], **_: Any) -> None:
    """nbgrader's hook before it marks a student. It would swallow an ordinary exception."""
    folder = Path(notebooks[0]).parent
    if folder.name in ASSIGNMENTS and not (COURSE / "source" / f"{folder.name}.py").exists():
        sys.exit(f"Marking needs source/{folder.name}.py. Copy it from dipkit's repository.")
    if handed_out(folder.name).exists() and (faults := folder_faults(folder, folder.name)):
        advice = (
            f"Marking has stopped. To list all faults: python {Path(__file__).name} {folder.name}"
        )
        sys.exit("\n".join([*faults, advice]))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignment", choices=sorted(p.name for p in COURSE.glob("release/*/")))
    parser.add_argument("files", nargs="*", type=Path, help="default: all in submitted/")
    options = parser.parse_args(arguments)
    name = options.assignment
    if options.files:
        found = [[f"{p}: {fault}" for fault in notebook_faults(p, name)] for p in options.files]
    else:
        students = sorted(COURSE.glob("submitted/[!.]*/"))
        folders = [student / name for student in students if _has_handed_in(student, name)]
        found = [folder_faults(folder, name) for folder in folders]
        for remark in remarks(folders, name):
            print("Note:", remark)
        if not found:
            parser.error(f"nothing to check: put each notebook at submitted/STUDENT/{name}/")
    for faults in filter(None, found):
        print(*faults, sep="\n")
    print(f"{sum(map(bool, found))} of {len(found)} submissions need mending.")
    return int(any(found))


def _has_handed_in(student: Path, assignment: str) -> bool:
    return any(student.glob(f"{assignment}*"))


if __name__ == "__main__":
    sys.exit(main())
