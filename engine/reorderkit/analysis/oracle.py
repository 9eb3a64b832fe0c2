"""An oracle: the search of a tuned model, guided by the order of each sentence's reference.

The phrases, the language model and the weights stay as they are. Each two source words that the
translation puts in another order than the reference does add a cost, and the reference's own jumps
pass the distortion limit. The reference's words are never shown to the search.
"""

import collections
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.parallel_text import ParallelText, encode
from reorderkit.model.model import Model
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.search.inputs import inputs_of, ready
from reorderkit.search.scoring import Weighted
from reorderkit.training.alignment.aligner import align
from reorderkit_core import Array, JumpTable, Ragged, Scorer, Vocabulary, pair_scorers

STRENGTH = 1.5
"""The cost of one pair, over the summed weights of the tables and the language models. Chosen on
dev: less leaves the order to the model, and more follows wrong links."""
_SLACK = 2
"""A jump may leave and arrive so many words off the linked ones, as phrases hold others too."""
_ALIGNED_WITH = 50_000
"""The most training pairs."""
UNLINKED = -1

Places = Mapping[tuple[str, ...], Sequence[Array]]
"""For each sentence and each time that it occurs: where each word's first link is in the target."""


def guided_translations(
    model: Model, train: ParallelText, test: HeldOut, seed: int, work: Workspace
) -> Iterator[str]:
    """The test set is aligned with its first reference, along with the training text."""
    test = test.in_pieces(model.subwords)
    inputs = inputs_of(list(enumerate(test.source)), test.trees)
    seen = [words for (words, _), _ in ready(model, inputs)]  # They may be preordered.
    places = _places(train, seen, list(map(tokens, test.references[0])), seed, work)
    found = GuidedDecoder(model, places).decode_all(test.source, _text, work, trees=test.trees)
    return map(model.in_words, found)


class GuidedDecoder(Decoder):
    """Only its translations count: its scores and feature values are not the model's."""

    def __init__(self, model: Model, places: Places) -> None:
        super().__init__(model, model.settings.changed(mbr=0))
        self.places = places

    def __reduce__(self) -> tuple[Any, ...]:
        return GuidedDecoder, (self.model, self.places)

    def scorers(self, sentence: InputSentence) -> list[Weighted[Scorer]]:
        scorers = super().scorers(sentence)
        if not (each := self.places.get(tuple(sentence.words))):
            return scorers
        before = np.mean(
            [(places[:, None] < places) & (places[:, None] != UNLINKED) for places in each], 0
        )
        unit = np.abs(self.weights.lm).sum() + np.abs(self.weights.table).sum()
        guides = pair_scorers(sentence, before, STRENGTH * float(unit))
        if sentence.search == "stack":
            allowed = np.any(list(map(_jumps, each)), axis=0)
            guides.append(JumpTable({}, np.zeros((*allowed.shape, 0)), allowed))
        for guide in guides:
            weights = np.array(list(guide.starting_weights().values()))
            scorers.append(Weighted("oracle", guide, weights))
        return scorers


def _jumps(places: Array) -> Array:
    """[end, start]: the steps from each linked word to the next in the target."""
    allowed = np.zeros((len(places) + 1, len(places)), bool)
    order = np.argsort(places, kind="stable")[np.sum(places == UNLINKED) :]
    for end, start in zip([0, *(order + 1)], order, strict=False):
        allowed[end : end + _SLACK + 1, max(0, start - _SLACK) : start + 1] = True
    return allowed


def _places(
    train: ParallelText,
    source: list[list[str]],
    target: list[list[str]],
    seed: int,
    work: Workspace,
) -> Places:
    pairs = [pair for pair in zip(source, target, strict=True) if all(pair)]
    train = train.take(np.arange(0, train.size, -(-train.size // _ALIGNED_WITH)))
    sides = []
    for side, text in enumerate((train.source, train.target)):
        vocabulary = Vocabulary(text.vocabulary.ids)
        held_out = encode((" ".join(pair[side]) for pair in pairs), vocabulary).words
        values = np.concatenate([held_out.values, text.words.values])
        sides.append(Ragged.cut(values, np.concatenate([held_out.lengths, text.words.lengths])))
    links, found = align(sides[0], sides[1], seed, work.jobs), collections.defaultdict(list)
    for number, (words, _) in enumerate(pairs):
        places, last_to_first = np.full(len(words), UNLINKED), links.row(number)[::-1]
        places[last_to_first[:, 0]] = last_to_first[:, 1]
        found[tuple(words)].append(places)
    return dict(found)


def _text(_number: int, best: KBest) -> str:
    return best.text()
