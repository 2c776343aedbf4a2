"""The widgets' JavaScript and CSS, each joined into one text.

anywidget loads its module from a blob URL, where relative imports fail. The modules are joined
instead, so their top-level names must differ.
"""

import functools
import re
from importlib.resources import files

from dipkit.scene.palette import COLORS

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?!default )", re.MULTILINE)


def _read(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text(encoding="utf-8")


@functools.cache
def script(entry: str) -> str:
    """The module `entry`, after all that it imports."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        source = _read(name)
        for imported in _IMPORT.findall(source):
            if imported not in sources:
                add(imported)
        sources[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry)
    return "\n".join(sources.values())


@functools.cache
def stylesheet() -> str:
    """The CSS, with the palette as variables."""
    variables = (
        f"--dk-{name}: light-dark({light}, {dark});" for name, (light, dark) in COLORS.items()
    )
    return f".dipkit {{ {' '.join(variables)} }}\n{_read('style.css')}"


@functools.cache
def still_template() -> str:
    """The HTML around a saved picture, to be formatted."""
    return _read("still.html")
