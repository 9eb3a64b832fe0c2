import collections
import itertools
import math

import pytest

from reorderkit import ReorderkitError
from reorderkit.corpus.parallel_text import encode
from reorderkit.training.word_classes import cluster, read_classes
from samples import random_pairs, write


def likelihood(lines, classes):
    """Of the text under a class bigram model."""
    words = [word for line in lines for word in ["#", *line]] + ["#"]
    sequence = [classes.get(word, "#") for word in words]
    pairs, totals = (
        collections.Counter(itertools.pairwise(sequence)),
        collections.Counter(sequence[:-1]),
    )
    return sum(n * math.log(n / totals[a] / totals[b]) for (a, b), n in pairs.items())


def test_no_single_move_makes_the_text_likelier():
    lines = [source for source, _, _ in random_pairs(0, 60, words=15)]
    text = encode(map(" ".join, lines))
    found = cluster(text, 4)
    classes = {word: found[number] for word, number in text.vocabulary.ids.items()}
    assert len(set(classes.values())) == 4
    for word, other in itertools.product(classes, set(classes.values())):
        assert likelihood(lines, classes | {word: other}) <= likelihood(lines, classes) + 1e-6


def test_a_file_of_mkcls(tmp_path, caplog):
    vocabulary = encode(["a b c d"]).vocabulary
    a, b, c, d = read_classes(write(tmp_path / "c", ["a\t7", "z\t1", "b\t2", "c 7"]), vocabulary)[
        3:
    ]
    assert a == c
    assert len({a, b, d}) == 3
    assert "lacks 1 of 4 words" in caplog.text
    with pytest.raises(ReorderkitError, match="line 2: expected a word"):
        read_classes(write(tmp_path / "c", ["a\t7", "b"]), vocabulary)
