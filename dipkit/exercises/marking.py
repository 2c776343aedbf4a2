"""Marks, from the answers themselves. Handed-out assignments call `marks`, so it must stay."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from dipkit.exercises import store
from dipkit.exercises.answers import Answer, Form
from dipkit.exercises.catalogue import instance_of, name_of


def marks(method: Any, variant: str) -> list[bool | None]:
    """Whether each move is right in this folder's file of answers, or None if it was not made."""
    instance_of(method, variant)  # so that a bad argument is named before the file is read
    stored = store.read(Path(store.FILE_NAME))
    return marks_of(method, variant, stored.get(store.key_of(name_of(method), variant), []))


def marks_of(method: Any, variant: str, answers: Sequence[Any]) -> list[bool | None]:
    """The same for these answers."""
    forms = [move.form for move in instance_of(method, variant).moves]
    return [_mark(*pair) for pair in zip_longest(forms, answers[: len(forms)])]


def _mark(form: Form, answer: Any) -> bool | None:
    try:
        return None if answer is None else form.accepts(form.read(answer))
    except ValueError:  # the file was edited
        return False


def right_answers(method: Any, variant: str) -> list[Answer]:
    """The key."""
    return [move.form.read(move.form.truth) for move in instance_of(method, variant).moves]
