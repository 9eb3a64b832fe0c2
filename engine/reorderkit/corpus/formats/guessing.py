"""Which columns hold the two languages, by their headings and their content."""

import functools
import re
import statistics
from collections.abc import Callable, Iterable, Sequence

from reorderkit.corpus.formats.headings import METADATA, heading_of
from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.languages import known_language, language_code, script_of
from reorderkit.corpus.lines import squeezed
from reorderkit.corpus.scripts import script_share
from reorderkit_core import ReorderkitError

DATUM = re.compile(
    r"[\W\d_]*|[-+]?[\d.]+[eE][-+]?\d+|(?=[!-~]*\d)[!-~]*[^\W_]|\w+://\S+|www\.\S+|\S+@\S+\.\w+"
    r"|[\w.-]*([/\\][\w.-]+){2,}|[\w/-]+\.(wav|mp3|flac|xml|txt|html?|png|jpg)"
    r"|\d[\d/.-]+[ T][\d:.]+( ?[AP]M|Z|[+-][\d:]+)?|(?i:true|false|nan|null|n/a)"
)
"""A number, an id, an address, a file or a time."""
_LABEL_ROWS = 4
"""A label stands beside at least this many different sentences, on average."""


def by_heading(header: list[str], among: Iterable[int], languages: Languages) -> list[int | None]:
    """For each side, the one column that is headed by its language, or else by its role."""
    headings = {n: heading_of(header[n], languages) for n in among if n < len(header)}
    named = {n: h.language.lower().replace("_", "-") for n, h in headings.items() if h.language}
    found: list[int | None] = []
    for side, wanted in enumerate(languages):
        exact = [n for n in named if wanted and named[n] == wanted.lower().replace("_", "-")]
        alike = [n for n in named if wanted and language_code(named[n]) == language_code(wanted)]
        by_role = [n for n, h in headings.items() if h.side == side and not (wanted and h.language)]
        columns = exact or alike or [n for n in by_role if n not in found]
        found.append(columns[0] if len(columns) == 1 else None)
    return found


def guessed_columns(
    name: object, cells: list[list[str]], header: list[str], languages: Languages
) -> tuple[int, int]:
    texts = _texts(cells, header, languages)
    source, target = by_heading(header, texts, languages)
    headed = [n for n in texts if n < len(header) and heading_of(header[n], languages).language]
    rest = [n for n in (headed if len(headed) > 1 else texts) if n not in (source, target)]
    for wanted, column in zip(languages, (source, target), strict=True):
        if wanted and column is None and len(headed) > 1 and known_language(wanted):
            listed = ", ".join(header[n] for n in headed)
            raise ReorderkitError(
                f"{name} has the columns {listed}, and not one that is '{wanted}'. Name two of "
                "these languages, or choose with --columns."
            )
    readings = [
        (a, b)
        for a in (rest if source is None else [source])
        for b in (rest if target is None else [target])
        if a != b
    ]
    if not readings:
        raise ReorderkitError(
            f"{name} has {len(texts)} column{'s' * (len(texts) != 1)} of text, beside numbers or "
            "ids. Give both languages, or choose two columns with --columns 1,2."
        )
    is_by_language = any(n in headed for n in (source, target))
    if len(readings) > 1:
        readings = _by_script(readings, cells, languages)
    if len({frozenset(reading) for reading in readings}) > 1:
        raise _ambiguous(name, readings, cells)
    for column, other in (readings[0], readings[0][::-1]):
        if column not in (source, target) and holds_labels(cells[column], cells[other]):
            raise ReorderkitError(
                f"{name} has one column of sentences. Column {column + 1} holds labels, such as "
                f"'{_first(cells[column])}'. If each row has one language or tier, as in ELAN's "
                "export, export a column for each. Or give a file for each language, or choose "
                "two columns with --columns."
            )
    return readings[0][::-1] if not is_by_language and _is_turned(cells, languages) else readings[0]


def holds_labels(column: Sequence[str], sentences: Sequence[str]) -> bool:
    """Whether a column has only a few short values, beside the many sentences of another."""
    values, others = set(filter(None, column)), set(filter(None, sentences))
    if not values or _LABEL_ROWS * len(values) > len(others):
        return False
    return statistics.fmean(map(len, values)) < statistics.fmean(map(len, others)) / 2


def _texts(cells: list[list[str]], header: list[str], languages: Languages) -> list[int]:
    """The columns that hold sentences. While there are more than two, the tests get stricter."""
    filled = {n: [cell for cell in column if cell] for n, column in enumerate(cells)}
    texts = [n for n, column in filled.items() if _share(column, DATUM.fullmatch) < 0.9 and column]
    if len(texts) < 2 and len(cells) == 2 and (len(cells[0]) < 3 or not texts):
        return [0, 1]
    texts = [n for n in texts if n >= len(header) or header[n].lower() not in METADATA]
    variety = {n: len(set(filled[n])) for n in texts}
    words = {n: statistics.fmean(len(cell.split()) for cell in filled[n]) for n in texts}
    second = sorted([0, 0, *variety.values()])[-2]
    tests: tuple[Callable[[int], bool], ...] = (
        lambda n: variety[n] <= second / 2 or (variety[n] == 1 and len(filled[n]) > 1),  # Labels.
        lambda n: len(filled[n]) >= 3 and len({cell[:8] for cell in filled[n]}) == 1,  # Credits.
        lambda n: words[n] < 1.05 and all(map(str.isascii, filled[n])),  # Keys.
    )
    for is_other in tests:
        kept = [n for n in texts if not is_other(n) or _is_asked_for(n, header, languages)]
        texts = kept if len(kept) >= 2 else texts
    return texts


def _is_asked_for(column: int, header: list[str], languages: Languages) -> bool:
    language = heading_of(header[column], languages).language if column < len(header) else None
    return language is not None and language.lower() != "id"


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    return sum(len(cell) < 2000 and bool(test(cell)) for cell in cells) / max(1, len(cells))


def _by_script(
    readings: list[tuple[int, int]], cells: list[list[str]], languages: Languages
) -> list[tuple[int, int]]:
    """Those whose letters suit the languages about as well as any. The file's order comes first."""
    share = functools.cache(lambda column, code: script_share(cells[column], code) if code else 0)
    fits = {reading: sum(map(share, reading, languages)) for reading in readings}
    best = max(fits.values())
    close = (reading for reading in readings if fits[reading] > best - 0.5)
    return sorted(close, key=lambda reading: (reading[0] > reading[1], reading))


def _is_turned(cells: list[list[str]], languages: Languages) -> bool:
    """Whether two columns of labels name the languages, and the target first."""
    constant = (column for column in cells if len(column) > 1 and len(set(column)) == 1)
    labels = [column[0] for column in constant if len(column[0]) < 12]
    codes = [code for code in map(known_language, labels) if code]
    scripts = {script_of(language) for language in languages if language}
    turned = [language_code(language or "") for language in languages[::-1]]
    return len(scripts) == 1 and codes == turned


def _ambiguous(
    name: object, readings: list[tuple[int, int]], cells: list[list[str]]
) -> ReorderkitError:
    distinct = list({frozenset(reading): reading for reading in readings[::-1]}.values())
    shown = [
        f"  --columns {a + 1},{b + 1}:  {_first(cells[a])}  →  {_first(cells[b])}"
        for a, b in sorted(distinct)[:6]
    ]
    return ReorderkitError("\n".join([f"{name} can be read in several ways. Choose one:", *shown]))


def _first(cells: list[str]) -> str:
    return squeezed(next(filter(None, cells), ""))[:60]
