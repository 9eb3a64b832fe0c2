"""Excel's `.xlsx`."""

import io
import itertools
import re
import warnings
from collections.abc import Iterator
from typing import Any

from reorderkit.corpus.formats.columns import MAX_COLUMNS, Row
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import unreadable
from reorderkit_core import ReorderkitError

MAIN_PART = "xl/workbook.xml"
_MOST_ROWS = 1 << 20
_ERROR = re.compile(r"#(N/A|NAME\?|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC|FIELD|BLOCKED|BUSY)!)")


def read_workbook(name: str, data: bytes) -> dict[str, list[Row]]:
    """The visible sheets that have anything in them. A formula gives its last result."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            shown = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            sheets = {sheet.title: list(_rows(sheet)) for sheet in shown}
    except Exception as error:  # openpyxl passes on whatever a damaged part gives rise to.
        raise unreadable(name, error) from error
    if not book.worksheets:
        raise ReorderkitError(
            f"{name} has no sheet that can be read, as in Strict Open XML. Save it as an Excel "
            "Workbook."
        )
    cells = (row.cells for rows in sheets.values() for row in rows)
    if faulty := [row for row in cells if any(map(_ERROR.fullmatch, row))]:
        log.warning(
            f"{name}: {len(faulty):,} rows hold an error such as #N/A, which counts as empty."
        )
    for row_cells in faulty:
        row_cells[:] = ["" if _ERROR.fullmatch(cell) else cell for cell in row_cells]
    for rows in sheets.values():
        width = max((len(row.cells) for row in rows), default=0)
        for row in (row for row in rows if not row.is_blank):
            row.cells.extend([""] * (width - len(row.cells)))
    return {title: rows for title, rows in sheets.items() if not all(r.is_blank for r in rows)}


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # What a file says of them is often wrong.
    rows = itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS)
    for number, values in enumerate(rows, 1):
        yield Row(number, ["" if value is None else _text(value) for value in values[:MAX_COLUMNS]])


def _text(value: object) -> str:
    """Excel spells control characters as _x000D_."""
    return re.sub("_x00([01][0-9A-F])_", " ", str(value))
