"""Cells as places in one buffer. A string for each cell would take ten times as long as pandas."""

import csv
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dipkit.core.arrays import Array

_WORD, LONGEST_NUMBER = 8, 24  # bytes
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], np.uint64)
EXACT_DIGITS = 15  # a float holds any whole number of so many


@dataclass(frozen=True)
class Spans:
    """Indexing gives what an array of the cells' strings would."""

    buffer: bytes
    starts: Array
    stops: Array

    def __getitem__(self, key: Any) -> Any:
        return np.array(self.strings(key), object).reshape(self.starts[key].shape)[()]

    def strings(self, key: Any) -> list[str]:
        """Some cells, as a flat list."""
        pairs = zip(
            self.starts[key].ravel().tolist(), self.stops[key].ravel().tolist(), strict=True
        )
        return [self.buffer[start:stop].decode() for start, stop in pairs]

    def replacing(self, where: Array, cells: list[str]) -> "Spans":
        """The same cells, but for some."""
        encoded = [cell.encode() for cell in cells]
        edges = np.cumsum([len(self.buffer), *map(len, encoded)])
        starts, stops = self.starts.copy(), self.stops.copy()
        starts[where], stops[where] = edges[:-1], edges[1:]
        return Spans(b"".join([self.buffer, *encoded]), starts, stops)

    def distinct(self) -> tuple[list[str], Array]:
        """The distinct cells of a flat list, and which of them each cell is."""
        sizes = self.stops - self.starts
        words = np.ndarray(len(self.buffer) + 1, "<u8", self.buffer + bytes(_WORD), strides=(1,))
        numbers = _ranks(words[self.starts] & _FIRST_BYTES[np.minimum(sizes, _WORD)])
        longer = np.flatnonzero(sizes > _WORD)
        for offset in range(_WORD, LONGEST_NUMBER, _WORD):  # tell cells apart by one more word
            rest = sizes[longer] - offset
            word = words[self.starts[longer] + offset] & _FIRST_BYTES[np.minimum(rest, _WORD)]
            numbers[longer] = numbers.max() + 1 + _ranks(numbers[longer] * len(word) + _ranks(word))
            longer = longer[rest > _WORD]
        known: dict[str, int] = {}
        prose = np.array([known.setdefault(cell, len(known)) for cell in self.strings(longer)], int)
        numbers[longer] = numbers.max() + 1 + prose
        example = np.full(numbers.max() + 1, -1)
        example[numbers] = np.arange(len(numbers))
        return self.strings(example[example >= 0]), ((example >= 0).cumsum() - 1)[numbers]

    def digits(self, where: Any) -> Array:
        """The whole number that the digits in each of these cells make: 1205 for -12.05."""
        starts = self.starts[where]
        sizes = self.stops[where] - starts
        letters, whole = np.frombuffer(self.buffer, np.uint8), np.zeros(len(starts))
        for offset in range(sizes.max(initial=0)):
            digit = letters[offset:].take(starts, mode="clip") - np.uint8(ord("0"))
            counts = (digit < 10) & (sizes > offset)
            whole *= counts * np.uint8(9) + np.uint8(1)
            whole += digit * counts
        return whole

    def floats(self, where: Array) -> Array:
        """The values of cells that `float` can read once a comma is made a point."""
        starts, buffer = self.starts[where], self.buffer.replace(b",", b".") + bytes(LONGEST_NUMBER)
        letters = sliding_window_view(np.frombuffer(buffer, np.uint8), LONGEST_NUMBER)[starts]
        letters *= np.tri(LONGEST_NUMBER + 1, LONGEST_NUMBER, -1, bool)[self.stops[where] - starts]
        with np.errstate(over="ignore"):
            return letters.view(f"S{LONGEST_NUMBER}")[:, 0].astype(float)


def _ranks(keys: Array) -> Array:
    """The inverse of `np.unique`, several times as fast where few keys are distinct."""
    ordered = np.sort(keys)
    return np.r_[ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]].searchsorted(keys)


def split_plainly(text: str, delimiter: str, most_cells: int) -> tuple[Spans, Array] | None:
    """The cells, and how many each line has. None unless every delimiter surely ends a cell."""
    if delimiter == " " or not delimiter.isascii():
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        buffer = text.removesuffix("\n").encode() + b"\n"
    except UnicodeError:
        return None
    letters = np.frombuffer(buffer, np.uint8)
    is_stop = (letters == ord(delimiter)) | (letters == ord("\n"))
    if np.count_nonzero(is_stop) > most_cells:  # the general path refuses it, with less memory
        return None
    stops = np.flatnonzero(is_stop)
    starts = np.r_[0, stops[:-1] + 1]
    sizes = np.diff(np.flatnonzero(letters[stops] == ord("\n")), prepend=-1)
    if (stops - starts).max() >= csv.field_size_limit():
        return None
    if b" " in buffer:
        starts += letters[starts] == ord(" ")
    if quotes := buffer.count(b'"'):
        quoted = (letters[starts] == ord('"')) & (letters[stops - 1] == ord('"'))
        quoted &= stops - starts > 1
        if 2 * quoted.sum() != quotes:
            return None
        starts, stops = starts + quoted, stops - quoted
    return Spans(buffer, starts, stops), sizes
