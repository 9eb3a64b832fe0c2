"""Writing the stored results into the manual. A table stands below the comment that names it."""

import re

import performance_tables
import pictures
import result_tables
from headlines import headlines
from stored_results import ROOT

TABLES = {
    ROOT / "README.md": (result_tables.papers_on_basque, headlines),
    ROOT / "docs/results.md": result_tables.TABLES,
    ROOT / "docs/performance.md": performance_tables.TABLES,
}
TABLE = re.compile(r"<!-- table: (\w+) -->\n(?:\|.*\n)*")


def with_tables(page: str, tables) -> str:
    """Each of `tables` is a function that yields the headings and then the rows."""
    by_name = {table.__name__: table for table in tables}

    def written(found: re.Match) -> str:
        headings, *rows = by_name[found[1]]()
        rule = ["---", *["---:"] * (len(headings) - 1)]
        lines = "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, rule, *rows))
        return f"<!-- table: {found[1]} -->\n{lines}"

    return TABLE.sub(written, page)


def write_manual() -> None:
    for path, tables in TABLES.items():
        path.write_text(with_tables(path.read_text("utf-8"), tables), "utf-8")
    pictures.draw_all(ROOT / "docs")
