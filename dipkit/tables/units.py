"""Numbers that are written with a unit, a currency or a percent sign."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.footers import MOST_ROWS, find_footer
from dipkit.tables.grid import Grid
from dipkit.tables.layout import numeric_columns, remarks, usual_width
from dipkit.tables.numbers import Cell, as_text, decimal_mark, is_number, readings

_CURRENCY = (
    r"(?:[A-Z]{0,3}\$|[¢£¤¥฿₠-₿＄￠￡￥￦元円]|(?:[Kk]r|Fr|Rs)\.?|zł|Kč"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW)"
)
_NUMBER = r"[.,]?\d(?:[\d.,'’]| (?=\d))*(?:[eE][-+−]?\d+)?"
_WORD = r"(?:[^\W\d_]|[°℃℉])+\.?(?:\^?[-⁻]?[\d¹²³])?"
_SUFFIX = rf"{_CURRENCY}|(?:[%‰°′″]|{_CURRENCY}|/?{_WORD})(?: ?[/·] ?\d* ?{_WORD}){{0,3}}"
_PREFIXED = re.compile(rf"([-+−–]?) ?({_CURRENCY}) ?([-+−–]?{_NUMBER})")
_SUFFIXED = re.compile(rf"([-+−–]?{_NUMBER})( ?)(° [CF]|{_SUFFIX})")
_OWED = re.compile(rf"({_CURRENCY} ?)?\((.+)\)|(.+\d)-")  # how accounts write a negative number
# Only these may touch their number: 3a, 2nd and 12B are names.
_FAMILIAR = re.compile(
    rf"(?:{_CURRENCY}|[%‰°′″℃℉]|° ?[CF]|[kcdmµμn]?m[\d²³]?|[kmµμn]?g|[mµμn]?s|[hdcmµμ]?[lL]"
    r"|[kMGm]?(?:Hz|Wh|Pa)|[kMGm][VWJNA]|[VWh]|[kKMGT]i?B|[mµμ]?mol|k?cal|m?bar|hPa|mmHg|dB|ha|px"
    r"|pp[mb]|[br]pm|[mk]ph|mpg|psi|deg|rad|Kg|KG|oz|in|inch|inches|ft|feet|yd|mi|cc|pct"
    r"|(?:lb|hr|yr|sec|min|second|minute|hour|day|week|month|year|mile|gram|met(?:er|re))s?"
    r")\.?(?: ?[/·].+)?"
)
_NOT_A_UNIT = re.compile(
    r"(?i:na|nan|null|none|missing|st|nd|rd|th|[ap]m|jan(uary?)?|feb(ruary?)?|mar(ch)?|märz|apr(il)?|ma[yi]|ju[nl][eyi]?"
    r"|aug(ust)?|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?|[^\W\d_kjntcfd])\.?"
)
_PLURAL = re.compile(r"(?<=[a-z]{3})s$|(?<=^(?:lb|hr|yr))s$|(?<=inch)es$")
_NO_VALUE = "in another unit"  # any text will do
_LONGEST = 60  # letters; longer cells are prose


class Amount(NamedTuple):
    """A cell's number and its unit, both as written."""

    number: str
    unit: str


class Units(NamedTuple):
    """The grid without units, the unit of each column that had one, and why others are text."""

    stripped: Grid
    of_column: dict[int, str]
    mixed: dict[int, str]


def split_unit(cell: Cell) -> Amount | None:
    """None unless the cell is one number with one unit."""
    if isinstance(cell, float) or len(cell) > _LONGEST:
        return None
    sign = ""
    if owed := _OWED.fullmatch(cell):
        sign, cell = "-", (owed[1] or "") + (owed[2] or owed[3])
    if found := _PREFIXED.fullmatch(cell):
        number, unit = sign + found[1] + found[3], found[2]
    elif found := _SUFFIXED.fullmatch(cell):
        number, unit = sign + found[1], found[3]
        if not _FAMILIAR.fullmatch(unit) and (not found[2] or _NOT_A_UNIT.fullmatch(unit)):
            return None
    else:
        return None
    return Amount(number, unit) if is_number(number) else None


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number, alone or with a familiar unit."""
    return is_number(cell) or bool((amount := split_unit(cell)) and _is_familiar(amount.unit))


def find_units(grid: Grid, header: bool | None) -> Units:
    """Strip each column in which most cells have a unit, if no number in it has another or none."""
    has_unit = grid.where(split_unit)
    if not has_unit.any():
        return Units(grid, {}, {})
    with_numbers = np.asarray((has_unit | grid.number).any(axis=1))
    lead = 2 * has_unit.sum(axis=0) - grid.filled[with_numbers].sum(axis=0)
    if not (candidates := np.flatnonzero(lead > 0).tolist()):
        return Units(grid, {}, {})
    rows = _rows_of_data(grid, with_numbers, candidates, header)
    columns, units, mixed = {}, {}, {}
    for j in candidates:
        cells = grid.cells[:, j]
        amounts = {cell: split_unit(cell) for cell in set(cells)}
        counts = Counter(a.unit for cell in cells[rows] if (a := amounts[cell]))
        if not counts:
            continue
        ((unit, _),) = counts.most_common(1)
        spellings = {a.unit for a in amounts.values() if a}
        alike = {other for other in spellings if _spelling(other) == _spelling(unit)}
        numbers = {cell: a.number for cell, a in amounts.items() if a and a.unit in alike}
        # Zero is zero in any unit, and spreadsheets often show it bare.
        others = {
            cell
            for cell, amount in amounts.items()
            if cell not in numbers and (amount or _is_not_zero(cell) or _has_a_letter(cell))
        }
        odd = next((i for i in rows if cells[i] in others), None)
        if odd is None or _is_in_footer(grid, rows, j, numbers, odd):
            # A name such as 2024, or a total, must not pass for a value in this unit.
            replaced = dict.fromkeys(others, _NO_VALUE) | numbers
            columns[j], units[j] = [replaced.get(cell, cell) for cell in cells], unit
        elif _is_familiar(unit):
            columns[j] = [_NO_VALUE if is_number(cell) else cell for cell in cells]
            mixed[j] = (
                f"is mostly in {unit!r}, but has {as_text(cells[odd])!r} in line "
                f"{grid.lines[odd]}. Write it in one unit to have it read as numbers."
            )
    return Units(grid.with_columns(columns), units, mixed)


def _rows_of_data(
    grid: Grid, with_numbers: Array, candidates: list[int], header: bool | None
) -> Array:
    """The rows whose units must agree. Titles and names such as "100 m" have no say."""
    with_amounts = grid.where(is_amount).any(axis=1)
    width = usual_width(grid, with_amounts if with_amounts.sum() > 1 else with_numbers)
    full = (2 * grid.lengths > width) & ~remarks(grid)
    first = int(full.argmax())
    rows = (full | with_amounts) & ~remarks(grid)
    rows[:first] = False
    if header or (header is None and _could_be_names(grid, first, candidates)):
        rows[first] = False
    return np.flatnonzero(rows)


def _has_a_letter(cell: Cell) -> bool:
    """A number with a letter that is no unit. Beside 17.5 S, the N of 10.5 N is a sign too."""
    found = isinstance(cell, str) and len(cell) <= _LONGEST and _SUFFIXED.fullmatch(cell)
    return bool(found and len(found[3]) == 1 and is_number(found[1]))


def _is_in_footer(grid: Grid, rows: Array, column: int, numbers: dict[Cell, str], row: int) -> bool:
    """Whether a bare number is a statistic of the amounts above it, as a total often is."""
    if row not in rows[-MOST_ROWS:] or not grid.number[row, column]:
        return False
    cells = [numbers.get(cell, cell) for cell in grid.cells[rows, column]]
    mark = decimal_mark(cells) or "."
    values = np.array([[readings(cell).get(mark, np.nan)] for cell in cells])
    footer = find_footer(grid, rows, [column], lambda: values)
    return row in rows[footer.sure + footer.doubtful]


def _could_be_names(grid: Grid, row: int, candidates: list[int]) -> bool:
    """A lone 4 cm over values in mm is one of them; over a column of numbers, it is a name."""
    if bare := [j for j in numeric_columns(grid) if j not in candidates]:
        return not grid.number[row, bare].any()
    return all(is_number(cell) or not is_amount(cell) for cell in grid.row(row))


def _is_familiar(unit: str) -> bool:
    return bool(_FAMILIAR.fullmatch(unit))


def _is_not_zero(cell: Cell) -> bool:
    return any(readings(cell).values())


def _spelling(unit: str) -> str:
    """One for m2 and m², and for year and years. Case counts: mW is not MW."""
    return _PLURAL.sub("", re.sub(r"[ .^]", "", unicodedata.normalize("NFKC", unit)))
