"""Tables as Markdown, and the summaries of them that the manual keeps."""

from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
_END = "<!-- end -->"


def markdown(rows: list[dict[str, object]]) -> str:
    """A table with the first row's keys as its header."""
    lines = [rows[0], ["---"] * len(rows[0])]
    lines += [[str(row.get(key, "")) for key in rows[0]] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def summary(rows: list[dict[str, object]], table: str) -> list[dict[str, object]]:
    """The rows and columns that `table` has, or all if it is empty. A row's first cell names it."""
    if not table.strip():
        return rows
    header, _, *body = (
        [cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines()
    )
    names = [cells[0] for cells in body]
    kept = [row for row in rows if str(row.get(header[0])) in names]
    measured = {*rows[0], *(str(row[header[0]]) for row in kept)}
    if missing := [name for name in (*header, *names) if name not in measured]:
        raise ValueError(f"{missing} were not measured. Rename or delete them in the manual.")
    return [{column: row.get(column, "") for column in header} for row in kept]


def write(section: str, rows: list[dict[str, object]], folder: Path = DOCS) -> None:
    """Renew the table that follows the section's marker, if a page has one."""
    for page in folder.glob("*.md"):
        before, marker, rest = page.read_text(encoding="utf-8").partition(f"<!-- {section} -->\n")
        if marker:
            table, after = rest.split(_END, 1)
            renewed = markdown(summary(rows, table))
            page.write_text(f"{before}{marker}{renewed}\n{_END}{after}", encoding="utf-8")
