"""GIZA++'s `A3.final` files: each pair is a heading, a sentence, and the other with its links."""

import re
from collections.abc import Sequence

from reorderkit.corpus.lines import tokens
from reorderkit_core import ReorderkitError

_WORD = re.compile(r"(\S+) \(\{((?: [0-9]{1,9})*) \}\)(?: |$)", re.ASCII)


def is_giza(lines: Sequence[str]) -> bool:
    return bool(lines) and lines[0].startswith("# Sentence pair")


def giza_links(lines: Sequence[str], source: Sequence[str], name: str) -> list[str]:
    """As SOURCE-TARGET links. Which of GIZA's sides is the source shows in its words."""
    rows: list[list[tuple[int, int]]] = []
    votes = 0
    while lines and len(lines) % 3 and not lines[-1].strip():
        lines = lines[:-1]
    for first in _in_order(lines, name):
        heading, plain, linked = (
            *(" ".join(tokens(line)) for line in lines[first : first + 3]),
            "",
            "",
        )[:3]
        words = _WORD.findall(linked)
        if not heading.startswith("#") or not words or _WORD.sub("", linked):
            raise ReorderkitError(
                f"{name}, line {first + 1}: expected GIZA++'s three lines for a sentence pair, the "
                "last like 'NULL ({ }) word ({ 1 })'. The file may be cut short."
            )
        source_words = tokens(source[len(rows)]) if len(rows) < len(source) else None
        votes += ([word for word, _ in words[1:]] == source_words) - (tokens(plain) == source_words)
        rows.append([(i, int(j) - 1) for i, (_, js) in enumerate(words[1:]) for j in js.split()])
    return [" ".join(f"{i}-{j}" if votes >= 0 else f"{j}-{i}" for i, j in row) for row in rows]


def _in_order(lines: Sequence[str], name: str) -> list[int]:
    """Each pair's first line. MGIZA's threads write parts whose numbers interleave."""
    starts = range(0, len(lines), 3)
    found = [re.match(r"# Sentence pair \((\d{1,12})\)", lines[first].strip()) for first in starts]
    numbers = [int(match[1]) for match in found if match]
    if len(numbers) < len(starts):
        return list(starts)
    for wanted, number in enumerate(sorted(numbers), 1):
        if number != wanted:
            cause = (
                f"lacks sentence pair {wanted}" if number > wanted else f"has pair {number} twice"
            )
            raise ReorderkitError(f"{name} {cause}. Join all of MGIZA's parts, each once.")
    return [first for _, first in sorted(zip(numbers, starts, strict=True))]
