"""`--gold`: the order that people's links give to the sentences of test that they cover."""

import itertools

import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import UNLINKED, first_links
from reorderkit.corpus.overlap import sentence_key
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.split import Split
from reorderkit.evaluation.gold import Gold
from reorderkit.runtime.sources import InMemory, Readable, rereadable
from reorderkit_core import Array, Ragged, ReorderkitError


def gold_places(file: Readable, test: HeldOut, split: Split, encoding: str | None) -> Ragged:
    """For each source word of test, the place of its first sure link, or UNLINKED.

    Sentences are matched by their letters, so people may have cut them into other words.
    """
    gold, source = _read(rereadable(file), test, split, encoding)
    places = first_links(gold.sure, np.array([len(tokens(line)) for line in source]))
    linked = np.flatnonzero(gold.sure.lengths).tolist()
    rows = {sentence_key(source[row]): row for row in linked}
    found = [
        np.full(len(tokens(line)), UNLINKED)
        if (row := rows.get(sentence_key(line))) is None
        else _carried_over(places.row(row), source[row], line)
        for line in test.source
    ]
    values = np.concatenate(found)
    if (values == UNLINKED).all():
        raise ReorderkitError(
            f"{file} links none of the sentences of test. Hold its sentences out with --test."
        )
    return Ragged.cut(values, np.array(list(map(len, found))))


def _read(
    file: Readable, test: HeldOut, split: Split, encoding: str | None
) -> tuple[Gold, list[str]]:
    """The links, and their source sentences.

    Unless those are in files of their own, they are the first lines of test as the user gave it, of
    test in tokens, or of the corpus: the first of these that has a word for every link.
    """
    names, languages, errors = ("test", "its reference"), split.pairs.languages, []
    texts = [Pairs(part.source, part.references[0], names) for part in (test.raw, test) if part]
    for pairs in (*texts, split.raw or split.pairs):
        try:
            gold = Gold.read(file, languages, encoding, (pairs, InMemory("test", [])))
        except ReorderkitError as error:
            errors.append(error)
        else:
            return gold, (gold.pairs or pairs).source[: gold.sure.size]
    raise errors[-2]


def _carried_over(places: Array, theirs: str, ours: str) -> Array:
    """Each of our words takes the first place among the words that it shares a letter with."""
    their_sizes, our_sizes = ([len(sentence_key(w)) for w in tokens(x)] for x in (theirs, ours))
    by_letter = np.repeat(places, their_sizes)
    spans = itertools.pairwise([0, *itertools.accumulate(our_sizes)])
    of_words = (by_letter[start:end] for start, end in spans)
    return np.array([min(word[word != UNLINKED], default=UNLINKED) for word in of_words], int)
