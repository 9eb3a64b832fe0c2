"""Tables as text: with tabs, commas, `|||` or any other separator.

csv reads the quoting, but its Sniffer cannot find the separator: it cuts sentences at their commas,
cuts `|||` in three, and gives up at a title.
"""

import collections
import csv
import itertools
import re
import unicodedata

from reorderkit.corpus.detection import refuse_marker_files
from reorderkit.corpus.formats.columns import Row
from reorderkit.corpus.lines import read_lines
from reorderkit.runtime.sources import Readable
from reorderkit_core import ReorderkitError

_USUAL = ("|||", "\t", ";", ",", "|")
_ARROWS = ("<->", "-->", "->", "=>")
_OF_PROSE = ".!?'\"-()。、，’"
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_SAMPLE = 1000


def read_delimited(given: Readable, encoding: str | None) -> list[Row]:
    lines = read_lines(given, encoding)
    refuse_marker_files(given, lines)
    lines = ["" if re.fullmatch(r"```\w*", line) else line for line in lines]  # From Markdown.
    if lines and (named := re.fullmatch(r'"?sep=(.)"?', lines[0], re.I)):
        return _rows(["", *lines[1:]], named[1])[1:]
    return _rows(lines, _separator(given, lines))


def _separator(name: object, lines: list[str]) -> str:
    sample = list(itertools.islice(filter(str.strip, lines), _SAMPLE))
    for separator in (*_USUAL[:2], *_ARROWS):
        if sum(separator in line for line in sample) > len(sample) / 2:
            return _around_tabs(sample) if separator == "\t" else separator
    counts = collections.Counter(c for line in sample for c in set(line) if _may_separate(c))
    rare = sorted(c for c, n in counts.items() if n >= 0.9 * len(sample) and c not in _USUAL)
    shares = {separator: _evenness(_rows(sample, separator)) for separator in (*_USUAL[1:], *rare)}
    best = max(shares, key=lambda separator: shares[separator] + 0.1 * (separator in _USUAL[1:3]))
    if best == ";" and 0.75 <= shares[";"] <= shares[","] and _has_bare_commas(sample):
        if shares[";"] < shares[","]:
            return ","
        raise ReorderkitError(
            f"{name}, line {lines.index(sample[0]) + 1}: '{sample[0][:60]}' can be cut at its "
            "comma or at its semicolon. Add a first line such as sep=, or use tabs."
        )
    return best if shares[best] >= 0.75 else "\t"


def _around_tabs(sample: list[str]) -> str:
    """Tabs may stand within the cells of a CSV file, as between the words of CLDF's glosses."""
    by_tabs = _evenness(_rows(sample, "\t"))
    for separator in ",;" if "\t" not in sample[0] or by_tabs < 0.75 else "":
        rows = _rows(sample, separator)
        if _evenness(rows) > max(by_tabs, 0.95) and len(rows[0].cells) == len(rows[-1].cells) > 2:
            return separator
    return "\t"


def _has_bare_commas(sample: list[str]) -> bool:
    """Whether most lines have a comma that belongs neither to prose nor to a number."""
    bare = (re.search(r"[^\d\s],[^\d\s]", _QUOTED.sub("q", line)) for line in sample)
    return sum(map(bool, bare)) > len(sample) / 2


def _may_separate(character: str) -> bool:
    return character not in _OF_PROSE and unicodedata.category(character)[0] in "PSC"


def _evenness(rows: list[Row]) -> float:
    """The share of the rows that have the usual number of cells, if that is at least 2."""
    widths = collections.Counter(len(row.cells) for row in rows if not row.is_blank)
    return max((n for width, n in widths.items() if width > 1), default=0) / max(1, widths.total())


def _rows(lines: list[str], separator: str) -> list[Row]:
    """Quotation marks may be a spreadsheet's, or the text's own. The rows' widths tell."""
    plain = [Row(number, line.split(separator)) for number, line in enumerate(lines, 1)]
    if len(separator) > 1 or separator == '"' or not any('"' in line for line in lines):
        return plain
    is_csv = separator != "\t"
    parsed = (_parsed(lines, separator, escape, is_csv) for escape in (None, "\\"))
    best = max((rows for rows in parsed if rows), key=_evenness, default=plain)
    gain = _evenness(best) - _evenness(plain)
    return best if gain > 0 or (gain == 0 and is_csv and best is not plain) else _unquoted(plain)


def _parsed(lines: list[str], separator: str, escape: str | None, trims: bool) -> list[Row] | None:
    reader = csv.reader(
        (line.replace("\r", " ").rstrip(" ") + "\n" for line in lines),
        delimiter=separator,
        escapechar=None if escape == separator else escape,
        skipinitialspace=trims and separator != " ",
        strict=True,
    )
    rows, first = [], 1
    try:
        for cells in reader:
            rows.append(Row(first, cells or [""]))
            first = reader.line_num + 1
    except csv.Error:
        return None
    return rows


def _unquoted(rows: list[Row]) -> list[Row]:
    """A spreadsheet quotes every cell, or else just those with a comma or a doubled quote."""
    cells = [cell for row in rows[:_SAMPLE] for cell in row.cells if cell.strip("0123456789.- ")]
    quoted = [cell[1:-1] for cell in cells if _QUOTED.fullmatch(cell)]
    in_need = sum("," in cell or '"' in cell for cell in cells if not _QUOTED.fullmatch(cell))
    is_by_need = len(quoted) > 1 and not in_need and all("," in c or '"' in c for c in quoted)
    is_written = is_by_need or len(quoted) == len(cells)

    def unquoted(cell: str) -> str:
        is_quoted = cell[:1] == '"' and (is_written or '""' in cell) and _QUOTED.fullmatch(cell)
        return cell[1:-1].replace('""', '"') if is_quoted else cell

    return [Row(row.line, list(map(unquoted, row.cells))) for row in rows]
