"""Translating."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar, Unpack, overload

from reorderkit import keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.load import AnyModel, load
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.scripts import warn_if_raw
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import Tree
from reorderkit.keywords import Sentences
from reorderkit.model.model import Model
from reorderkit.model.search_settings import SearchSettings
from reorderkit.model.settings import take_settings
from reorderkit.runtime.workspace import Resources
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest, Translation
from reorderkit_core import ReorderkitError

Answer = TypeVar("Answer")
_OF_THE_INPUT = ("source_trees", "encoding")


def decode(
    model: Model,
    lines: Iterable[str],
    answer: Callable[[int, KBest], Answer],
    k: int = 1,
    distinct: bool = False,
    **options: Unpack[keywords.ForTranslate],
) -> Iterator[Answer]:
    """The lazy form of the functions below: each line is answered as soon as it has come.

    With trees, all lines are read first.
    """
    if k < 1:
        raise ReorderkitError(f"--nbest must be at least 1, not {k}.")
    if model.provenance.get("preorders_only"):
        raise ReorderkitError("this model has no phrase table. It serves only `preorder`.")
    resources, settings = settings_of(model, options)
    decoder = Decoder(model, settings)
    lines, trees = read_input(model, lines, options)
    with resources.workspace(None) as work:
        yield from decoder.decode_all(lines, answer, work, k=k, distinct=distinct, trees=trees)


def settings_of(model: Model, options: keywords.ForTranslate) -> tuple[Resources, SearchSettings]:
    changes = {name: value for name, value in options.items() if name not in _OF_THE_INPUT}
    resources = take_settings(Resources, changes)
    return resources, model.changed_settings(**changes)


def read_input(
    model: Model, lines: Iterable[str], options: keywords.ForTranslate
) -> tuple[Iterable[str], list[Tree] | None]:
    """The lines in the model's tokens, and their trees."""
    if isinstance(lines, list) and len(lines) > 2 and model.preprocessing is None:
        warn_if_raw(lines, "the input")
    source_trees, encoding = options.get("source_trees"), options.get("encoding")
    is_whole = isinstance(lines, Sequence) or source_trees is not None
    lines = map(model.for_search, lines)
    if is_whole:
        lines = list(lines)
    parses = inputs.trees(source_trees)
    return lines, read_trees(parses, list(lines), encoding) if parses else None


@overload
def translate(  # type: ignore[overload-overlap]
    model: AnyModel, lines: str, **options: Unpack[keywords.ForTranslate]
) -> str: ...
@overload
def translate(
    model: AnyModel,
    lines: Iterable[str] | os.PathLike[str],
    **options: Unpack[keywords.ForTranslate],
) -> list[str]: ...
@checked
def translate(
    model: AnyModel,
    lines: Iterable[str] | os.PathLike[str],
    **options: Unpack[keywords.ForTranslate],
) -> str | list[str]:
    """Translate one sentence, or several. They are raw text if the model was trained on that.

    A string is a sentence, so give a file as a `Path`.
    """
    loaded = load(model)
    if isinstance(lines, str):
        return loaded.detokenized(decode_one(loaded, lines, 1, False, options).text())
    return list(
        map(loaded.detokenized, decode(loaded, input_lines(lines, options), best_text, **options))
    )


@checked
def nbest(
    model: AnyModel,
    line: str,
    n: int,
    *,
    distinct: bool = False,
    **options: Unpack[keywords.ForTranslate],
) -> list[Translation]:
    """The n best derivations of one sentence, in tokens, with their scores, features and steps."""
    return decode_one(load(model), line, n, distinct, options).translations()


def best_text(_number: int, best: KBest) -> str:
    return best.text()


def decode_one(
    model: Model, line: str, k: int, distinct: bool, options: keywords.ForTranslate
) -> KBest:
    alone: keywords.ForTranslate = {**options, "jobs": 1, "scheduler": None}
    (best,) = decode(model, input_lines([line], options), lambda _, x: x, k, distinct, **alone)
    return best


def input_lines(given: Sentences, options: keywords.ForTranslate) -> list[str]:
    text = inputs.sentences([given] if isinstance(given, str) else given, "the input")
    return list(stream_sentences(text, options.get("encoding")))
