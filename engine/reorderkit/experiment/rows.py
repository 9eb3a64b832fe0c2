"""The rows that an ablation is asked for: names, sweeps, leave-one-out, and outside output."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

import attrs

from reorderkit import defaults
from reorderkit.corpus.sources import Readable
from reorderkit.experiment.naming import short_names, split_spec
from reorderkit.experiment.variants import parse_variant
from reorderkit.systems.specs import FREE
from reorderkit_core import ReorderkitError

_SWEEP = re.compile(r"\{([^{}]*,[^{}]*)\}")
_OF_A_SPEC = re.compile("[=:@]")


@attrs.frozen
class Row:
    spec: str
    """For an outside system, its name."""
    name: str = ""
    """Empty until it is given or worked out."""
    is_named: bool = False
    folder: str = ""
    """What to call its folder, if not after its spec."""
    output: Readable | None = None
    """An outside system's translation of the test set."""

    @staticmethod
    def named(name: str, spec: str, output: Readable | None = None) -> "Row":
        if not re.search(r"\w", name) or not name.isprintable() or _OF_A_SPEC.search(name):
            raise ReorderkitError(
                f"'{name}' cannot name a row. A name has a letter or a digit, and none of = : @."
            )
        name = name.strip()
        return Row(name if output else spec, name, True, name, output)

    @staticmethod
    def of(text: str) -> "Row":
        """From `SPEC` or `NAME=SPEC`. A spec has no = before its first : or @."""
        name, equals, spec = text.partition("=")
        return Row.named(name, spec) if equals and not _OF_A_SPEC.search(name) else Row(text)

    def __str__(self) -> str:
        return f"{self.name}={self.output or self.spec}" if self.is_named else self.spec


def swept(rows: Sequence[Row]) -> list[Row]:
    """A row for each value in braces, and with several braces for each combination."""
    sizes = [math.prod(v.count(",") + 1 for v in _SWEEP.findall(row.spec)) for row in rows]
    if sum(sizes) > max(defaults.MOST_SWEPT, len(rows)):
        raise ReorderkitError(
            f"that sweep makes {sum(sizes):,} rows, and the most is {defaults.MOST_SWEPT}. "
            "Take fewer values, or sweep one setting at a time."
        )
    return [single for row in rows for single in _swept(row)]


def _swept(row: Row) -> Iterator[Row]:
    pieces = _SWEEP.split(row.spec)
    for values in itertools.product(*(map(str.strip, text.split(",")) for text in pieces[1::2])):
        pieces[1::2] = values
        name = _OF_A_SPEC.sub(" ", " ".join([row.name, *values]))
        spec = "".join(pieces)
        yield Row.named(name, spec) if row.is_named and values else attrs.evolve(row, spec=spec)


def leaving_one_out(rows: Sequence[Row]) -> list[Row]:
    """The system, and the same without each plugin. All keep its search and its settings."""
    if len(rows) != 1:
        raise ReorderkitError(f"--leave-one-out takes one system, not {len(rows)}.")
    (row,), system = rows, parse_variant(rows[0].spec).system
    if not system.plugins:
        raise ReorderkitError(f"'{row.spec}' has no plugin to leave out.")
    plugins, settings = split_spec(row.spec)
    prefix = "chart/" * (system.search == "chart")
    rests = ("+".join(rest for rest in plugins if rest != left) or FREE for left in plugins)
    first = row if row.is_named else attrs.evolve(row, name="full", is_named=True)
    return [first, *(Row(prefix + rest + settings) for rest in rests)]


def with_names(rows: Sequence[Row], searches: Sequence[str]) -> list[Row]:
    """The systems come first, each with its search. Outside rows follow."""
    derived = short_names([row.spec for row in rows[: len(searches)]], searches)
    named = [
        row if row.is_named else attrs.evolve(row, name=name)
        for row, name in itertools.zip_longest(rows, derived)
    ]
    for row, other in itertools.permutations(named, 2):
        clashes = {other.name.casefold(), other.spec.casefold()}
        if (
            row.is_named
            and row.name.casefold() in clashes
            and (row.output or row.spec != other.spec)
        ):
            raise ReorderkitError(f"'{row.name}' would name two rows. Give {row} another name.")
    return named
