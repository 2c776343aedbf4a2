"""The file that keeps a student's answers. Marks are always worked out from them anew."""

import json
import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from dipkit.exercises.answers import Answer

FILE_NAME = "dipkit-answers.json"
_FORMAT = 1
_MOST_BYTES = 5_000_000

#: The answers so far, by exercise and variant.
Stored: TypeAlias = dict[tuple[str, str], list[Any]]


def key_of(name: str, variant: str) -> tuple[str, str]:
    """Variants that give the same instance share their answers."""
    return name, unicodedata.normalize("NFC", variant)


def read(path: Path) -> Stored:
    """Nothing, if there is no such file."""
    try:
        with path.open("rb") as file:
            contents = json.loads(file.read(_MOST_BYTES))
        if contents["format"] > _FORMAT:
            raise NotImplementedError
        entries = [(e["exercise"], e["variant"], e["answers"]) for e in contents["exercises"]]
        if any([*map(type, entry)] != [str, str, list] for entry in entries):
            raise TypeError
    except FileNotFoundError:
        return {}
    except NotImplementedError:
        raise ValueError(f"{path} was written by a later dipkit. Upgrade to read it.") from None
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ValueError(
            f"{path} is damaged, or holds no answers. Put back a good copy, or rename it to start "
            "afresh."
        ) from None
    return {key_of(name, variant): answers for name, variant, answers in entries}


def write(path: Path, key: tuple[str, str], answers: Sequence[Answer]) -> None:
    """Set one exercise's answers, and keep all others. A crash leaves the file as it was."""
    entries = (
        json.dumps({"exercise": name, "variant": variant, "answers": own})
        for (name, variant), own in (read(path) | {key: [*answers]}).items()
    )
    text = f'{{"format": {_FORMAT}, "exercises": [\n' + ",\n".join(entries) + "\n]}\n"
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        unfinished.write_text(text, encoding="ascii")
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
