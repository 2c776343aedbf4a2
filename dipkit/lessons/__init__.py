"""Each method's pseudo-code, narration, pictures and questions, in the families of `methods`."""

import importlib.util
import pkgutil
from typing import Any

from dipkit._loading import loading
from dipkit.lessons.lesson import LESSONS, Lesson
from dipkit.steps.subject import Subject


def lesson_for(subject: Subject) -> Lesson:
    """The lesson of a subject's method. A subclass with no `fit` of its own gets its parent's."""
    with loading():
        if not subject.is_built_in:
            from dipkit.lessons.own.lesson import OwnLesson

            return OwnLesson(subject)
        for method in getattr(subject.method, "__mro__", [subject.method]):
            if method not in LESSONS and method.__module__.startswith("dipkit.methods."):
                _import_lesson(method)
            if method in LESSONS:
                return LESSONS[method].of(subject)
    raise TypeError(
        f"{subject.name} has no lesson. Write one in the same family's folder of dipkit/lessons, "
        f"as class {subject.name}Lesson(Lesson, method={subject.name})."
    )


def _import_lesson(method: Any) -> None:
    """Import the family's lessons until one is the method's. Each would compile its own method."""
    family, *_, own = method.__module__.removeprefix("dipkit.methods.").split(".") * 2
    if importlib.util.find_spec(f"{__name__}.{family}") is None:
        return
    package = importlib.import_module(f"{__name__}.{family}")
    names = [module.name for module in pkgutil.iter_modules(getattr(package, "__path__", []))]
    for name in sorted(names, key=lambda name: name != own):
        if method not in LESSONS:
            importlib.import_module(f"{package.__name__}.{name}")
