"""python -m benchmarks [SECTION ...] [--data DIR] [--write]"""

import argparse
import ast
import importlib
from pathlib import Path

from benchmarks.manual import markdown, write


def sections() -> dict[str, bool]:
    """The public functions that give `Rows`, and whether each takes the folder of public data.

    They are read from the source, since importing a module needs its peers to be installed.
    """
    return {
        f"{path.stem}.{node.name}": bool(node.args.args)
        for path in sorted(Path(__file__).parent.glob("*.py"))
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
        if isinstance(node.returns, ast.Name) and node.returns.id == "Rows"
    }


def main() -> None:
    """Run sections, print their tables, and optionally renew the manual's summaries of them."""
    needs_data = sections()
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"prefixes of: {', '.join(needs_data)}")
    parser.add_argument("--data", type=Path, help="the folder of public data sets")
    parser.add_argument("--write", action="store_true", help="renew the marked tables in docs/")
    options = parser.parse_args()
    for prefix in options.names:
        if not any(name.startswith(prefix) for name in needs_data):
            parser.error(f"no section starts with {prefix!r}; choose from {', '.join(needs_data)}")
    for name in (name for name in needs_data if name.startswith(tuple(options.names or [""]))):
        if needs_data[name] and options.data is None:
            print(f"\n{name}: skipped, since it needs --data")
            continue
        module, function = name.split(".")
        section = getattr(importlib.import_module(f"benchmarks.{module}"), function)
        rows = list(section(options.data) if needs_data[name] else section())
        print(f"\n{name}: {section.__doc__}\n{markdown(rows)}", flush=True)
        if options.write:
            write(name, rows)


if __name__ == "__main__":
    main()
