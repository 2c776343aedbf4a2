"""A class's names, from a text file."""

import unicodedata
from collections import Counter
from pathlib import Path

from dipkit.tables.delimited import decode

_MOST_NAMES, _LONGEST_NAME = 2000, 200
_REMEDY = "Give a text file with one name on each line."


def read_names(path: Path) -> tuple[list[str], list[str]]:
    """Each line that is not blank, and what was assumed in reading them."""
    try:
        with path.open("rb") as file:
            contents = file.read(4 * _MOST_NAMES * _LONGEST_NAME)
        text, encoding, notes = decode(contents, None)
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. {_REMEDY}") from None
    except ValueError:
        raise ValueError(f"{path} is not plain text. {_REMEDY}") from None
    lines = (" ".join(unicodedata.normalize("NFC", line).split()) for line in text.splitlines())
    names = [name for line in lines if (name := line.strip("\ufeff\x1a "))]
    if any(unicodedata.category(letter) == "Cc" for name in names for letter in name):
        raise ValueError(f"{path} is not plain text. {_REMEDY}")
    if not 0 < len(names) <= _MOST_NAMES:
        raise ValueError(f"{path} has {len(names):,} names, not 1 to {_MOST_NAMES:,}. {_REMEDY}")
    if len(longest := max(names, key=len)) > _LONGEST_NAME:
        raise ValueError(f"The line {longest[:30]!r}… is too long for a name. {_REMEDY}")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise ValueError(
            f"{name!r} stands {times} times in {path}, and all would get the same worksheet. Add "
            "something that tells them apart, such as an ID."
        )
    return names, [f"{path} was read as {encoding}. If names look wrong, save it as UTF-8."] * bool(
        notes
    )
