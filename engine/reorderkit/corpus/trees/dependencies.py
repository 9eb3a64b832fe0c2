"""Dependency trees in CoNLL-U.

A word with all its descendants is a subtree, labelled with the word's relation. A word that has
dependents is also a subtree by itself, labelled RELATION/head.
"""

import itertools
from collections.abc import Iterator, Sequence

import conllu
from conllu.exceptions import ParseException

from reorderkit.corpus.trees.tree import Node, Parse
from reorderkit_core import ReorderkitError

_FIELDS = ("id", "form", "lemma", "upos", "xpos", "unread", "head", "deprel")


def read_conllu(lines: Sequence[str], name: str) -> Iterator[Parse]:
    numbered = enumerate(lines, 1)
    for has_text, group in itertools.groupby(numbered, lambda line: bool(line[1].strip())):
        if has_text:
            numbers, block = zip(*group, strict=True)
            try:
                yield _parse(numbers[0], "\n".join(block))
            except (ParseException, KeyError, ValueError) as error:
                cause = f"a word lacks the column {error}" if isinstance(error, KeyError) else error
                raise ReorderkitError(
                    f"{name}, the sentence at line {numbers[0]}: {cause}. Give valid CoNLL-U."
                ) from error


def _parse(line: int, block: str) -> Parse:
    tokens = conllu.parse_token_and_metadata(block, fields=_FIELDS)
    # Multiword tokens and empty nodes have ranges and decimals for numbers.
    words = [token for token in tokens if isinstance(token["id"], int)]
    if not words or any(word["head"] is None for word in words):
        return Parse(line, [], [], [])
    if [word["id"] for word in words] != list(range(1, len(words) + 1)):
        raise ValueError("its words are not numbered 1, 2, 3")
    tags = [word["xpos"] or word["upos"] for word in words]
    nodes = subtrees([word["head"] - 1 for word in words], [word["deprel"] for word in words])
    joined = [
        (token["id"][0] - 1, token["id"][2], token["form"])
        for token in tokens
        if isinstance(token["id"], tuple) and token["id"][1] == "-"
    ]
    return Parse(line, [word["form"] for word in words], tags, nodes, joined)


def subtrees(heads: list[int], relations: list[str]) -> list[Node]:
    """The nodes of a dependency tree. A root has the head -1."""
    length = len(heads)
    if not all(-1 <= head < length for head in heads):
        raise ValueError("a head lies outside the sentence")
    nodes = [Node(word, word + 1, word, relation) for word, relation in enumerate(relations)]
    subtree = list(range(length))  # The node of each word with its descendants.
    for word in sorted(set(heads) - {-1}):
        subtree[word] = nodes[word].parent = len(nodes)
        nodes.append(Node(word, word + 1, word, relations[word]))
        nodes[word].label += "/head"
    for word, head in enumerate(heads):
        nodes[subtree[word]].parent = subtree[head] if head >= 0 else len(nodes)
        for _ in range(length):
            if head < 0:
                break
            above = nodes[subtree[head]]
            above.start = min(above.start, word)
            above.end = max(above.end, word + 1)
            head = heads[head]
        else:
            raise ValueError("its heads form a cycle")
    # A parser may find several roots in one line.
    return [*nodes, Node(0, length, heads.index(-1), "roots")]
