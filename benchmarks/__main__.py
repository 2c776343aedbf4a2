"""python -m benchmarks [SECTION ...] [--data DIR] [--write]"""

import argparse
import importlib
import re
from pathlib import Path

PAGES = [Path(__file__).parents[1] / "docs" / name for name in ("benchmarks.md", "papers.md")]


def main() -> None:
    """Run sections, print their tables, and optionally put them into the docs."""
    sections = {
        name: page
        for page in PAGES
        for name in re.findall(r"<!-- (\w+\.\w+) -->", page.read_text(encoding="utf-8"))
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"prefixes of: {', '.join(sections)}")
    parser.add_argument("--data", type=Path, help="the folder of public data sets")
    parser.add_argument("--write", action="store_true", help="update the tables in docs/")
    options = parser.parse_args()
    chosen = [name for name in sections if name.startswith(tuple(options.names or [""]))]
    if not chosen:
        parser.error(f"no such section; choose from {', '.join(sections)}")
    for name in chosen:
        module, function = name.split(".")
        section = getattr(importlib.import_module(f"benchmarks.{module}"), function)
        needs_data = "data" in section.__annotations__
        if needs_data and options.data is None:
            print(f"\n{name}: skipped, since it needs --data")
            continue
        table = markdown(list(section(options.data) if needs_data else section()))
        print(f"\n{name}\n{table}", flush=True)
        if options.write:
            page = sections[name]
            before, marker, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
            after = rest[rest.index("<!-- end -->") :]
            page.write_text(f"{before}{marker}{table}\n{after}", encoding="utf-8")


def markdown(rows: list[dict[str, object]]) -> str:
    """A table with the first row's keys as its header."""
    lines = [rows[0], ["---"] * len(rows[0])]
    lines += [[str(row.get(key, "")) for key in rows[0]] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    main()
