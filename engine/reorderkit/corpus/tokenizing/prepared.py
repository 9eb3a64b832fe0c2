"""A tokenised line, with what its tokens do not show."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Term(NamedTuple):
    """Source tokens that must get this translation."""

    start: int
    end: int
    target: tuple[str, ...]


class Prepared(str):
    terms: Sequence[Term] = ()
    """In order, and apart."""
    style: str = ""
    """That of the capitals that the line has lost."""

    @staticmethod
    def of(words: Iterable[str], terms: Sequence[Term], style: str) -> "Prepared":
        line = Prepared(" ".join(words))
        line.terms, line.style = terms, style
        return line
