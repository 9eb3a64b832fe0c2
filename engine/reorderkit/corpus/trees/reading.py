"""A file of trees, matched with the lines of a text."""

import bisect
import hashlib
import itertools
import re
import unicodedata
from collections.abc import Sequence

from reorderkit.corpus.escapes import unescape
from reorderkit.corpus.lines import read_lines, tokens
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.trees.tree import Parse, Tree, flat_tree
from reorderkit.runtime import progress
from reorderkit.runtime.sources import Readable
from reorderkit_core import ReorderkitError

_PENN = {"-lrb-": "(", "-rrb-": ")", "-lsb-": "[", "-rsb-": "]", "-lcb-": "{", "-rcb-": "}"}
_PENN |= {"``": '"', "''": '"'}


def read_trees(path: Readable, lines: Sequence[str], encoding: str | None = None) -> list[Tree]:
    """One tree for each line. A file may leave out the trees of empty lines."""
    with progress.task("Reading trees"):
        parses = _read_parses(path, encoding)
        sentences = list(map(tokens, lines))
        if len(parses) == sum(map(bool, sentences)):
            remaining = iter(parses)
            parses = [next(remaining) if words else Parse(0, [], [], []) for words in sentences]
        if len(parses) != len(sentences):
            raise ReorderkitError(
                f"{path} has {len(parses):,} trees, but its text has {len(lines):,} lines. "
                "Parse each line as one sentence."
            )
        fitted = map(_by_characters, map(_fitted, parses, sentences), sentences)
        pairs = list(zip(fitted, sentences, strict=True))
        for number, (parse, words) in enumerate(pairs, 1):
            if parse.words and parse.words != words:
                _require_same_words(parse, words, f"{path}, line {parse.line}", number)
        if failed := sum(bool(words) and not parse.words for parse, words in pairs):
            progress.log.warning(f"{path}: {failed:,} sentences have no parse, and get no syntax.")
        return [parse.tree() if parse.words else flat_tree(len(words)) for parse, words in pairs]


def trees_checksum(trees: Sequence[Tree]) -> str:
    digest = hashlib.sha256()
    for tree in trees:
        digest.update(tree.tags.tobytes() + tree.nodes.tobytes())
    return digest.hexdigest()


def _read_parses(path: Readable, encoding: str | None) -> list[Parse]:
    lines = read_lines(path, encoding)
    if next(filter(None, map(str.strip, lines)), "(").startswith("("):
        from reorderkit.corpus.trees.brackets import read_brackets

        return list(read_brackets(lines, str(path)))
    from reorderkit.corpus.trees.dependencies import read_conllu

    return list(read_conllu(lines, str(path)))


def _require_same_words(parse: Parse, words: list[str], place: str, number: int) -> None:
    """Case, width and the usual escapes may differ."""
    for position in range(max(len(parse.words), len(words))):
        found, wanted = (
            side[position] if position < len(side) else "" for side in (parse.words, words)
        )
        if found != wanted and _plain(found) != _plain(wanted):
            raise ReorderkitError(
                f"{place}: word {position + 1} of the tree is '{found}', but in line {number} of "
                f"the text it is '{wanted}'. Parse the tokenised text, and keep its tokens."
            )


def _fitted(parse: Parse, words: list[str]) -> Parse:
    """A token may be several of a tree's words, and a word with spaces several tokens."""
    has_spaces = any(len(word.split()) > 1 for word in parse.words)
    if parse.multiword and (len(parse.words) > len(words) or (has_spaces and _lacks(parse, words))):
        parse = parse.by_tokens()
    if not has_spaces or len(parse.words) >= len(words):
        return parse
    pieces, rest = [], words
    for word in parse.words:
        sizes = range(1, min(len(word.split()), len(rest)) + 1)
        size = next((n for n in sizes if _plain(" ".join(rest[:n])) == _plain(word)), 0)
        pieces.append(rest[:size] or [word])
        rest = rest[max(1, size) :]
    return parse.cut(pieces)


def _by_characters(parse: Parse, words: list[str]) -> Parse:
    """The parser may have cut the same characters in other places, as in `does n't`."""
    if not parse.words or parse.words == words:
        return parse
    theirs, ours = (
        [_plain(word).replace(" ", "") for word in side] for side in (parse.words, words)
    )
    if "".join(theirs) != "".join(ours) or theirs == ours or not all(theirs):
        return parse
    word_ends = list(itertools.accumulate(map(len, theirs)))
    pieces: list[list[str]] = [[] for _ in theirs]
    groups, start, count = [], 0, 0
    for token, text in zip(words, ours, strict=True):
        first = min(bisect.bisect_right(word_ends, start), len(theirs) - 1)
        start += len(text)
        touched = range(first, max(first, bisect.bisect_left(word_ends, start)) + 1)
        for word in touched:
            pieces[word].append(token)
        groups.append((count, count := count + len(touched), token))
    return parse.cut(pieces)._replace(multiword=groups).by_tokens()


def _lacks(parse: Parse, words: list[str]) -> bool:
    return _plain(" ".join(parse.words)) != _plain(" ".join(words))


def _plain(word: str) -> str:
    word = unicodedata.normalize("NFKC", unescape(bare(word))).casefold()
    word = re.sub("-[lr][rsc]b-|``|''", lambda match: _PENN[match[0]], word)
    return re.sub(r"[\s_]+", " ", word)
