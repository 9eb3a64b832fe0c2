"""Moses' rule tables and glue grammars, for hierarchical phrases with the one label X."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from reorderkit.corpus.lines import stream_lines, tokens
from reorderkit.model.table import FIRST_GAP
from reorderkit_core import ReorderkitError

GAP, LABEL = "[X][X]", "[X]"

_NONTERMINAL = re.compile(r"\[[^\]]+\]\[[^\]]+\]")
_SERIAL = "[X][S] [X][X] [X] ||| [X][S] [X][X] [S]"
_ENDS = ("<s> [X] ||| <s> [S]", "[X][S] </s> [X] ||| [X][S] </s> [S]")


def without_label(field: str) -> list[str]:
    """A rule's side. Raises ValueError if it has another label than X."""
    *symbols, label = tokens(field) or [""]
    for symbol in (label, *filter(_NONTERMINAL.fullmatch, symbols)):
        if symbol not in (GAP, LABEL) or label != LABEL:
            raise ValueError(f"'{symbol}': the search serves only rules with the label {LABEL}")
    return symbols


def number_gaps(source: list[int], target: list[int], links: str) -> None:
    """Tell the target's gaps apart, by their links. Raises ValueError if the search cannot."""
    gaps = [position for position, symbol in enumerate(source) if symbol == FIRST_GAP]
    if len(gaps) > 2:
        raise ValueError(f"the rule has {len(gaps)} gaps, and the search serves at most 2")
    if source == [FIRST_GAP]:
        raise ValueError("the search serves no rule whose source is a gap alone")
    linked = {(int(i), int(j)) for i, j in re.findall(r"([0-9]{1,9})-([0-9]{1,9})", links)}
    target_gaps = [position for position, symbol in enumerate(target) if symbol == FIRST_GAP]
    found = [[n for n, i in enumerate(gaps) if (i, j) in linked] for j in target_gaps]
    if sorted(found) != [[n] for n in range(len(gaps))]:
        raise ValueError("each gap must be linked to one gap on the other side")
    for position, (number,) in zip(target_gaps, found, strict=True):
        target[position] = FIRST_GAP - number


def read_glue(path: Path) -> float:
    """What one use of the serial glue rule adds to its feature."""
    scores = {}
    for number, line in enumerate(stream_lines(path), 1):
        fields = [" ".join(tokens(field)) for field in line.split("|||")]
        rule = " ||| ".join(fields[:2])
        if not rule:
            continue
        try:
            scores[rule] = math.log(float(fields[2]))
        except (ValueError, IndexError):
            scores[rule] = math.nan
        if not (
            abs(scores[rule]) < 100 if rule == _SERIAL else rule in _ENDS and scores[rule] == 0
        ):
            raise ReorderkitError(
                f"{path}, line {number}: the search serves only the three glue rules that "
                "train-model.perl writes with -glue-grammar."
            )
    if len(scores) < 3:
        raise ReorderkitError(
            f"{path} lacks one of the three glue rules. Write it with -glue-grammar."
        )
    return scores[_SERIAL]


def glue_lines(count: float) -> Iterator[str]:
    for rule, score, links in (
        (_ENDS[0], 1, "0-0"),
        (_ENDS[1], 1, "0-0 1-1"),
        (_SERIAL, math.exp(count), "0-0 1-1"),
    ):
        yield f"{rule} ||| {score!r} ||| {links} ||| 0 ||| |||"
