"""Values as the cells of a file that a spreadsheet will open."""

import re
from collections.abc import Mapping
from typing import Any

from dipkit.tables.numbers import is_number

#: New cells by line. A cell is text, a number, a truth value, or None if it is empty.
Additions = Mapping[int, list[Any]]

_FORMULA = re.compile(r"\s*(=|[-+@]+\s*[^-+\s])")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_IN_A_SHEET = 32_767  # letters


def as_field(value: Any, delimiter: str, decimal: str) -> str:
    """A cell of a delimited file. Text that a spreadsheet would run gets an apostrophe first."""
    text = "" if value is None else str(value)
    if isinstance(value, float):
        text = text.removesuffix(".0").replace(".", decimal)
    elif isinstance(value, str) and _FORMULA.match(text) and not is_number(text):
        text = f"'{text}"
    return quoted(text, delimiter)


def quoted(text: str, delimiter: str) -> str:
    """In quotation marks, if it needs them."""
    is_plain = set(text).isdisjoint(f'{delimiter}"\r\n') and (text or delimiter != " ")
    return text if is_plain else '"' + text.replace('"', '""') + '"'


def for_a_sheet(text: str) -> str:
    """Text with Excel's own escapes for the characters that XML cannot hold."""
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(text) > _LONGEST_IN_A_SHEET:
        raise ValueError(
            f"The text {text[:20]!r}… has more than the {_LONGEST_IN_A_SHEET:,} letters that a "
            "cell of xlsx holds. Save as .csv."
        )
    return text
