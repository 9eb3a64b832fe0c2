"""Moses' phrase tables and reordering tables, read and written."""

import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.lines import stream_lines, tokens
from reorderkit.corpus.links import format_links, parse_links
from reorderkit.formats.escapes import escaped_words, unescape
from reorderkit.formats.moses_rules import GAP, LABEL, number_gaps, without_label
from reorderkit.phrases.occurrences import MAX_SYMBOLS
from reorderkit.phrases.table import FIRST_GAP, PhraseTable, phrase_keys, prefix_keys, run_starts
from reorderkit_core import Array, Ragged, ReorderkitError, Vocabulary
from reorderkit_core.relative_frequency import LOG_FLOOR


class Rows(NamedTuple):
    """The lines of a table, in the file's order."""

    phrases: list[Ragged]
    """One for each phrase column."""
    scores: Array
    """Natural logarithms."""
    rest: list[list[str]]


def read_rows(
    path: Path, vocabularies: list[Vocabulary], score_count: int, rules: bool = False
) -> Rows:
    """Lines of `phrase ||| ... ||| probabilities`, with a phrase for each vocabulary."""
    phrases: list[list[list[int]]] = [[] for _ in vocabularies]
    scores, rest = [], []
    for number, line in enumerate(stream_lines(path), 1):
        if not line.strip():
            continue
        fields = line.split("|||")
        try:
            row = [float(score) for score in fields[len(vocabularies)].split()]
        except (ValueError, IndexError):
            row = []
        if (
            len(row) != score_count
            or not all(0 <= p < np.inf for p in row)
            or not tokens(fields[0])
        ):
            layout = " ||| ".join(["source", "target"][: len(vocabularies)])
            raise ReorderkitError(
                f"{path}, line {number}: expected '{layout} ||| {score_count} probabilities'. "
                "Check the file, and num-features in the configuration."
            )
        scores.append(row)
        rest.append(fields[len(vocabularies) + 1 :])
        try:
            for column, vocabulary, field in zip(phrases, vocabularies, fields, strict=False):
                words = without_label(field) if rules else tokens(field)
                if len(words) >= MAX_SYMBOLS or not (words or column is not phrases[0]):
                    raise ValueError(f"a side must have 1 to {MAX_SYMBOLS - 1} words")
                column.append(
                    [
                        FIRST_GAP if rules and w == GAP else vocabulary.add(unescape(w))
                        for w in words
                    ]
                )
            if rules:
                number_gaps(phrases[0][-1], phrases[1][-1], rest[-1][0] if rest[-1] else "")
        except ValueError as error:
            raise ReorderkitError(f"{path}, line {number}: {error}.") from error
    logarithms = np.log(np.maximum(np.reshape(scores, (-1, score_count)), np.exp(LOG_FLOOR)))
    return Rows([Ragged.of(column) for column in phrases], logarithms.astype(np.float32), rest)


def read_phrase_table(
    path: Path, vocabularies: list[Vocabulary], score_count: int, rules: bool
) -> PhraseTable:
    rows = read_rows(path, vocabularies, score_count, rules)
    if len(rows.scores) == 0:
        raise ReorderkitError(f"{path} is empty. Give the table that the system was trained with.")
    source, target = rows.phrases
    links = parse_links([rest[0] if rest else "" for rest in rows.rest], str(path))
    keys = phrase_keys(source)
    order = np.lexsort((phrase_keys(target), keys))
    first = run_starts(keys[order])
    return PhraseTable(
        source_keys=keys[order[first]],
        prefixes=prefix_keys(source.take(order[first])) if rules else keys[:0],
        source=source.take(order[first]),
        first_pair=np.append(first, len(order)),
        target=target.take(order),
        links=Ragged(links.values.astype(np.uint8), links.offsets).take(order),
        scores=rows.scores[order],
        counts=np.array([_counts(rest) for rest in rows.rest], np.float32).reshape(-1, 3)[order],
    )


def _counts(rest: list[str]) -> list[float]:
    """The column is optional, and nothing but an export uses it."""
    try:
        target, source, pair = map(float, rest[1].split())
    except (ValueError, IndexError):
        return [0, 0, 0]
    return [target, source, pair]


def pair_heads(
    table: PhraseTable, source: Vocabulary, target: Vocabulary, rules: bool
) -> list[str]:
    """The start of each pair's line."""
    sources, targets = _spelled(table.source, source), _spelled(table.target, target)
    label = f" {LABEL}" if rules else ""
    return [
        f"{sources[phrase]}{label} ||| {words}{label} |||"
        for phrase, words in zip(table.source_of_pair.tolist(), targets, strict=True)
    ]


def phrase_table_lines(table: PhraseTable, heads: list[str]) -> Iterator[str]:
    for pair, line in enumerate(probability_lines(heads, table.scores)):
        counts = " ".join(f"{count:.8g}" for count in table.counts[pair].tolist())
        yield f"{line} ||| {format_links(table.links.row(pair))} ||| {counts} ||| |||"


def probability_lines(heads: list[str], scores: Array) -> Iterator[str]:
    layout = " %.7g" * scores.shape[1]
    for head, row in zip(heads, np.exp(scores.astype(np.float64)), strict=True):
        yield head + layout % tuple(row.tolist())


def write_table(path: Path, lines: Iterable[str]) -> None:
    """Sorted, as Moses' tools need it, and without a time stamp, so that it is reproducible."""
    ordered = sorted(lines)
    with gzip.GzipFile(path, "wb", compresslevel=4, mtime=0) as file:
        for first in range(0, len(ordered), 10_000):
            file.write("".join(f"{line}\n" for line in ordered[first : first + 10_000]).encode())


def _spelled(phrases: Ragged, vocabulary: Vocabulary) -> list[str]:
    spelling = [*escaped_words(vocabulary), GAP, GAP]  # Gaps are negative.
    words, offsets = [spelling[word] for word in phrases.values.tolist()], phrases.offsets.tolist()
    return [" ".join(words[offsets[row] : offsets[row + 1]]) for row in range(phrases.size)]
