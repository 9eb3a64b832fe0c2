"""Word alignments in the usual `source-target` format, counted from 0."""

import re
from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit_core import Array, Ragged, ReorderkitError

UNLINKED = -1
_LINK = r"[0-9]{1,9}[-p?][0-9]{1,9}"
_LINE = re.compile(rf"\s*(?:{_LINK}(?:\s+|$))*", re.ASCII)
_SEPARATORS = str.maketrans("-p?", "   ")


def parse_links(lines: Sequence[str], name: str) -> Ragged:
    """One row of (source, target) links for each line, sorted and without repeats."""
    for number, line in enumerate(lines, 1):
        if not _LINE.fullmatch(line):
            wrong = next((token for token in tokens(line) if not re.fullmatch(_LINK, token)), line)
            raise ReorderkitError(
                f"{name}, line {number}: '{wrong[:40]}' is not a link. "
                "Write links as SOURCE-TARGET positions, such as 0-0 1-2."
            )
    counts = np.array([len(line.split()) for line in lines], np.int64)
    text = " ".join(lines).translate(_SEPARATORS).strip()
    return _tidied(Ragged.cut(np.fromstring(text, np.int32, sep=" ").reshape(-1, 2), counts))


def format_links(links: Array) -> str:
    return " ".join(f"{source}-{target}" for source, target in links.tolist())


def check_links(links: Ragged, source_lengths: Array, target_lengths: Array, name: str) -> None:
    line = links.row_of_value
    lengths = np.column_stack([source_lengths[line], target_lengths[line]])
    outside = np.flatnonzero((links.values >= lengths).any(axis=1))
    if len(outside) == 0:
        return
    if (links.values[:, ::-1] < lengths).all():
        remedy = "All links would fit with the sides swapped: write them as SOURCE-TARGET."
    elif links.values.min() >= 1 and (links.values <= lengths).all():
        remedy = "The links seem to count from 1: they must count from 0."
    else:
        remedy = "Check that the alignment was made from these very files, tokenised alike."
    first = outside[0]
    raise ReorderkitError(
        f"{name}, line {line[first] + 1}: the link {format_links(links.values[[first]])} lies "
        f"outside a pair of {lengths[first, 0]} source and {lengths[first, 1]} target words. "
        + remedy
    )


def moved_links(links: Ragged, orders: Ragged) -> Ragged:
    """The links once each source has its words in the order of its row of `orders`."""
    origins, moved = orders.offsets[orders.row_of_value], links.values.copy()
    new_places = np.argsort(orders.values + origins) - origins
    moved[:, 0] = new_places[orders.offsets[links.row_of_value] + moved[:, 0]]
    return _tidied(Ragged(moved, links.offsets))


def _tidied(links: Ragged) -> Ragged:
    rows = np.column_stack([links.row_of_value, links.values])
    line, source, target = np.diff(rows, axis=0).T
    if ((line > 0) | (source > 0) | ((source == 0) & (target > 0))).all():
        return links
    rows = rows[np.lexsort(rows.T[::-1])]
    rows = rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]
    counts = np.bincount(rows[:, 0], minlength=links.size)
    return Ragged.cut(np.ascontiguousarray(rows[:, 1:]), counts)


def first_links(links: Ragged, lengths: Array) -> Ragged:
    """For each source word, the first target position that it is linked to, or UNLINKED."""
    places = Ragged.cut(np.full(int(lengths.sum()), np.iinfo(np.int32).max), lengths)
    words = places.offsets[links.row_of_value] + links.values[:, 0]
    np.minimum.at(places.values, words, links.values[:, 1])
    places.values[places.values == np.iinfo(np.int32).max] = UNLINKED
    return places
