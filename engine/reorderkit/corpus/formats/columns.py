"""From a table's rows to its two sides: the header, the columns, and rows that are out of step."""

import collections
import re
from typing import NamedTuple

from reorderkit.corpus.formats.direction import require_headings_in_order
from reorderkit.corpus.formats.guessing import DATUM, by_heading, guessed_columns
from reorderkit.corpus.formats.headings import TEXT_KEYS, heading_of
from reorderkit.corpus.formats.sides import Languages, Sides
from reorderkit.corpus.lines import squeezed
from reorderkit.corpus.verses import Keyed
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError

MAX_COLUMNS = 1024
_SAMPLE, _TITLE_ROWS = 1000, 12
_TIER = re.compile(r"[\w-]+@[\w-]+")
"""A tier of ELAN with its speaker, such as `tx@AB`."""


class Row(NamedTuple):
    line: int
    """0 for the keys of JSON records."""
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not "".join(self.cells).strip()


def sides_of(name: object, rows: list[Row], languages: Languages, columns: str | None) -> Sides:
    """`columns` names all columns, such as `en,zh`, or picks two, by heading or number: `2,1`."""
    header, rows = _header(name, rows, languages, columns)
    filled = [row for row in rows if not row.is_blank]
    if not filled:
        return Sides([], [], languages)
    while rows[-1].is_blank:
        rows.pop()
    width = _usual_width(filled, header)
    if columns:
        chosen = _named(columns, header, languages)
    else:
        step = max(1, len(filled) // _SAMPLE)
        sample = [row.cells for row in filled[::step] if len(row.cells) >= min(2, width)]
        cells = [
            [row[n].strip() for row in sample if n < len(row)]
            for n in range(min(width, MAX_COLUMNS))
        ]
        chosen = guessed_columns(name, cells, header, languages) if width > 1 else (0, 1)
    _require_in_step(name, filled, width, chosen, is_sure=bool(columns))
    named = [heading_of(header[n], languages).language if n < len(header) else None for n in chosen]
    require_headings_in_order(name, (named[0], named[1]), languages)
    if not columns:
        log.info(
            f"{name}: the source is column {chosen[0] + 1} and the target column {chosen[1] + 1}. "
            "--columns changes that."
        )
    source, target = (
        ["" if row.is_blank else squeezed(row.cells[n]) for row in rows] for n in chosen
    )
    return Sides(source, target, (languages[0] or named[0], languages[1] or named[1]))


def _header(
    name: object, rows: list[Row], languages: Languages, columns: str | None
) -> tuple[list[str], list[Row]]:
    """Its cells, if there is one, and the rows below it and any title."""
    if rows and rows[0].line == 0:
        return rows[0].cells, rows[1:]
    choices = map(str.strip, (columns or "").split(","))
    picked = {choice.lower() for choice in choices if not choice.isdigit()}
    start = [n for n, row in enumerate(rows[:_SAMPLE]) if not row.is_blank][:_TITLE_ROWS]
    title = 0
    for n in start:
        cells = [cell.strip() for cell in rows[n].cells]
        is_picked = len(picked) == 2 and picked <= {cell.lower() for cell in cells}
        if is_picked or _is_header(cells, rows[n + 1 : n + 21], languages):
            log.info(f"{name}: line {rows[n].line} is taken for a header.")
            return cells, rows[n + 1 :]
        is_apart = n + 1 < len(rows) and rows[n + 1].is_blank
        if cells[0].startswith("#") and len(cells) == 1:
            title = n + 1
        elif len(cells) == 1 and is_apart:
            title = n + 2
        elif sum(map(bool, cells)) > 1 and not is_apart and n > start[0]:
            break
    if 0 < title < len(rows):
        log.info(f"{name}: what stands above line {rows[title].line} is taken for a title.")
    return [], rows[title * (title < len(rows)) :]


def _is_header(cells: list[str], below: list[Row], languages: Languages) -> bool:
    headings = [heading_of(cell, languages) for cell in cells[:MAX_COLUMNS]]
    named = {heading.language.lower() for heading in headings if heading.language}
    telling = sum(heading.language is not None or heading.side is not None for heading in headings)
    others = [row.cells for row in below if len(row.cells) == len(cells) and not row.is_blank]
    repeated = {row[n].strip().lower() for row in others for n in range(len(row))} & named
    has_role = any(heading.side is not None for heading in headings)
    if telling >= 2 and not repeated and (len(named) != 1 or has_role):
        return True  # Not so a pair of labels, as in "de, en, text, text".
    if len(cells) > 1 and all(heading.is_plain or heading.language for heading in headings):
        return not repeated and any(heading.is_plain for heading in headings)
    if sum(bool(_TIER.fullmatch(cell)) for cell in cells) >= 2:
        return True
    is_short = all(map(_may_be_heading, cells))
    numeric = (
        all(DATUM.fullmatch(row[n].strip()) and row[n] for row in others) for n in range(len(cells))
    )
    return is_short and len(others) >= 3 and len(cells) > 2 and any(numeric)


def _may_be_heading(cell: str) -> bool:
    most_words = 3 if re.search(r"[.!?。]$", cell) else 6
    return len(cell.split()) <= most_words and not DATUM.fullmatch(cell or "a")


def _usual_width(rows: list[Row], header: list[str]) -> int:
    widths = collections.Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width] * (width > 1), -width), default=len(header))


def _require_in_step(
    name: object, rows: list[Row], width: int, chosen: tuple[int, int], is_sure: bool
) -> None:
    """A further separator within a sentence would shift the sides."""
    wide = [row for row in rows if "".join(row.cells[width:]).strip()]
    is_optional = is_sure and len(wide) > max(2, len(rows) / 20)
    short = [row for row in rows if len(row.cells) <= max(chosen)]
    for row in sorted(short + wide * (not is_optional))[:1]:
        size = len(row.cells)
        remedy = (
            f"the others have {width}. Remove the stray separator, or quote the cell that holds it"
            if size > max(chosen)
            else f"columns {chosen[0] + 1} and {chosen[1] + 1} are to be read. Give a table with "
            "both languages in each row, or two files with one language each"
        )
        raise ReorderkitError(
            f"{name}, line {row.line}: it has {size} column{'s' * (size > 1)}, and {remedy}."
        )


def _named(columns: str, header: list[str], languages: Languages) -> tuple[int, int]:
    names = [name.strip() for name in columns.split(",")]
    headings = [cell.lower().removeprefix("translation.") for cell in header]
    found: list[int | None]
    if len(names) == 2 and all(re.fullmatch("[0-9]{1,8}", name) for name in names):
        found = [int(name) - 1 for name in names]
    else:
        found = by_heading(names, range(len(names)), languages)
        if len(names) == 2 and all(name.lower() in headings for name in names):
            order = names if None in found else [names[n or 0] for n in found]
            found = [headings.index(name.lower()) for name in order]
    source, target = found
    if source is None or target is None or min(source, target) < 0 or source == target:
        raise ReorderkitError(
            f"--columns {columns}: number the source's and the target's column, as in 2,1, give "
            "their headings, or name each column by its language, as in en,zh, and give both "
            "languages."
        )
    return source, target


def only_text(rows: list[Row], languages: Languages) -> list[str] | Keyed | None:
    """The sentences of records that hold one language alone, by their ids if they have such."""
    columns = list(zip(*(row.cells for row in rows if row.line), strict=True))
    keys = [key.lower() for key in rows[0].cells] if rows and not rows[0].line else []
    fields = dict(zip(keys or map(str, range(len(columns))), columns, strict=False))
    texts = [key for key in fields if not all(map(DATUM.fullmatch, fields[key][:_SAMPLE]))]
    headings = [heading_of(key, languages) for key in texts]
    if len(texts) > 1 and all(h.language is None and h.side is None for h in headings):
        texts = [key for key in texts if key in TEXT_KEYS] or texts
    if len(texts) != 1:
        return None
    lines, ids = list(map(squeezed, fields[texts[0]])), fields.get("id", ())
    return dict(zip(ids, lines, strict=True)) if len(set(ids)) == len(lines) else lines
