"""One table of a class's exercises, marked anew from the files that were handed in."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dipkit.exercises import store
from dipkit.exercises.catalogue import NAMES, instance_of
from dipkit.exercises.marking import marks_of

_MOST_NAMED = 10


class Report:
    """The answers below a folder. A student is named by her subfolder, or else by her file."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise ValueError(f"{folder} is no folder. Name the one that holds the students' files.")
        #: By student and variant, and then by exercise.
        self.marks: dict[tuple[str, str], dict[str, list[bool | None]]] = defaultdict(dict)
        self.faults: list[str] = []
        for path in sorted(folder.rglob(f"*{Path(store.FILE_NAME).stem}*.json")):
            parts = path.relative_to(folder).parts
            if not any(part.startswith((".", "__MACOSX")) for part in parts):
                self._take(parts[0], path)
        self.marks = dict(sorted(self.marks.items()))
        self.faults += self._absent(folder)
        if not self.marks:
            found = (
                f"There are no answers below {folder}. Each student hands in her {store.FILE_NAME}."
            )
            raise ValueError("\n".join([*self.faults, found]))
        self.faults += self._shared()

    def _take(self, student: str, path: Path) -> None:
        try:
            stored = store.read(path)
        except ValueError as error:
            self.faults.append(str(error))
            return
        for (name, variant), answers in stored.items():
            if name not in NAMES:
                self.faults.append(f"{path} has answers to {name!r}, which is no exercise.")
                continue
            own, marks = self.marks[student, variant], marks_of(name, variant, answers)
            # One file may have been handed in several times, as it grew.
            own[name] = min(own.get(name, marks), marks, key=lambda each: each.count(None))

    def _absent(self, folder: Path) -> Iterator[str]:
        students = {student for student, _ in self.marks}
        for path in sorted(folder.iterdir()):
            if path.is_dir() and path.name not in students and path.name[0] not in "._":
                yield f"{path} has no answers."

    def _shared(self) -> Iterator[str]:
        students = defaultdict(list)
        for student, variant in self.marks:
            students[variant].append(student)
        for variant, own in students.items():
            if len(own) > 1:
                yield f"{len(own)} students used the variant {variant!r}: {', '.join(own)}."

    def _columns(self) -> dict[str, list[list[bool | None]]]:
        """All marks of each exercise that someone has done."""
        found = {name: [own[name] for own in self.marks.values() if name in own] for name in NAMES}
        return {name: marks for name, marks in found.items() if marks}

    def rows(self) -> list[list[Any]]:
        """A row per student and variant, with 1 for a right move. Last, the shares of misses."""
        header: list[Any] = ["student", "variant"]
        missed: list[Any] = ["share who missed it", None]
        rows: list[list[Any]] = [[*key] for key in self.marks]
        for name, all_marks in self._columns().items():
            count = len(all_marks[0])
            header += [f"{name}: right of {count}", *(f"{name} {n + 1}" for n in range(count))]
            made = (
                [mark for mark in move if mark is not None] for move in zip(*all_marks, strict=True)
            )
            missed += [
                None,
                *(round(own.count(False) / len(own), 2) if own else None for own in made),
            ]
            for row, own in zip(rows, self.marks.values(), strict=True):
                marks = own.get(name, [None] * count)
                row += [marks.count(True) if name in own else None]
                row += [None if mark is None else int(mark) for mark in marks]
        return [header, *rows, missed]

    def most_missed(self) -> list[str]:
        """A line for each kind of move that many got wrong, the worst first."""
        kinds: dict[tuple[str, str], list[tuple[str, int, bool]]] = defaultdict(list)
        for (student, variant), own in self.marks.items():
            for name, marks in own.items():
                moves = zip(instance_of(name, variant).moves, marks, strict=True)
                for number, (move, mark) in enumerate(moves, 1):
                    kinds[name, move.topic] += [(student, number, mark)] if mark is not None else []
        lines = []
        for (name, topic), made in kinds.items():
            if wrong := {student for student, _, mark in made if not mark}:
                numbers = ", ".join(map(str, sorted({number for _, number, _ in made})))
                tried = len({student for student, _, _ in made})
                words = f"{len(wrong):4} of {tried:<4} {name}: {topic} (move {numbers})"
                lines.append((len(wrong) / tried, words))
        return [words for _, words in sorted(lines, key=lambda line: -line[0])[:_MOST_NAMED]]
