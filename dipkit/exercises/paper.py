"""Worksheets and their keys, as pages to print."""

import base64
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

from dipkit.exercises.catalogue import instance_of, title_of
from dipkit.exercises.instance import Instance, Table
from dipkit.lessons.api import figure_of
from dipkit.scene.scene import Panel, Row, Scene

_LONGEST_FILE_NAME = 40  # letters, of up to four bytes
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>{title}</title>
<style>
@page {{ margin: 12mm; }}
body {{ max-width: 186mm; margin: auto; font: 9.5pt/1.3 system-ui, sans-serif; }}
section + section {{ break-before: page; }}
h1 {{ font-size: 13pt; overflow-wrap: anywhere; }}
p {{ white-space: pre-line; }}
img {{ width: 100%; }}
li {{ margin-bottom: 0.6em; break-inside: avoid; }}
small {{ display: block; color: #444; }}
td {{ white-space: nowrap; }}
table {{ float: right; margin: 0 0 0.5em 1em; border-collapse: collapse; font-size: 8.5pt; }}
th, td {{ padding: 0 0.4em; border-bottom: 1px solid #ccc; text-align: right; }}
.blank {{ display: inline-block; width: 9em; height: 1.5em; border-bottom: 1px solid; }}
</style>
{body}
</html>
"""


def write_worksheets(
    names: Sequence[str], methods: Sequence[str], folder: Path, secret: str = ""
) -> None:
    """A worksheet and a key for each name, and both for the whole class in one file each.

    A name is its own variant. With a `secret` after it, she cannot try her instance beforehand.
    """
    pages: dict[str, list[str]] = {"worksheets": [], "keys": []}
    for kind in pages:
        (folder / kind).mkdir(parents=True, exist_ok=True)
    for name, stem in zip(names, _file_names(names), strict=True):
        variant = f"{name} {secret}" if secret else name
        for kind, section in (("worksheets", _worksheet), ("keys", _key)):
            own = "\n".join(section(name, method, variant) for method in methods)
            _write(folder / kind / f"{stem}.html", name, own)
            pages[kind].append(own)
    for kind, sections in pages.items():
        _write(folder / f"{kind}.html", f"All {kind}", "\n".join(sections))


def _file_names(names: Sequence[str]) -> list[str]:
    """Numbered, since names may differ only in what a file system ignores or forbids."""
    width = len(str(len(names)))
    stems = (re.sub(r"\W+", "-", name)[:_LONGEST_FILE_NAME] for name in names)
    return [f"{number:0{width}}-{stem}".rstrip("-") for number, stem in enumerate(stems, 1)]


def _write(path: Path, title: str, body: str) -> None:
    path.write_bytes(_PAGE.format(title=escape(title), body=body).encode(errors="replace"))


def _worksheet(name: str, method: str, variant: str) -> str:
    instance, items = instance_of(method, variant), []
    for number, move in enumerate(instance.moves):
        is_new = all(move.rule not in earlier.rule for earlier in instance.moves[:number])
        rule = f"<small>Rule: {escape(move.rule)}</small>" * is_new
        blank = f'<i>({escape(move.form.how)})</i> <span class="blank"></span>'
        items.append(f"{escape(move.prompt)} {blank}{rule}")
    return _section(f"{title_of(method)}: {name}", instance, instance.panel, instance.table, items)


def _key(name: str, method: str, variant: str) -> str:
    instance, items = instance_of(method, variant), []
    for move in instance.moves:
        truth = escape(move.form.words(move.form.truth))
        items.append(
            f"{escape(move.prompt)} <b>{truth}</b><small>{escape(move.explanation)}</small>"
        )
    last = instance.moves[-1]
    panel, table = instance.picture(*last.before, *last.after), last.table or instance.table
    call = f"<p>On screen: <code>{escape(f'dk.exercise({method!r}, {variant!r})')}</code></p>"
    return _section(f"Key. {title_of(method)}: {name}", instance, panel, table, items, call)


def _section(
    title: str,
    instance: Instance,
    panel: Panel,
    table: Table | None,
    items: list[str],
    end: str = "",
) -> str:
    picture = figure_of(Scene([Row([panel], height=370)])).to_bytes("svg")
    address = f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}"
    return (
        f"<section><h1>{escape(title)}</h1><p>{escape(instance.given)}</p>"
        f'<img alt="{escape(panel.title)}" src="{address}">{_table(table) if table else ""}'
        f"<ol>{''.join(f'<li>{item}</li>' for item in items)}</ol>{end}</section>"
    )


def _table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f"<table>{row(table.header, 'th')}{''.join(row(own, 'td') for own in table.rows)}</table>"
    )
