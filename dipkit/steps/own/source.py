"""The user's source code as a run's pseudo-code: each function that leads to a step."""

import functools
import inspect
import linecache
import os
import sysconfig
import textwrap
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

_PACKAGE = f"{Path(__file__).parents[2]}{os.sep}"
_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


class Place(NamedTuple):
    """A `line` of a function's file or cell."""

    code: CodeType
    line: int


class Listing(NamedTuple):
    """Lines of source. Each has its number in its file or cell, or 0 if it has none."""

    lines: tuple[str, ...]
    numbers: tuple[int, ...] = ()


def code_of(function: Callable[..., Any]) -> CodeType | None:
    """The code that a call runs, beneath any decorators. A compiled function has none."""
    while isinstance(function, functools.partial):
        function = function.func
    if not inspect.isroutine(function):
        function = type(function).__call__
    inner = inspect.unwrap(function, stop=_wraps_a_library)
    return getattr(inner, "__code__", None)


def _wraps_a_library(function: Any) -> bool:
    return is_users(getattr(function, "__code__", None)) and not is_users(
        code_of(function.__wrapped__)
    )


def is_users(code: CodeType | None) -> bool:
    """Whether code is neither dipkit's nor a library's."""
    return code is not None and not is_dipkits(code) and not is_in_a_library(code)


def is_dipkits(code: CodeType | None) -> bool:
    """Whether code is this package's. A name would not tell: a wrapper may have borrowed it."""
    return code is not None and code.co_filename.startswith(_PACKAGE)


def is_in_a_library(code: CodeType) -> bool:
    """Whether code was installed, and so is not what the user is working on."""
    name = code.co_filename
    return name.startswith((*_LIBRARIES, "<frozen")) or "site-packages" in name


class Source:
    """Gathers the functions that `places` lie in, in the order in which they first appear."""

    def __init__(self, places: Iterable[Place], stand_ins: Mapping[CodeType, str]) -> None:
        self._stand_ins = stand_ins
        self._lines: list[str] = []
        self._numbers: list[int] = []
        self._positions: dict[tuple[str, int], int] = {}
        self._headings: dict[CodeType, int] = {}
        for place in places:
            if place.code not in self._headings:
                self._add(place)
        self.listing = Listing(tuple(self._lines), tuple(self._numbers))

    def position(self, place: Place) -> int:
        """Where a place stands in the listing, from 1."""
        return self._positions.get((place.code.co_filename, place.line), self._headings[place.code])

    @staticmethod
    def last_line(code: CodeType) -> int:
        """The number of a function's last line."""
        return max(line or 0 for *_, line in code.co_lines())

    def _add(self, place: Place) -> None:
        code = place.code
        if known := self._positions.get((code.co_filename, place.line)):  # an inner function
            self._headings[code] = known
            return
        lines, first = ([self._stand_ins[code]], 0) if code in self._stand_ins else _lines_of(code)
        if self._lines:
            self._lines.append("")
            self._numbers.append(0)
        self._headings[code] = len(self._lines) + 1
        for number, line in enumerate(lines, first):
            self._lines.append(line)
            self._numbers.append(first and number)
            if first:
                self._positions[code.co_filename, number] = len(self._lines)


def _lines_of(code: CodeType) -> tuple[list[str], int]:
    try:
        linecache.checkcache(code.co_filename)
        lines, first = inspect.getsourcelines(code)
    except Exception:  # a file that has changed since can fail to parse, in many ways
        lines, first = [], 0
    name = "lambda" if code.co_name == "<lambda>" else code.co_name.partition("<")[0]
    if not lines or name not in "".join(lines):
        return [f"{code.co_name}(…)  # its source cannot be found"], 0
    return textwrap.dedent("".join(lines).expandtabs(4)).rstrip("\n").split("\n"), max(first, 1)
