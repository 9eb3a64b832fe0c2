"""Links, trees and language models as other tools leave them."""

import numpy as np
import pytest

from reorderkit.corpus.links import format_links
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.model.arpa import read_arpa
from reorderkit.runtime.sources import InMemory
from reorderkit_core import Ragged, ReorderkitError, Vocabulary
from reorderkit_core.numeric.symbols import symbol
from reorderkit_core.numeric.trees import heads_and_labels
from samples import write
from specimens import conllu

PAIRS = Pairs(["a b", "c d e", "f g"], ["x y", "z w", "u v"], ("f", "e"))


def giza(*numbers):
    linked = {1: "a ({ 2 }) b ({ 1 })", 2: "c ({ }) d ({ 1 }) e ({ 2 })", 3: "f ({ 1 2 }) g ({ })"}
    blocks = (
        (f"# Sentence pair ({n}) source length", PAIRS.target[n - 1], f"NULL ({{ }}) {linked[n]}")
        for n in numbers
    )
    return InMemory("A3", [line for block in blocks for line in block])


def test_mgizas_parts_are_put_in_order():
    links = ParallelText.of(PAIRS, giza(1, 3, 2)).links
    assert [format_links(links.row(n)) for n in range(3)] == ["0-1 1-0", "1-0 2-1", "0-0 0-1"]
    with pytest.raises(ReorderkitError, match="has pair 1 twice"):
        ParallelText.of(PAIRS, giza(1, 3, 1))


def test_empty_lines_at_the_end_of_the_links_or_of_the_text_make_no_difference():
    links, longer = ["0-0", "2-1", ""], Pairs([*PAIRS.source, ""], [*PAIRS.target, ""], ("f", "e"))
    for pairs, lines in ((PAIRS, [*links, "", " "]), (longer, links)):
        found = ParallelText.of(pairs, InMemory("", lines)).links
        assert [format_links(found.row(n)) for n in range(found.size)] == links
    for lines in (links[:2], [*links, "0-0"]):
        with pytest.raises(ReorderkitError, match="lines"):
            ParallelText.of(PAIRS, InMemory("", lines))


def test_numbered_lines_never_shift_the_links(caplog):
    pairs = PAIRS._replace(target=[f"{n}\t{line}" for n, line in enumerate(PAIRS.target, 1)])
    with pytest.raises(ReorderkitError, match="lines of e begin with their number"):
        ParallelText.of(pairs, InMemory("", ["0-0 1-1"] * 3))
    assert ParallelText.of(pairs, InMemory("", ["0-1 1-2"] * 3)).size == 3
    assert "which counts as a word" in caplog.text


@pytest.mark.parametrize("space", [" ", "\u00a0"])
def test_a_word_of_a_tree_may_hold_spaces(space):
    rows = conllu((1, f"học{space}sinh", "N", 2, "nsubj"), (2, "đi", "V", 0, "root"))
    for line in ("học_sinh đi", "học\u00a0sinh đi"):
        assert len(read_trees(InMemory("", rows), [line])[0].tags) == 2
    (tree,) = read_trees(InMemory("", rows), ["học sinh đi"])
    assert tree.tags.tolist() == [symbol(tag) for tag in "NNV"]
    start, end = np.array([[0, 1, 0], [2, 3, 3]])
    trees = Ragged(tree.nodes, np.array([0, len(tree.nodes)]))
    heads, labels = heads_and_labels(trees, np.zeros(3, np.int32), start, end)
    assert heads.tolist() == [0, 2, 2]
    assert labels.tolist() == [symbol(label) for label in ("nsubj", "root", "root")]


def test_brackets_within_a_word():
    tree = InMemory("", ["(S (LS a-RRB-) (CD 1\u00a0000))"])
    assert len(read_trees(tree, ["a) 1\u00a0000"])[0].tags) == 2


def test_arpa_after_free_text_and_a_binary(tmp_path):
    body = ["\\data\\", "ngram 1=3", "\\1-grams:", "-1 <s>", "-1 </s>", "-2 <unk>", "\\end\\"]
    path = write(tmp_path / "lm", ["Made by a toolkit,", "ngram counts: few", "", *body])
    assert len(read_arpa(path, Vocabulary())[0].words) == 3
    path.write_bytes(b"mmap lm http://kheafield.com/code format version 5\n\0\0\0")
    with pytest.raises(ReorderkitError, match="a KenLM binary"):
        read_arpa(path, Vocabulary())
