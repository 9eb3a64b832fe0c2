"""The derivations that a search has found: their words, features and steps."""

import functools
import importlib
import itertools
from collections.abc import Sequence
from types import ModuleType
from typing import Literal, NamedTuple

import attrs
import numpy as np

from reorderkit.model.table import NO_PAIR
from reorderkit.search import families
from reorderkit.search.families.grammar import glue_counts
from reorderkit.search.forest import NONE
from reorderkit.search.found import Found
from reorderkit.search.sidetracks import Packing
from reorderkit_core import (
    Array,
    Ragged,
    Search,
    Text,
)
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.numeric.lm.automaton import score_rows

Kind = Literal["phrase", "rule", "straight", "inverted"]


class Phrase(NamedTuple):
    source_start: int
    source_end: int
    target: str


class Step(NamedTuple):
    """One step of a derivation: a phrase, a rule with gaps, or a merge.

    Its source and target spans include the words of its `parts`. Positions count from 0, and a span
    does not include its end.
    """

    kind: Kind
    """One of "phrase", "rule", "straight" and "inverted". The last two are merges."""
    source_start: int
    source_end: int
    target_start: int
    target_end: int
    parts: tuple[int, ...]
    """The indices of the earlier steps that this step merges, or that fill its gaps. They are in
    target order."""
    links: tuple[tuple[int, int], ...]
    """The links of the step's own words, as (source position, target position)."""


@attrs.frozen
class Translation:
    """One derivation of a sentence, as `nbest` returns it."""

    text: str
    """The translation, tokenised."""
    score: float
    """The model score: the weighted sum of the features, minus 100 for each unknown word that has
    no related form (a known word that is spelt like it)."""
    features: dict[str, float]
    """The value of each feature, by the feature's name."""
    steps: tuple[Step, ...]
    """The steps of the derivation. Each comes after its parts, and phrases come in target order.

    If the model preorders, source positions refer to the preordered sentence.
    """

    @property
    def phrases(self) -> tuple[Phrase, ...]:
        """The source span and the target words of each phrase, in target order."""
        words = self.text.split(" ")
        return tuple(
            Phrase(*step[1:3], " ".join(words[step.target_start : step.target_end]))
            for step in self.steps
            if step.kind == "phrase"
        )

    @property
    def links(self) -> list[tuple[int, int]]:
        """The links of all steps, sorted, as (source position, target position)."""
        return sorted(link for step in self.steps for link in step.links)


@functools.cache
def search_module(search: Search) -> ModuleType:
    """Only the search in use is imported, as loading kernels takes time."""
    return importlib.import_module(f"reorderkit.search.{search}.search")


@attrs.frozen(eq=False, slots=False)
class KBest:
    """The best derivations of one sentence, best first."""

    target: Text
    scores: Array
    feature_names: Sequence[str]
    found: Found | None = None
    """None for an empty sentence."""
    packing: Packing | None = None
    """How they combine, if they are sidetracks."""
    sparse_columns: Sequence[int] = ()

    def text(self, rank: int = 0) -> str:
        return " ".join(self.target.spell(self.target.words.row(rank)))

    def texts(self) -> list[str]:
        words, offsets = self.target.spell(self.target.words.values), self.target.words.offsets
        return [" ".join(words[low:high]) for low, high in itertools.pairwise(offsets.tolist())]

    @functools.cached_property
    def features(self) -> Array:
        """[derivation, feature], worked out anew from the derivations, not by the search."""
        if self.found is None:
            return np.zeros((1, len(self.feature_names)))
        task = self.found.task
        phrases_used, table_scores = _sum_pairs(
            self.found.arcs, task.options.pair, task.cache.scores
        )
        words, phrases = glue_counts(self.found)
        return np.column_stack(
            [
                *families.features(self.found),
                score_rows(task.lm, self.target.words, True),
                -self.target.words.lengths - words,
                phrases_used + phrases,
                table_scores,
                self.found.summed_options(task.form_features),
            ]
        )

    @property
    def unknown_words(self) -> Array:
        """For each derivation, how many words it has been charged `UNKNOWN_PENALTY` for."""
        if self.found is None:
            return np.zeros(1)
        return self.found.summed_options(self.found.task.is_penalised[:, None])[:, 0]

    def translations(self) -> list[Translation]:
        rows = zip(self.texts(), self.scores.tolist(), self.features.tolist(), strict=True)
        return [
            Translation(
                text, score, dict(zip(self.feature_names, row, strict=True)), self.steps(rank)
            )
            for rank, (text, score, row) in enumerate(rows)
        ]

    def steps(self, rank: int = 0) -> tuple[Step, ...]:
        return tuple(self.steps_by_arc(rank).values())

    def steps_by_arc(self, rank: int = 0) -> dict[int, Step]:
        if self.found is None:
            return {}
        task, arcs, layout = self.found.task, self.found.arcs, self.found.layout
        steps: dict[int, Step] = {}
        numbers: dict[int, int] = {}
        for arc in range(arcs.offsets[rank], arcs.offsets[rank + 1]):
            option, (start, end) = int(arcs.values[arc]["option"]), layout.spans[arc].tolist()
            described = search_module(task.sentence.search).describe(task, arcs.values[arc])
            if described is None:
                continue
            kind, low, high = described
            below = [part for part in layout.parts[arc].tolist() if part != NONE]
            if kind == "phrase":  # In the stack search, all earlier phrases lie below its arc.
                start, below = end - len(task.options.words.row(option)), []
            step = Step(kind, low, high, start, end, tuple(numbers[part] for part in below), ())
            links = () if option == NONE else self._links(step, option, [steps[a] for a in below])
            numbers[arc], steps[arc] = len(steps), step._replace(links=links)
        return steps

    def _links(self, step: Step, option: int, parts: list[Step]) -> tuple[tuple[int, int], ...]:
        assert self.found is not None
        source = _symbols(step.source_start, step.source_end, [part[1:3] for part in parts])
        target = _symbols(step.target_start, step.target_end, [part[3:5] for part in parts])
        pair = self.found.task.options.pair[option]
        inner = [(0, 0)] if pair == NO_PAIR else self.found.task.cache.links.row(pair).tolist()
        return tuple((source[i], target[j]) for i, j in inner if i in source and j in target)


@kernel
def _sum_pairs(arcs: Ragged, pairs: Array, scores: Array) -> tuple[Array, Array]:
    """For each derivation: the number of its options, and the sums of the table's scores."""
    count = len(arcs.offsets) - 1
    used, sums = np.zeros(count), np.zeros((count, scores.shape[1]))
    for row in range(count):
        for arc in range(arcs.offsets[row], arcs.offsets[row + 1]):
            option = arcs.values[arc].option
            if option != NONE:
                used[row] += 1
                for column in range(0 if pairs[option] == NO_PAIR else scores.shape[1]):
                    sums[row, column] += scores[pairs[option], column]
    return used, sums


def _symbols(start: int, end: int, gaps: list[tuple[int, int]]) -> dict[int, int]:
    """The position in the sentence of each of a rule's symbols that is a word."""
    words = [p for p in range(start, end) if not any(low <= p < high for low, high in gaps)]
    return {n + sum(high <= p for _, high in gaps): p for n, p in enumerate(words)}
