"""Dependency trees from a spaCy pipeline, over our own tokens."""

import functools
import importlib.util
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from reorderkit.corpus.escapes import unescape
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.trees.dependencies import subtrees
from reorderkit.corpus.trees.tree import Parse, Tree, flat_tree
from reorderkit.runtime import progress
from reorderkit_core import ReorderkitError

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc, Token

SOURCE, TARGET = 0, 1
DEMONSTRATIVE = "DEM"
"""The tag of a word whose features say that it is a demonstrative."""
_UNUSED_COMPONENTS = "ner", "lemmatizer", "trainable_lemmatizer"
_BATCH = 64
_SAMPLE, _MIN_STOP_WORDS = 500, 0.15
"""In this many lines of its own language, at least this share of the words are stop words."""


def is_installed(name: str) -> bool:
    """Whether a package of this name says that it is a spaCy pipeline."""
    _require_spacy()
    from spacy.util import get_installed_models

    return name in get_installed_models()


def _require_spacy() -> None:
    if importlib.util.find_spec("spacy") is None:
        raise ReorderkitError("--parser needs spaCy: pip install 'reorderkit[parse]'")


@functools.lru_cache(maxsize=1)
def pipeline(name: str) -> "Language":
    """An installed pipeline, or one in a folder. spaCy itself would import any package by name."""
    if not (is_package := is_installed(name)) and not Path(name, "config.cfg").is_file():
        raise ReorderkitError(
            f"'{name}' is neither an installed spaCy pipeline nor a folder with one. Install it, "
            "as with `python -m spacy download en_core_web_sm`."
        )
    import spacy

    try:
        loaded = spacy.load(name if is_package else Path(name), exclude=_UNUSED_COMPONENTS)
    except (OSError, ValueError, ImportError) as error:
        raise ReorderkitError(f"spaCy cannot load '{name}': {error}") from error
    if not any("token.dep" in loaded.get_pipe_meta(part).assigns for part in loaded.pipe_names):
        raise ReorderkitError(f"the spaCy pipeline '{name}' has no dependency parser.")
    return loaded


def side_of(name: str, pairs: Pairs) -> int:
    """SOURCE or TARGET: the side in the pipeline's language, by its code or else by its words."""
    loaded = pipeline(name)
    codes = [language and language_code(language) for language in pairs.languages]
    if (language := language_code(loaded.lang or "xx")) in codes:
        return codes.index(language)
    shares = []
    for lines in pairs[:2]:
        words = [word.lower() for line in lines[:_SAMPLE] for word in tokens(line)]
        shares.append(
            sum(word in loaded.Defaults.stop_words for word in words) / max(1, len(words))
        )
    if max(shares) < _MIN_STOP_WORDS:
        raise ReorderkitError(
            f"'{name}' parses the language '{loaded.lang}', and neither side seems to be in it. "
            f"If one is, say so with --source {loaded.lang} or --target {loaded.lang}."
        )
    return shares.index(max(shares))


def parse(name: str, lines: Sequence[str]) -> list[Tree]:
    """One tree for each tokenised line."""
    trees = []
    with progress.task("Parsing", len(lines)) as advance:
        for tree in parse_each(name, lines):
            trees.append(tree)
            advance()
    return trees


def parse_each(name: str, lines: Iterable[str]) -> Iterator[Tree]:
    from spacy.tokens import Doc

    loaded = pipeline(name)
    ours, theirs = itertools.tee([unescape(bare(w)).strip() for w in tokens(x)] for x in lines)
    # A token that is only a mark of spacing is hidden from the parser.
    documents = (Doc(loaded.vocab, words=list(filter(None, words))) for words in theirs)
    return map(_tree, loaded.pipe(documents, batch_size=_BATCH), ours)


def _tree(document: "Doc", words: list[str]) -> Tree:
    if not len(document):
        return flat_tree(len(words))
    positions = [position for position, word in enumerate(words) if word]
    root = positions[next(word.i for word in document if word.head.i == word.i)]
    heads, labels, tags = [root] * len(words), ["punct"] * len(words), ["PUNCT"] * len(words)
    for position, word in zip(positions, document, strict=True):
        heads[position] = -1 if word.head.i == word.i else positions[word.head.i]
        labels[position], tags[position] = word.dep_ or "dep", _tag(word)
    return Parse(0, words, tags, subtrees(heads, labels)).tree()


def _tag(word: "Token") -> str:
    """For English the Penn Treebank's tag, and for other languages the universal one."""
    if word.lang_ == "en" and word.tag_:
        return word.tag_
    is_demonstrative = word.pos_ != "ADV" and "PronType=Dem" in word.morph
    return DEMONSTRATIVE if is_demonstrative else word.pos_ or word.tag_ or "X"
