"""Translating sentences with a model: options, scorers, search, k-best lists, features."""

import functools
import importlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from types import ModuleType
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.lines import normalised, tokens
from reorderkit.lm.automaton import score_rows
from reorderkit.model.model import Model
from reorderkit.parallel import ordered_map
from reorderkit.phrases.table import NO_PAIR
from reorderkit.search.forest import NONE
from reorderkit.search.kbest import best_derivations
from reorderkit.search.options import Options, build_options, choose_pairs, target_words
from reorderkit.search.sentence import InputSentence
from reorderkit.search.settings import SearchSettings
from reorderkit.search.task import Task, sum_by_row
from reorderkit.trees.tree import Tree
from reorderkit_core import Array, Blocks, Ragged, Text, Vocabulary


class Phrase(NamedTuple):
    source_start: int
    source_end: int
    target: str


@attrs.frozen
class Translation:
    text: str
    score: float
    """Features times weights, less 100 for each unknown word."""
    features: dict[str, float]
    phrases: tuple[Phrase, ...]
    """In target order."""


@attrs.frozen(eq=False, slots=False)
class KBest:
    """The best derivations of one sentence, best first."""

    target: Text
    scores: Array
    task: Task | None
    """None for an empty sentence."""
    arcs: Ragged
    feature_names: Sequence[str]

    def text(self, rank: int = 0) -> str:
        return " ".join(self.target.spell(self.target.words.row(rank)))

    @functools.cached_property
    def features(self) -> Array:
        """[derivation, feature], worked out anew from the derivations, not by the search."""
        if self.task is None:
            return np.zeros((1, len(self.feature_names)))
        return np.column_stack(
            [
                *_search_of(self.task).scorer_features(self.task, self.arcs),
                score_rows(self.task.lm, self.target.words, True),
                -self.target.words.lengths,
                self._sum_over_options(np.ones(len(self.task.options.pair))),
                self._sum_over_options(self.task.table_scores),
            ]
        )

    @property
    def unknown_words(self) -> Array:
        if self.task is None:
            return np.zeros(1)
        return self._sum_over_options(self.task.options.pair == NO_PAIR)

    def translations(self) -> list[Translation]:
        return [
            Translation(
                self.text(rank),
                score,
                dict(zip(self.feature_names, self.features[rank].tolist(), strict=True)),
                tuple(self._phrases(rank)),
            )
            for rank, score in enumerate(self.scores.tolist())
        ]

    def _phrases(self, rank: int) -> Iterator[Phrase]:
        if self.task is not None:
            options, used = self.task.options, self.arcs.row(rank)["option"]
            for option in used[used != NONE].tolist():
                words = " ".join(self.target.spell(options.words.row(option)))
                yield Phrase(int(options.start[option]), int(options.end[option]), words)

    def _sum_over_options(self, values: Array) -> Array:
        option = self.arcs.values["option"]
        used = option != NONE
        return sum_by_row(values[option[used]], self.arcs.row_of_value[used], self.arcs.size)


class Decoder:
    """A model with fixed weights and settings. Any number of threads may share one."""

    def __init__(self, model: Model, settings: SearchSettings | None = None) -> None:
        self.model, self.settings = model, settings or model.settings
        self.names = list(model.weights)
        self.scorer_weights, self.weights = model.split_weights()

    def decode_all(
        self,
        lines: Iterable[str],
        k: int = 1,
        distinct: bool = False,
        jobs: int | None = None,
        trees: Sequence[Tree] | None = None,
    ) -> Iterator[KBest]:
        self.model.reordering.require_trees(trees is not None)

        def decode(numbered: tuple[int, str]) -> KBest:
            index, line = numbered
            self.settings.check_length(line, f"line {index + 1}")
            return self.decode(line, k, distinct, None if trees is None else trees[index])

        return ordered_map(decode, enumerate(lines), jobs)

    def decode(
        self, line: str, k: int = 1, distinct: bool = False, tree: Tree | None = None
    ) -> KBest:
        words = tokens(normalised(line))
        if not words:
            nothing = Ragged.of([[]])
            target = Text(nothing, self.model.tables.target_vocabulary)
            return KBest(target, np.zeros(1), None, nothing, self.names)
        task = self.prepare(words, tree)
        forest = _search_of(task).search(task, keep_all=k > 1)
        best = best_derivations(forest, task.options.words, k, distinct)
        arcs = Ragged(forest.arcs[best.arcs.values], best.arcs.offsets)
        target = attrs.evolve(task.sentence.target, words=best.words)
        return KBest(target, best.scores, task, arcs, self.names)

    def prepare(self, words: list[str], tree: Tree | None) -> Task:
        tables, reordering = self.model.tables, self.model.reordering
        source, copied = reordering.annotated(
            _numbered(words, tables.source_vocabulary),
            _numbered(words, tables.target_vocabulary),
            tree,
        )
        options, shown = self._options(source.words.values, copied.words.values)
        spans = options.start, options.end, shown.offsets[:-1], shown.offsets[1:]
        sentence = InputSentence(
            source,
            attrs.evolve(copied, words=Ragged(shown.values, shown.offsets[[0, -1]])),
            Blocks(np.zeros_like(options.start), *spans),
            reordering.search,
            options.pair,
            tables.phrases.links,
            1 if reordering.monotone else self.settings.span_limit,
        )
        scorers = reordering.scorers(sentence)
        sizes = np.cumsum([0, *(len(scorer.starting_weights()) for scorer in scorers)])
        table_scores = np.zeros((len(options.pair), len(self.weights.table)), np.float32)
        known = options.pair != NO_PAIR
        table_scores[known] = tables.phrases.scores[options.pair[known]]
        return Task(
            sentence,
            options,
            table_scores,
            scorers,
            [self.scorer_weights[low:high] for low, high in itertools.pairwise(sizes)],
            tables.lm,
            self.weights.lm,
            self.settings,
            reordering.monotone,
        )

    def _options(self, source: Array, copied: Array) -> tuple[Options, Ragged]:
        """The options, and their words as plugins see them: with unknown words never dropped."""
        tables = self.model.tables
        longest = min(tables.longest_source, len(source))
        limit = self.settings.table_limit or len(tables.lm_estimates)
        pairs, first = choose_pairs(
            source, tables.phrases, tables.lm_estimates, self.weights, longest, limit
        )
        copies = Ragged(copied, np.arange(len(source) + 1))
        written = Ragged(copied, copies.offsets * 0) if self.settings.drop_unknown else copies
        options = build_options(pairs, first, written, tables.phrases, tables.lm, self.weights)
        return options, target_words(pairs, options.start, copies, tables.phrases.target)


def _search_of(task: Task) -> ModuleType:
    """Only the search in use is imported, as loading kernels takes time."""
    return importlib.import_module(f"reorderkit.search.{task.sentence.search}.search")


def _numbered(words: list[str], vocabulary: Vocabulary) -> Text:
    unknown: dict[str, int] = {}
    numbers = [
        vocabulary.ids.get(word) or unknown.setdefault(word, len(vocabulary) + len(unknown))
        for word in words
    ]
    row = Ragged(np.array(numbers, np.int32), np.array([0, len(words)]))
    return Text(row, vocabulary, tuple(unknown))
