"""Tables for people, in each format. Users' text stays text."""

import abc
import csv
import html
import io
import re
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {"[": "{[}", "*": "{*}", **{character: f"\\{character}" for character in "&%$#_{}"}}


class Table(NamedTuple):
    """The first column is text, and the rest numbers."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self, labels: int = 1) -> str:
        from rich.cells import cell_len

        widths = [
            max(map(cell_len, column)) for column in zip(self.headings, *self.rows, strict=True)
        ]

        def padded(column: int, cell: str) -> str:
            room = " " * (widths[column] - cell_len(cell))
            return cell + room if column < labels else room + cell

        rows = self.headings, ["-" * width for width in widths], *self.rows
        return "\n".join("  ".join(map(padded, range(len(row)), row)).rstrip() for row in rows)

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
        """A spreadsheet would run a cell that starts like a formula, so it gets an apostrophe."""
        text = io.StringIO()
        for name, *cells in (self.headings, *self.rows):
            safe = f"'{name}" if re.match(r"\s*[=+\-@]|[\t\r]", name) else name
            csv.writer(text, lineterminator="\n").writerow([safe, *cells])
        return text.getvalue()

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + " \\\\\n"

        opening = f"\\begin{{tabular}}{{l{'r' * (len(self.headings) - 1)}}}\n"
        parts = opening, line(self.headings), "".join(map(line, self.rows)), "\\end{tabular}\n"
        return "\\hline\n".join(parts)


class Shown(abc.ABC):
    """A value that shows as a short table, in a terminal and in a notebook."""

    __slots__ = ()
    _labels: ClassVar[int] = 1
    """So many of its columns are text."""

    @abc.abstractmethod
    def _summary(self) -> tuple[Table, Sequence[str]]:
        """With the lines that go below it."""

    def __repr__(self) -> str:
        table, notes = self._summary()
        return "\n".join([table.text(self._labels), *notes])

    def _repr_html_(self) -> str:
        table, notes = self._summary()
        return table.html(self._labels) + "".join(f"<p>{html.escape(n)}</p>" for n in notes)
