"""Tables for people, in each format. Users' text stays text.

rich lays out the plain text. It writes no HTML table, and escapes nothing for Markdown.
"""

import abc
import csv
import html
import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

if TYPE_CHECKING:
    import rich.table

_FORMULA = re.compile(r"(?![+-]?[\d.]+$)(\s*[=+\-@]|[\t\r])")


class TextTable(NamedTuple):
    """A table of strings for people to read. The first column is text, and the rest numbers."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def for_rich(self, labels: int = 1) -> "rich.table.Table":
        from rich import box
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for heading in self.headings[:labels]:
            table.add_column(heading, overflow="fold")
        for heading in self.headings[labels:]:
            table.add_column(heading, justify="right", no_wrap=True)
        for row in self.rows:
            table.add_row(*row)
        return table

    def text(self, labels: int = 1) -> str:
        """The table as plain text, with uncut lines and a rule that any encoding can print."""
        from rich.console import Console

        console = Console(force_terminal=False, markup=False, emoji=False, width=1 << 20)
        lines = console.render_lines(self.for_rich(labels), pad=False)
        headings, rule, *rows = ("".join(part.text for part in line).rstrip() for line in lines)
        return "\n".join([headings, "-" * len(rule), *rows])

    def html(self, labels: int = 1) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            sides = ["left"] * labels + ["right"] * len(cells)
            tagged = (
                f'<{tag} style="text-align: {side}">{html.escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=False)
            )
            return f"<tr>{''.join(tagged)}</tr>"

        body = "".join(line(row, "td") for row in self.rows)
        return f"<table><thead>{line(self.headings, 'th')}</thead><tbody>{body}</tbody></table>"

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return (
                "| " + " | ".join(re.sub(r"([\\`*_\[\]<>|&~])", r"\\\1", c) for c in cells) + " |\n"
            )

        rule = "| --- |" + " ---: |" * (len(self.headings) - 1) + "\n"
        return line(self.headings) + rule + "".join(map(line, self.rows))

    def csv(self) -> str:
        """The table as CSV. A cell that a spreadsheet would run as a formula gets an apostrophe."""
        text = io.StringIO()
        for cells in (self.headings, *self.rows):
            csv.writer(text, lineterminator="\n").writerow(
                f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells
            )
        return text.getvalue()


class Shown(abc.ABC):
    """A value that shows as a short table, in a terminal and in a notebook."""

    __slots__ = ()
    _labels: ClassVar[int] = 1
    """How many of the table's columns, from the first, are text."""

    @abc.abstractmethod
    def _summary(self) -> tuple[TextTable, Sequence[str]]:
        """The table to show, and the lines that go below it."""

    def __repr__(self) -> str:
        table, notes = self._summary()
        return "\n".join([table.text(self._labels), *notes])

    def _repr_html_(self) -> str:
        table, notes = self._summary()
        return table.html(self._labels) + "".join(f"<p>{html.escape(n)}</p>" for n in notes)
