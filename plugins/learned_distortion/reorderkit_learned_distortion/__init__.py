"""Discriminative distortion, with a future cost of distance (Green, Galley and Manning 2010)."""

from collections.abc import Mapping
from typing import Any, Literal

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_core import Array, Blocks, Slot, above, hookimpl, kernel, option

NAME, KINDS = "learned_distortion", ("outbound", "inbound")
BINS = ("-7-", "-6..-4", "-3..-2", "-1", "0", "+1", "+2..+3", "+4..+6", "+7+")
_BIN_STARTS = np.array([-6, -3, -1, 0, 1, 2, 4, 7])


def bin_of(left: Array, reached: Array) -> Array:
    """The bin of the jump between two source words. The next word is 0, and the one before -1."""
    return np.asarray(np.digitize(reached - left - (reached > left), _BIN_STARTS))


class Place(Slot):
    """Where a word stands: in which fifth of its sentence, and how long that is."""

    def __str__(self) -> str:
        return "fifth" if self.place == "first" else "length"

    def values(self, bitext: core.Bitext, blocks: Blocks) -> Array:
        length = bitext.source.words.lengths[blocks.sentence]
        is_fifth = self.place == "first"
        return 5 * blocks.source_start // length if is_fifth else np.digitize(length, [8, 16, 32])


@kernel
def jumps(
    covered: Array, before: Array, option: int, after: Array, values: Array, data: Any
) -> None:
    """The state is the source word of the last target word with a link, plus 1."""
    table, first, last, inner = data
    after[0] = last[option] + 1
    for kind in range(2):
        values[kind] = table[before[0], first[option], kind] + inner[option, kind]


@kernel
def distance(covered: Array, step: Any, values: Array, future: Array, data: Any) -> None:
    """After the jump back to the first gap, all covered words to its right are jumped again."""
    _, last_end, start, end = step
    values[0], has_gap, passed = -abs(start - last_end), False, 0
    for word in range(len(covered)):
        if covered[word] or start <= word < end:
            passed += has_gap
        elif has_gap:
            future[0], passed = future[0] - passed, 0
        else:
            future[0], has_gap = -abs(end - word), True


@attrs.frozen
class LearnedDistortion:
    layer: Literal["word", "class", "tag"] = option(
        "class", "What is read around the word: tags need trees."
    )
    window: int = option(3, "So many words to each side.", core.between(-1, 11))
    variance: float = option(1.0, "Of the Gaussian prior.", above(0))
    future: bool = option(False, "Add the distance, with its future cost, in place of distortion.")

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name=NAME,
            summary="MaxEnt on how far the jump from and to each source word goes.",
            paper="Green, Galley and Manning 2010",
            searches=("stack",),
            needs=core.needs_of([self.layer]),
        )

    @hookimpl
    def extract_examples(self, batch: core.Batch) -> list[core.Examples]:
        left, reached = core.steps_in(batch)
        is_jump = left.source_start != reached.source_start
        left, reached = left[is_jump], reached[is_jump]
        bins = bin_of(left.source_start, reached.source_start)
        return [
            core.Examples(k, BINS, (b,), bins) for k, b in zip(KINDS, (left, reached), strict=True)
        ]

    @hookimpl
    def generate_features(self, model: str) -> list[core.Template]:
        offsets = range(-self.window, self.window + 1)
        slots = [Slot("source", "first", self.layer, offset=offset) for offset in offsets]
        slots += [Slot("source", "first"), Place("source", "first"), Place("source", "last")]
        return [(slot,) for slot in slots if model == NAME]

    @hookimpl
    def score_orientations(self, events: core.Events) -> core.MaxEnt:
        return core.MaxEnt.fit(events, variance=self.variance, tolerance=1e-4)

    @hookimpl
    def prepare(self, source: core.Text, models: Mapping[str, core.Fitted]) -> list[Array]:
        """[word, kind, bin] for each sentence."""
        bitext, words = core.Bitext(source, source), source.word_blocks()
        scores = np.stack([models[kind].log_probabilities(bitext, words) for kind in KINDS], 1)
        return np.split(scores, source.words.offsets[1:-1])

    @hookimpl
    def integrate(self, sentence: core.Sentence) -> list[core.Scorer]:
        left, reached = np.ogrid[-1 : sentence.length, : sentence.length]
        bins, by_word = bin_of(left, reached), sentence.prepared
        table = np.stack([by_word[left, 0, bins] * (left >= 0), by_word[reached, 1, bins]], 2)
        table[left == reached] = 0
        first, last, inner = _paths(sentence.inner_links(), sentence.options.source_start, table)
        most, weights = (
            table.max(axis=0, where=(left != reached)[:, :, None], initial=-99)[first],
            dict.fromkeys(KINDS, 0.1),
        )
        scorers: list[core.Scorer] = [
            core.StepCallback(
                weights, jumps, [0], (table, first, last, inner), most + inner, most + inner
            )
        ]
        return scorers + [core.CoverageCallback({"distance": 0.3}, distance)] * self.future


def _paths(links: core.Ragged, starts: Array, table: Array) -> tuple[Array, Array, Array]:
    """The source word that each option enters and leaves by, and the values of its inner jumps."""
    row, (source, target) = links.row_of_value, links.values.T
    order = np.lexsort((source, target, row))
    source, target = source[order] + starts[row], target[order]
    is_step = (np.diff(row) == 0) & (np.diff(target) > 0)
    inner = np.zeros((links.size, 2))
    np.add.at(inner, row[1:][is_step], table[source[:-1] + 1, source[1:]][is_step])
    return source[links.offsets[:-1]], source[links.offsets[1:] - 1], inner
