"""Translating."""

import collections
import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar, Unpack, overload

from reorderkit import keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.glossary import glossary_of
from reorderkit.api.load import AnyModel, load
from reorderkit.api.parsing import with_their_trees
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.tokenizing.sentences import as_paragraph, sentences_of
from reorderkit.corpus.trees.tree import Tree
from reorderkit.corpus.verses import split_id
from reorderkit.keywords import Sentences
from reorderkit.model.model import Model
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest, Step, Translation
from reorderkit.settings.fields import among, settings_from
from reorderkit.settings.resources import Resources
from reorderkit.settings.search import SearchSettings
from reorderkit_core import ReorderkitError

Answer = TypeVar("Answer")


def decode(
    model: Model,
    lines: Iterable[str],
    answer: Callable[[int, KBest], Answer],
    k: int = 1,
    distinct: bool = False,
    **options: Unpack[keywords.ForTranslate],
) -> Iterator[Answer]:
    """The lazy form of the functions below: each line is answered as soon as it has come.

    With a file of trees, all lines are read first.
    """
    if k < 1:
        raise ReorderkitError(f"--nbest must be at least 1, not {k}.")
    if options.get("sentences"):
        raise ReorderkitError(
            "a list or an explanation is of one sentence, so leave out --sentences."
        )
    ready, trees = read_input(model, lines, options)
    yield from _decode(model, ready, trees, answer, k, distinct, options)


def _decode(
    model: Model,
    lines: Iterable[str],
    trees: list[Tree] | None,
    answer: Callable[[int, KBest], Answer],
    k: int,
    distinct: bool,
    options: keywords.ForTranslate,
) -> Iterator[Answer]:
    if model.provenance.get("preorders_only"):
        raise ReorderkitError("this model has no phrase table. It serves only `preorder`.")
    resources, settings = settings_of(model, options)
    decoder = Decoder(model, settings, search_stands_in=True)
    with resources.workspace(None) as work:
        yield from decoder.decode_all(lines, answer, work, k=k, distinct=distinct, trees=trees)


def translate_each(
    model: Model,
    lines: Iterable[str],
    with_steps: bool = False,
    **options: Unpack[keywords.ForTranslate],
) -> Iterator[tuple[str, list[tuple[Step, ...]]]]:
    """Each line as it is to be written, as soon as it has come, and its sentences' steps."""
    how, has_trees = model.preprocessing, options.get("source_trees") is not None
    if (cuts := options.get("sentences")) and has_trees:
        raise ReorderkitError("a tree is of a whole line, so leave out --sentences.")
    cuts = how is not None and not has_trees if cuts is None else cuts
    waiting, glossary = collections.deque[tuple[str, list[str]]](), glossary_of(model, options)
    language, joins = how.source.language if how else None, glossary.joins if glossary else None
    limits = model.settings.changed(max_words=options.get("max_words"))

    def sentences() -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            label, line = split_id(line) if how and not has_trees else ("", line)
            parts = sentences_of(line, language, joins) if cuts else [line]
            found = [model.for_search(part, glossary) for part in parts]
            for sentence in found if cuts else ():
                limits.check_length(sentence, f"line {number}")
            waiting.append((label, [sentence.style for sentence in found]))
            yield from found

    ready, trees = _with_trees(model, lines, sentences(), options)
    answer = functools.partial(_text_and_steps, with_steps)
    answers = _decode(model, ready, trees, answer, 1, False, options)
    for first in answers:
        label, of_line = waiting.popleft()
        texts, steps = zip(first, *itertools.islice(answers, len(of_line) - 1), strict=True)
        written = list(map(model.detokenized, texts, of_line))
        text = as_paragraph(written, how is not None)
        yield f"{label} {text}".rstrip(" ") if label else text, list(steps)


def _text_and_steps(with_steps: bool, _number: int, best: KBest) -> tuple[str, tuple[Step, ...]]:
    return best.text(), best.steps() if with_steps else ()


def settings_of(model: Model, options: keywords.ForTranslate) -> tuple[Resources, SearchSettings]:
    changes = among(SearchSettings, options)
    return settings_from(Resources, options), model.changed_settings(**changes)


def read_input(
    model: Model, lines: Iterable[str], options: keywords.ForTranslate
) -> tuple[Iterable[str], list[Tree] | None]:
    """The lines in the model's tokens, and their trees."""
    prepare = functools.partial(model.for_search, glossary=glossary_of(model, options))
    return _with_trees(model, lines, map(prepare, lines), options)


def _with_trees(
    model: Model, given: Iterable[str], lines: Iterable[str], options: keywords.ForTranslate
) -> tuple[Iterable[str], list[Tree] | None]:
    if isinstance(given, Sequence) or (options.get("scheduler") and model.reordering.needs_trees):
        lines = list(lines)
    rest = options.get("source_trees"), options.get("parser"), options.get("encoding")
    return with_their_trees(model, lines, *rest)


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
    """Translate one line, or several lines.

    A model that was trained on raw text reads and writes raw text. A string is taken as a line to
    translate, so give a file as a `Path`. `glossary` may be a dict from terms to translations.
    """
    loaded = load(model)
    if isinstance(lines, str):
        options = {**options, "jobs": 1, "scheduler": None}
    found = [
        text for text, _ in translate_each(loaded, input_lines(lines, options), False, **options)
    ]
    return found[0] if isinstance(lines, str) else found


@checked
def nbest(
    model: AnyModel,
    line: str,
    n: int,
    *,
    distinct: bool = False,
    **options: Unpack[keywords.ForTranslate],
) -> list[Translation]:
    """Return the `n` best derivations of one sentence, with their scores, features and steps.

    The translations are tokenised. With `distinct`, no two of them have the same words.
    """
    return decode_one(load(model), line, n, distinct, options).translations()


def decode_one(
    model: Model, line: str, k: int, distinct: bool, options: keywords.ForTranslate
) -> KBest:
    alone: keywords.ForTranslate = {**options, "jobs": 1, "scheduler": None}
    (best,) = decode(model, input_lines([line], options), lambda _, x: x, k, distinct, **alone)
    return best


def input_lines(given: Sentences, options: keywords.ForTranslate) -> list[str]:
    text = inputs.sentences([given] if isinstance(given, str) else given, "the input")
    return list(stream_sentences(text, options.get("encoding")))
