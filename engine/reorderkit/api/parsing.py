"""The trees of the sentences that a model is given: from a file, or from a parser."""

import os
from collections.abc import Iterable, Iterator, Sequence

from reorderkit.api import inputs
from reorderkit.corpus.trees.parser import is_installed, parse, parse_each, pipeline
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import Tree
from reorderkit.keywords import Sentences
from reorderkit.model.model import Model
from reorderkit_core import ReorderkitError


def with_their_trees(
    model: Model,
    lines: Iterable[str],
    file: Sentences | None,
    parser: str | os.PathLike[str] | None,
    encoding: str | None,
) -> tuple[Iterable[str], list[Tree] | None]:
    """The tokenised lines and their trees.

    If the lines come one by one, each is parsed as it comes, and the list of trees grows with them.
    """
    if file is not None and (trees := inputs.trees(file)):
        lines = list(lines)
        return lines, read_trees(trees, lines, encoding)
    if not model.reordering.needs_trees or not (name := _parser_of(model, parser)):
        return lines, None
    if isinstance(lines, Sequence):
        return lines, parse(name, lines)
    pipeline(name)  # A fault in it shows before the first line is awaited.
    parsed: list[Tree] = []
    return _parsing(name, lines, parsed), parsed


def _parsing(name: str, lines: Iterable[str], trees: list[Tree]) -> Iterator[str]:
    for line in lines:
        trees += parse_each(name, [line])
        yield line


def _parser_of(model: Model, given: str | os.PathLike[str] | None) -> str | None:
    """A model may be a stranger's, so it cannot have a folder or any other package loaded."""
    if given:
        return os.fspath(given)
    if model.parser and not is_installed(model.parser):
        raise ReorderkitError(
            f"this model reads trees from the spaCy pipeline {model.parser!r}, which is not "
            "installed. Install it, or give its folder with --parser."
        )
    return model.parser
