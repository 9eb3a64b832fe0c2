"""Translating sentences with a model: options, scorers, search and k-best lists."""

import functools
import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.prepared import Term
from reorderkit.corpus.trees.tree import Tree
from reorderkit.model.model import Model
from reorderkit.model.reordering.preparation import joined_texts
from reorderkit.model.reordering.second_pass import SecondPass
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.model.table import NO_PAIR
from reorderkit.runtime.progress import log
from reorderkit.runtime.workspace import Workspace
from reorderkit.search import families
from reorderkit.search.candidates import DRAWN_FROM, varied
from reorderkit.search.derivations import KBest, search_module
from reorderkit.search.forest import Forest
from reorderkit.search.found import Found
from reorderkit.search.inputs import (
    WORDS_PREPARED,
    WORDS_TOGETHER,
    Input,
    groups,
    inputs_of,
    ready,
    texts_of,
)
from reorderkit.search.kbest import best_derivations
from reorderkit.search.layout import lay_out
from reorderkit.search.lexical_constraints import LexicalConstraints
from reorderkit.search.listing import list_options
from reorderkit.search.option_cache import OptionLookup
from reorderkit.search.options import UNKNOWN_PENALTY, Options, spell_options
from reorderkit.search.rescoring import Rescored, rescored
from reorderkit.search.restricting import Restrictor
from reorderkit.search.risk import least_risk
from reorderkit.search.scoring import Scoring, Weighted
from reorderkit.search.sidetracks import best_sidetracks
from reorderkit.search.task import Task
from reorderkit.search.unknown_words import option_features, related_forms_in
from reorderkit.settings.search import SearchSettings
from reorderkit_core import (
    Blocks,
    Ragged,
    ReorderkitError,
    Scorer,
    Text,
)

Answer = TypeVar("Answer")
Ready = list[tuple[Input, list[int] | None]]

_LINES_PER_BATCH, _GROUPS_PER_BATCH = 50, 8
"""For a cluster's worker."""


class Decoder:
    """A model with fixed weights and settings. Any number of threads may share one.

    A system without a search, such as a Transformer alone, may write no translation that keeps a
    sentence's protected spans. With `search_stands_in`, a phrase-based search then translates that
    sentence. Without it the system's own translation stands, as it must wherever it is scored.
    """

    def __init__(
        self,
        model: Model,
        settings: SearchSettings | None = None,
        calls_plainly: bool = False,
        search_stands_in: bool = False,
    ) -> None:
        self.whole, self.settings = model, settings or model.settings
        self.model = model = model.first_pass()
        self.calls_plainly, self.search_stands_in = calls_plainly, search_stands_in
        self.names = list(model.weights)
        sparse = set(model.reordering.sparse)
        self._sparse = [column for column, name in enumerate(self.names) if name in sparse]
        self.scorer_weights, self.weights = model.split_weights()
        copied = self.weights.word * (not self.settings.drop_unknown)
        self._unknown_score = self.weights.phrase - copied
        self._form_weights = model.related_form_weights
        self._together = WORDS_PREPARED if self.whole.reordering.second_pass else WORDS_TOGETHER
        self._thread, self._restrictor = threading.local(), Restrictor(model)

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self.whole, self.settings, self.calls_plainly, self.search_stands_in)

    def decode_all(
        self,
        lines: Iterable[str],
        answer: Callable[[int, KBest], Answer],
        work: Workspace,
        *,
        k: int = 1,
        distinct: bool = False,
        trees: Sequence[Tree] | None = None,
        sidetracks: bool = False,
    ) -> Iterator[Answer]:
        """`answer` gets each line's number from 0 and its derivations, where they were found."""
        self.model.reordering.require_trees(trees is not None)
        listing = functools.partial(
            self._decode_together, k=k, distinct=distinct, sidetracks=sidetracks
        )
        decode = functools.partial(self._answers, answer, listing, trees)
        # Lines that come one by one, as from a keyboard, do not wait for the next.
        reordering = self.model.reordering
        words = WORDS_PREPARED if reordering.prepares or reordering.preorderer else self._together
        parts = groups(enumerate(lines), words if isinstance(lines, Sequence) else 0)
        size = _GROUPS_PER_BATCH if isinstance(lines, Sequence) else _LINES_PER_BATCH
        return itertools.chain.from_iterable(work.map(decode, parts, size))

    def decode(
        self,
        line: str,
        k: int = 1,
        distinct: bool = False,
        tree: Tree | None = None,
        sidetracks: bool = False,
    ) -> KBest:
        """The k best derivations, or the best one and its k - 1 cheapest `sidetracks`.

        With the setting `mbr`, a single one is that of least risk.
        """
        return self._decode_together(
            ready(self.model, [Input.of(line, tree)]), k, distinct, sidetracks
        )[0]

    def prepare(
        self,
        words: list[str],
        tree: Tree | None,
        order: list[int] | None = None,
        terms: Sequence[Term] = (),
    ) -> Task:
        tables, reordering = self.model.tables, self.model.reordering
        related = related_forms_in(self.model, words, terms)
        source, copied = texts_of(self.model, reordering, Input(words, tree, terms), related)
        found = list_options(self.model, self._lookup, source.words.values, related)
        constraints = LexicalConstraints.of(self.model, words, terms)
        cache = self._lookup.cache
        matches, pairs, spans, first = self._restrictor.options(constraints, found, cache)
        copies = constraints.copies(copied.words.values)
        values, offsets, cuts, swaps = spell_options(pairs, spans[0], cache.target, copies)
        shown = written = Ragged(values, offsets)
        if self.settings.drop_unknown:
            kept = constraints.copies(copied.words.values, drops=True)
            written = Ragged(*spell_options(pairs, spans[0], cache.target, kept)[:2])
        score, is_unknown = cache.stateless[pairs], pairs == NO_PAIR
        score[is_unknown] = self._unknown_score
        if constraints.binds:  # A term may have several words, and a span is never dropped.
            usual = not self.settings.drop_unknown
            score[is_unknown] -= self.weights.word * (written.lengths[is_unknown] - usual)
        of_forms = option_features(self.model, words, related, self._lookup, pairs, first)
        is_penalised = is_unknown & ~of_forms[:, :1].any(axis=1)
        score[is_penalised] += UNKNOWN_PENALTY
        if related:
            score += of_forms @ self._form_weights
        longest = (len(first) - 1) // len(words)
        options = Options(*spans, pairs, written, cuts, swaps, score, first, longest)
        reach = (spans[1] - spans[0]).max()
        if len(matches):
            reach = max(reach, matches[-1]["end"] - matches[-1]["start"])
        sentence = InputSentence(
            source,
            attrs.evolve(copied, words=Ragged(shown.values, shown.offsets[[0, -1]])),
            Blocks(np.zeros_like(pairs), *spans, shown.offsets[:-1], shown.offsets[1:]),
            reordering.search,
            pairs,
            cache.links,
            self.settings.span_limit if reordering.merges_freely else 1,
            int(reach),
            distortion_limit=self.settings.distortion_limit,
            written=words,
        )
        task = Task(
            sentence,
            options,
            cache,
            matches,
            shown,
            self.scorers(sentence) + constraints.scorers(sentence),
            Scoring.of(sentence),
            tables.lm,
            self.weights,
            self.settings,
            reordering.monotone,
            of_forms,
            is_penalised,
            calls_plainly=self.calls_plainly,
            order=order,
        )
        families.weigh(task)
        return task

    def scorers(self, sentence: InputSentence) -> list[Weighted[Scorer]]:
        weighted, first = [], 0
        for plugin, scorer in self.model.reordering.scorers(sentence):
            end = first + len(scorer.starting_weights())
            weighted.append(Weighted(plugin, scorer, self.scorer_weights[first:end]))
            first = end
        return weighted

    def _answers(
        self,
        answer: Callable[[int, KBest], Answer],
        listing: Callable[..., list[KBest]],
        trees: Sequence[Tree] | None,
        group: list[tuple[int, str]],
    ) -> list[Answer]:
        for index, line in group:
            self.settings.check_length(line, f"line {index + 1}")
        waiting = iter(ready(self.model, inputs_of(group, trees)))
        return [
            answer(index, best)
            for part in groups(group, self._together)
            for (index, _), best in zip(part, listing([next(waiting) for _ in part]), strict=True)
        ]

    def _decode_together(
        self, inputs: Ready, k: int, distinct: bool, sidetracks: bool
    ) -> list[KBest]:
        if (second_pass := self.whole.reordering.second_pass) is None:
            mbr = self.settings.mbr if k == 1 else 0
            return self._search_together(inputs, k, distinct, sidetracks, mbr)
        filled = [given for given in inputs if given[0][0]]
        lists = iter(self._rescored(second_pass, filled, 1 if sidetracks else k) if filled else ())
        chosen = (best.as_sidetracks() if sidetracks else self._chosen(best, k) for best in lists)
        return [next(chosen) if given.words else self._nothing() for given, _ in inputs]

    def _rescored(self, second_pass: SecondPass, inputs: Ready, k: int) -> list[Rescored]:
        model, size = self.model, max(k, self.settings.candidates)
        sentences = [texts_of(model, model.reordering, given, related={}) for given, _ in inputs]
        proposals = second_pass.proposals(joined_texts([source for source, _ in sentences]))
        for lines, (given, _) in zip(proposals, inputs, strict=True):
            constraints = LexicalConstraints.of(model, given.words, given.terms)
            valid = [line for line in lines if constraints.are_met_by(tokens(line))]
            if valid or second_pass.system.searches or self.search_stands_in:
                lines[:] = valid
        searched = [second_pass.system.searches or not lines for lines in proposals]
        wanted = list(itertools.compress(inputs, searched))
        drawn = iter(
            self._search_together(wanted, DRAWN_FROM * size, True, False, 0) if wanted else ()
        )
        firsts = [varied(next(drawn), size) if is_searched else None for is_searched in searched]
        return rescored(self.whole, second_pass, sentences, firsts, proposals)

    def _chosen(self, best: Rescored, k: int) -> KBest:
        if k == 1 and self.settings.mbr > 1:
            best = best.take(np.arange(min(self.settings.mbr, len(best.scores))))
            return best.take(np.array([least_risk(best.target.words, best.scores)]))
        return best.take(np.arange(min(k, len(best.scores))))

    def _search_together(
        self, inputs: Ready, k: int, distinct: bool, sidetracks: bool, mbr: int
    ) -> list[KBest]:
        """Python is quicker at one job for several sentences in a row than between two searches."""
        tasks = [
            self.prepare(words, tree, order, terms)
            for (words, tree, terms), order in inputs
            if words
        ]
        module = search_module(self.model.reordering.search)
        searches = [module.prepare_search(task, self._keeps_all(k)) for task in tasks]
        forests = [search() for search in searches]
        found = (
            self._best(*searched, k, distinct, sidetracks, mbr)
            for searched in zip(tasks, forests, strict=True)
        )
        return [next(found) if given.words else self._nothing() for given, _ in inputs]

    def _nothing(self) -> KBest:
        empty = Text(Ragged.of([[]]), self.model.tables.target_vocabulary)
        return KBest(empty, np.zeros(1), list(self.whole.weights), sparse_columns=self._sparse)

    def _best(
        self, task: Task, forest: Forest, k: int, distinct: bool, sidetracks: bool, mbr: int
    ) -> KBest:
        task.scoring.check_callbacks()
        if _is_empty(forest):
            task, forest = self._rescued(task, k)
        words, cuts, packing = task.options.words, task.options.cuts, None
        if sidetracks:
            scores, arcs, packing = best_sidetracks(forest, words, cuts, k)
        elif mbr > 1:
            scores, arcs = best_derivations(forest, words, cuts, mbr, True)
            chosen = np.array([least_risk(lay_out(arcs, words, cuts).words, scores)])
            scores, arcs = scores[chosen], arcs.take(chosen)
        else:
            scores, arcs = best_derivations(forest, words, cuts, k, distinct)
        layout = lay_out(arcs, words, cuts)
        target = attrs.evolve(task.sentence.target, words=layout.words)
        return KBest(target, scores, self.names, Found(task, arcs, layout), packing, self._sparse)

    def _keeps_all(self, k: int) -> bool:
        return k > 1 or self.settings.mbr > 1

    def _rescued(self, task: Task, k: int) -> tuple[Task, Forest]:
        """Vetoes can leave every hypothesis of the beam at a dead end."""
        module = search_module(task.sentence.search)
        for relaxed in (attrs.evolve(task, monotone=True), attrs.evolve(task, heeds_vetoes=False)):
            forest = module.prepare_search(relaxed, self._keeps_all(k))()
            relaxed.scoring.check_callbacks()
            if not _is_empty(forest):
                remedy = "keeps its order" if relaxed.heeds_vetoes else "is translated without them"
                start = " ".join(task.sentence.words[:8])
                log.warning(f"vetoes left no translation of '{start}', so it {remedy}.")
                return relaxed, forest
        raise ReorderkitError("no translation has a finite score. Check the model's weights.")

    @property
    def _lookup(self) -> OptionLookup:
        if not hasattr(self._thread, "lookup"):
            tables, limit = self.model.tables, self.settings.table_limit
            self._thread.lookup = OptionLookup(tables.table, tables.lm, self.weights, limit)
        lookup: OptionLookup = self._thread.lookup
        return lookup


def _is_empty(forest: Forest) -> bool:
    return bool(forest.first_arc[-2] == forest.first_arc[-1])


def best_text(_number: int, best: KBest) -> str:
    """The simplest `answer` for `Decoder.decode_all`."""
    return best.text()
