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
from reorderkit.corpus.links import UNLINKED
from reorderkit.corpus.tokenizing.subwords import word_numbers
from reorderkit.model.model import Model
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.search.inputs import inputs_of, ready
from reorderkit.search.scoring import Weighted
from reorderkit_core import Array, JumpTable, Ragged, Scorer, pair_scorers

STRENGTH = 1.5
"""The cost of one pair, over the summed weights of the tables and the language models. Chosen on
dev: less leaves the order to the model, and more follows wrong links."""
_SLACK = 2
"""A jump may leave and arrive so many words off the linked ones, as phrases hold others too."""

Places = Mapping[tuple[str, ...], Sequence[Array]]
"""For each sentence and each time that it occurs: where each word's first link is in the target."""


def guided_translations(
    model: Model, test: HeldOut, places: Ragged, work: Workspace
) -> Iterator[str]:
    """`places` has, for each word of each sentence, where its first link is in the reference."""
    test, by_sentence = test.in_pieces(model.subwords), collections.defaultdict(list)
    inputs = inputs_of(list(enumerate(test.source)), test.trees)
    for number, ((seen, *_), order) in enumerate(ready(model, inputs)):
        row = places.row(number)
        if model.subwords:
            row = row[word_numbers(inputs[number][0])]
        by_sentence[tuple(seen)].append(row if order is None else row[order])
    decoder = GuidedDecoder(model, dict(by_sentence))
    return map(model.in_words, decoder.decode_all(test.source, _text, work, trees=test.trees))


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


def _text(_number: int, best: KBest) -> str:
    return best.text()
