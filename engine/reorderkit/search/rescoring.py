"""The second pass: the search's n-best lists and the plugins' own translations, ranked anew."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.model.model import LM, WORD_PENALTY, Model
from reorderkit.model.reordering.preparation import joined_texts
from reorderkit.model.reordering.second_pass import SecondPass
from reorderkit.search.candidates import AlignedCandidates, aligned
from reorderkit.search.derivations import KBest, Step
from reorderkit.search.inputs import numbered
from reorderkit.search.options import UNKNOWN_PENALTY
from reorderkit.search.proposals import Proposals
from reorderkit.search.sidetracks import Packing
from reorderkit_core import Array, Blocks, Candidates, Ragged, Text
from reorderkit_core.numeric.lm.automaton import score_rows

NO_DERIVATION = -1


@attrs.frozen(eq=False, slots=False, kw_only=True)
class Rescored(KBest):
    """Its `found` is that of `first`, whose derivations lie in another order."""

    source: list[str]
    values: Array
    first: KBest | None
    ranks: Array
    """Of each translation in `first`, or NO_DERIVATION for a plugin's own."""

    @property
    def features(self) -> Array:
        return self.values

    @property
    def unknown_words(self) -> Array:
        return np.full(len(self.ranks), self.first.unknown_words[0] if self.first else 0)

    def steps_by_arc(self, rank: int = 0) -> dict[int, Step]:
        if self.first and self.ranks[rank] != NO_DERIVATION:
            return self.first.steps_by_arc(self.ranks[rank])
        return {
            0: Step("phrase", 0, len(self.source), 0, int(self.target.words.lengths[rank]), (), ())
        }

    def take(self, rows: Array) -> "Rescored":
        target, scores = self.target.take(rows), self.scores[rows]
        return attrs.evolve(
            self, target=target, scores=scores, values=self.values[rows], ranks=self.ranks[rows]
        )

    def as_sidetracks(self) -> "Rescored":
        return attrs.evolve(self, packing=Packing.of_list(len(self.ranks)))


class _List(NamedTuple):
    target: Text
    aligned: AlignedCandidates
    ranks: Array


def rescored(
    model: Model,
    second_pass: SecondPass,
    sentences: Sequence[tuple[Text, Text]],
    firsts: Sequence[KBest | None],
    proposals: Sequence[list[str]],
) -> list[Rescored]:
    """A sentence comes in the source's vocabulary and in the target's. Lists come best first."""
    source = joined_texts([sentence for sentence, _ in sentences])
    lists = list(map(_listed, sentences, firsts, proposals))
    sizes = [len(listed.ranks) for listed in lists]
    bounds = np.cumsum([0, *sizes])
    phrases = [
        attrs.evolve(listed.aligned.phrases, sentence=listed.aligned.phrases.sentence + first)
        for listed, first in zip(lists, bounds, strict=False)
    ]
    links = [listed.aligned.links for listed in lists]
    candidates = Candidates(
        source,
        joined_texts([listed.target for listed in lists]),
        np.repeat(np.arange(len(lists)), sizes),
        Blocks.joined(phrases),
        Ragged.join(links),
    )
    scores = np.full(len(candidates), -np.inf)
    for start, first in zip(bounds, firsts, strict=False):
        if first:
            scores[start : start + len(first.scores)] = first.scores
    values = np.split(second_pass.features(candidates, scores), bounds[1:-1])
    sources = (sentence.spell(sentence.words.values) for sentence, _ in sentences)
    return [_ranked(model, *parts) for parts in zip(sources, lists, firsts, values, strict=True)]


def _listed(sentence: tuple[Text, Text], first: KBest | None, proposals: list[str]) -> _List:
    (source, target), count = sentence, len(first.scores) if first else 0
    known = set(first.texts()) if first and proposals else set()
    new = [
        line for line in dict.fromkeys(" ".join(tokens(p)) for p in proposals) if line not in known
    ]
    texts = [first.target] if first else []
    texts += [
        attrs.evolve(numbered(tokens(line), target.vocabulary), classes=target.classes)
        for line in new
    ]
    joined, rows = joined_texts(texts), np.arange(count, count + len(new))
    nothing = np.zeros(len(new), np.int64)
    phrases = [
        Blocks(
            rows, nothing, nothing + len(source.words.values), nothing, joined.words.lengths[count:]
        )
    ]
    links = Ragged(np.zeros((0, 2), np.int32), np.zeros(1, np.int64))
    if first:
        of_search, links = aligned(first)
        phrases.insert(0, of_search)
    links = Ragged.cut(links.values, np.append(links.lengths, nothing))
    ranks = np.append(np.arange(count), nothing + NO_DERIVATION)
    return _List(joined, AlignedCandidates(Blocks.joined(phrases), links), ranks)


def _ranked(
    model: Model, source: list[str], listed: _List, first: KBest | None, later: Array
) -> Rescored:
    """A plugin's own translation has no derivation, so only its words give it features."""
    names, (target, _, ranks) = list(model.weights), listed
    end = len(model.reordering.starting_weights)
    values, is_later = np.zeros((len(ranks), len(names))), np.zeros(len(names), bool)
    is_later[end - later.shape[1] : end] = True
    values[:, is_later], penalty = later, 0.0
    if first:
        values[:, ~is_later] = first.features[np.maximum(ranks, 0)]
        proposed, lengths = np.flatnonzero(ranks == NO_DERIVATION), target.words.lengths
        lm, words = names.index(f"{LM}0"), names.index(WORD_PENALTY)
        values[proposed, lm:words] = score_rows(model.tables.lm, target.words.take(proposed), True)
        values[proposed, words] -= lengths[proposed] - lengths[0]
        penalty = UNKNOWN_PENALTY * first.unknown_words[0]
        if proposals := Proposals.among(names):
            values = proposals.against_best(values, model.weight_vector)
    scores = np.einsum("cf,f->c", values, model.weight_vector) + penalty
    sparse = np.flatnonzero(~is_later)[list(first.sparse_columns)].tolist() if first else []
    found = first.found if first else None
    unsorted = Rescored(
        target,
        scores,
        names,
        found,
        None,
        sparse,
        source=source,
        values=values,
        first=first,
        ranks=ranks,
    )
    return unsorted.take(np.argsort(-scores, kind="stable"))
