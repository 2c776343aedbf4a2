"""Random whole numbers that depend on a text alone.

NumPy may change its generators' streams. A variant must give the same instance for ever.
"""

import hashlib
import itertools
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


class Dice:
    """The same texts give the same throws, on every machine and in every release.

    >>> Dice("UniDip", "s-17").integers(1, 6, 5)
    [1, 1, 2, 6, 4]
    """

    def __init__(self, *texts: str) -> None:
        # An accent can be typed in two ways that look alike.
        self._seed = b"".join(
            hashlib.sha256(
                unicodedata.normalize("NFC", text).encode(errors="surrogatepass")
            ).digest()
            for text in texts
        )
        self._throws = itertools.count()

    def integer(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""
        digest = hashlib.sha256(self._seed + next(self._throws).to_bytes(8)).digest()
        return low + int.from_bytes(digest) % (high - low + 1)

    def integers(self, low: int, high: int, count: int) -> list[int]:
        """Several of `integer`."""
        return [self.integer(low, high) for _ in range(count)]

    def choice(self, items: Sequence[_Item]) -> _Item:
        """One of the items."""
        return items[self.integer(0, len(items) - 1)]

    def shuffled(self, items: Sequence[_Item]) -> list[_Item]:
        """The items in a random order."""
        left = list(items)
        return [left.pop(self.integer(0, len(left) - 1)) for _ in items]
