"""A corpus that has been read, and its parts: the training text, and what is held out."""

import attrs
import numpy as np

from reorderkit.corpus.extra import with_extra_pairs
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.overlap import shares_a_sentence
from reorderkit.corpus.pairs import Languages, Pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.pieces import in_subwords
from reorderkit.corpus.splitting import lengths_fit, sample, split_off
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.corpus.trees.parser import SOURCE, parse
from reorderkit.corpus.trees.tree import Tree
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable
from reorderkit.settings.search import LONGEST_INPUT
from reorderkit.settings.training import TrainingSettings
from reorderkit_core import Array, Ragged, ReorderkitError


@attrs.frozen(eq=False)
class Corpus:
    train: ParallelText
    held_out: dict[str, HeldOut]
    preprocessing: Preprocessing | None
    languages: Languages
    subwords: Subwords | None = None
    """If `train` is in pieces. What is held out never is."""
    overlap: dict[str, int] = attrs.field(factory=dict)
    """How many pairs of "train" and of "dev" share a sentence with a later part."""
    given_links: Ragged | None = None
    """The user's links, if `train` goes on with extra pairs that still have to be aligned."""
    source_parser: str | None = None
    """The spaCy pipeline that has made the source's trees."""


@attrs.frozen(eq=False)
class Split:
    """Tokenised pairs, and which of them are held out."""

    pairs: Pairs
    preprocessing: Preprocessing | None
    alignment: Readable | None
    trees: list[Tree] | None
    rows: dict[str, Array] = attrs.field(factory=dict)
    """Of each part. With none, all pairs are trained on."""
    given: dict[str, tuple[HeldOut, Readable | None]] = attrs.field(factory=dict)
    """The parts that have files of their own, not yet tokenised, and the files of their trees."""
    raw: Pairs | None = None
    """The pairs before they were tokenised here. Only held-out rows need them."""
    overlap: int = 0
    """How many of the pairs share a sentence with the `given` parts."""
    parsed_side: int | None = None
    """SOURCE or TARGET: the side that `--parser` serves. Only the source is parsed on reading."""

    def whole(self) -> "Split":
        """With nothing held out."""
        return attrs.evolve(self, rows={}, given={}, raw=None, overlap=0)

    def holding_out(self, parts: tuple[str, ...], seed: int) -> "Split":
        """The same with these parts split off from its training pairs."""
        pairs, train = self.raw or self.pairs, self.rows.get("train")
        if train is None:
            return attrs.evolve(self, rows=split_off(pairs, parts, seed))
        among_train = split_off(pairs.take(train), parts, seed)
        return attrs.evolve(self, rows={part: train[rows] for part, rows in among_train.items()})

    def corpus(self, settings: TrainingSettings) -> Corpus:
        alignment, rows = self.alignment, self.rows.get("train")
        if size := settings.train_size:
            alignment = None  # Links that were found in all of the text would flatter the sample.
            rows = sample(self.pairs, rows, size, settings.seed, settings.max_length)
        text = ParallelText.of(
            self.pairs,
            alignment,
            self.trees,
            rows=rows,
            encoding=settings.encoding,
            max_length=settings.max_length,
        )
        parser = settings.parser if self.trees and self.parsed_side == SOURCE else None
        split_off_parts = {part: self._part(part) for part in self.rows if part != "train"}
        overlap, given_links = {"train": self.overlap}, None
        if settings.extra_train:
            parts = [*(part for part, _ in self.given.values()), *split_off_parts.values()]
            given_links = None if settings.subwords else text.links
            rest = [part.texts for part in parts], self.pairs.languages, self.preprocessing
            text, shared = with_extra_pairs(text, *rest, settings)
            overlap["train"] += shared
        known = text.source.vocabulary.ids, text.target.vocabulary.ids
        held_out = {
            part: raw.tokenized(self.preprocessing, *known)
            .with_trees(trees, settings.encoding)
            .without_untranslated()
            for part, (raw, trees) in self.given.items()
        }
        if parser:
            for name, part in held_out.items():
                held_out[name] = attrs.evolve(part, trees=parse(parser, part.source))
        if {"dev", "test"} <= held_out.keys():
            held_out["dev"], overlap["dev"] = _apart_from(
                held_out["dev"], held_out["test"], settings.keep_overlap
            )
        held_out |= split_off_parts
        how, subwords = self.preprocessing, None
        if settings.subwords:
            text, subwords = in_subwords(text, settings.subwords, how.letters if how else ("", ""))
            how = how and how.knowing(*known)
        return Corpus(
            text, held_out, how, self.pairs.languages, subwords, overlap, given_links, parser
        )

    def _part(self, name: str) -> HeldOut:
        rows = self.rows[name]
        pairs, trees = self.pairs.take(rows), self.trees and [self.trees[row] for row in rows]
        part = HeldOut(name, pairs.source, [pairs.target], trees)
        if self.raw is None or self.preprocessing is None:
            return part
        raw = self.raw.take(rows)
        return part.with_raw(HeldOut(name, raw.source, [raw.target]), self.preprocessing)


def without_overlap(split: Split, keeps: bool) -> Split:
    """Training pairs that share a sentence with a given part are counted, and left out."""
    pairs = split.raw or split.pairs
    is_shared = np.zeros(len(pairs.source), bool)
    for part, _ in split.given.values():
        is_shared |= shares_a_sentence(pairs[:2], part.texts)
    split = attrs.evolve(split, overlap=int(is_shared.sum()))
    if keeps or not split.overlap:
        return split
    parts = " or ".join(split.given)
    if not (lengths_fit(pairs, LONGEST_INPUT) & ~is_shared).any():
        raise ReorderkitError(
            f"every pair of train shares a sentence with {parts}, so none is left to train on. "
            "Give other sentences to hold out, or add --keep-overlap."
        )
    log.warning(
        f"left out {split.overlap:,} of {len(is_shared):,} training pairs that share a sentence "
        f"with {parts}. --keep-overlap keeps them."
    )
    return attrs.evolve(split, rows={"train": np.flatnonzero(~is_shared)})


def _apart_from(dev: HeldOut, test: HeldOut, keeps: bool) -> tuple[HeldOut, int]:
    """Dev without the sentences of test, which tuning would fit, and the number of those."""
    is_shared = shares_a_sentence(dev.texts, test.texts)
    if keeps or not (count := int(is_shared.sum())):
        return dev, int(is_shared.sum())
    rest = dev.take(np.flatnonzero(~is_shared).tolist())
    if not any(map(tokens, rest.source)):
        raise ReorderkitError(
            f"every sentence of {dev.name} is also in {test.name}, so the systems would be tuned "
            "on what they are tested on. Give another dev, or add --keep-overlap."
        )
    log.warning(f"left out {count:,} sentences of dev that test has. --keep-overlap keeps them.")
    return rest, count
