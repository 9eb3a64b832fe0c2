"""How a model is trained, and the sorting of keyword arguments into settings."""

import os
from collections.abc import Sequence
from typing import Any, TypeVar

import attrs

from reorderkit import defaults
from reorderkit.corpus.sources import InMemory, Opened, Readable
from reorderkit.corpus.statistics import measure
from reorderkit.model.search_settings import SearchSettings
from reorderkit.model.table import PhraseLimits
from reorderkit.runtime.progress import log
from reorderkit.systems.specs import System, preordering_system
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import Ragged, ReorderkitError, Text
from reorderkit_core.numeric.lm.ngrams import MAX_ORDER

Settings = TypeVar("Settings", bound=attrs.AttrsInstance)

MAX_WORD_CLASSES = 2000
MAX_CLASS_ORDER = 9
SMOOTHINGS = ("none", "good-turing")
MAX_SUBWORDS = 1_000_000
MAX_TRAINING_LENGTH = 10_000


def _listed(given: Readable | Sequence[Readable]) -> list[Readable]:
    return [given] if isinstance(given, str | os.PathLike | InMemory | Opened) else list(given)


@attrs.frozen(kw_only=True)
class TrainingSettings:
    phrase_length: int = defaults.PHRASE_LENGTH
    phrase_ratio: float | None = None
    """Drop phrase pairs with one side over this many times as long as the other."""
    lm_order: int = defaults.LM_ORDER
    lm: list[Readable] = attrs.field(default=(), converter=_listed)
    """ARPA files. They take the place of the model of the corpus' target side."""
    lm_text: list[Readable] = attrs.field(default=(), converter=_listed)
    """Texts, each of which gives one more model."""
    word_classes: int = defaults.WORD_CLASSES
    source_classes: Readable | None = None
    target_classes: Readable | None = None
    """Files in the format of mkcls, in place of clustering."""
    max_length: int = defaults.MAX_TRAINING_LENGTH
    tokenize: bool | None = None
    """Whether the text is raw. With None, the text shows that. A model of raw text reads and writes
    raw text."""
    keep_overlap: bool = False
    """Train on held-out sentences too, wherever the training text has them."""
    columns: str | None = None
    """Of a single file with both languages."""
    encoding: str | None = None
    seed: int = 0
    subwords: int = 0
    """So many pieces for each language, or with 0 whole words."""
    smoothing: str = defaults.SMOOTHING
    """Of the phrase probabilities."""
    class_lm: int = defaults.CLASS_LM
    """The order of a language model of the target's word classes, or 0 for none."""
    preorder: bool | str = False
    """Put the source into the target's order first, by the default model or by this plugin."""
    train_size: int = 0
    """Train on a sample of so many pairs, or with 0 on all. A smaller one lies within a larger."""
    source_letters: str | None = None
    target_letters: str | None = None
    """For raw text: the signs and digits that the language writes as letters, such as ' or 7. With
    None, they are learned from the text."""

    def __attrs_post_init__(self) -> None:
        for flag, value, low, high in (
            ("phrase-length", self.phrase_length, 1, 255),
            ("phrase-ratio", 1 if self.phrase_ratio is None else self.phrase_ratio, 1, 255),
            ("lm-order", self.lm_order, 1, MAX_ORDER),
            ("class-lm", self.class_lm, 0, MAX_CLASS_ORDER),
            ("max-length", self.max_length, 1, MAX_TRAINING_LENGTH),
            ("train-size", self.train_size, 0, 10**9),
            ("subwords", self.subwords, 0, MAX_SUBWORDS),
            ("word-classes", self.word_classes, 1, MAX_WORD_CLASSES),
        ):
            if not low <= value <= high:
                raise ReorderkitError(f"--{flag} must be from {low} to {high}, not {value}.")
        if self.smoothing not in SMOOTHINGS:
            remedy = suggestion(self.smoothing, SMOOTHINGS)
            raise ReorderkitError(f"there is no smoothing '{self.smoothing}'. {remedy}")
        if (self.source_letters or self.target_letters) and self.tokenize is False:
            raise ReorderkitError(
                "--source-letters and --target-letters are for raw text. Leave out --no-tokenize."
            )
        if self.preorder:
            preordering_system(self.preorder)
        if self.subwords and (self.lm or self.source_classes or self.target_classes):
            raise ReorderkitError(
                "--subwords makes its own vocabulary, which a given language model or given word "
                "classes would not fit. Use --lm-text and --word-classes."
            )

    @property
    def phrases(self) -> PhraseLimits:
        return PhraseLimits(self.phrase_length, self.phrase_ratio)


@attrs.frozen
class SearchChanges:
    """The search settings that a user has set. The others depend on the search and the corpus."""

    changes: dict[str, Any]
    sentence_length: float = 0
    """The mean of the training text's source side, once that is read."""

    def __attrs_post_init__(self) -> None:
        self.common  # noqa: B018

    @property
    def common(self) -> SearchSettings:
        return SearchSettings().changed(**self.changes)

    def for_corpus(self, source: Text) -> "SearchChanges":
        return attrs.evolve(self, sentence_length=float(source.words.lengths.mean()))

    def with_limit_for(self, links: Ragged, says: bool = True) -> "SearchChanges":
        """With the distortion limit that the text's jumps suggest, unless the user has set one."""
        if self.changes.get("distortion_limit") is not None:
            return self
        limit = measure(links).suggested_distortion_limit
        if says:
            log.info(
                f"Using a distortion limit of {limit}, which the jumps in the training text "
                "suggest. --distortion-limit changes it."
            )
        return attrs.evolve(self, changes=self.changes | {"distortion_limit": limit})

    def of(self, system: System) -> SearchSettings:
        if system.search != "chart":
            return self.common
        beam = next(size for words, size in defaults.CELL_SIZES if self.sentence_length <= words)
        return SearchSettings(beam=beam, threshold=defaults.CELL_THRESHOLD).changed(**self.changes)


def take_settings(kind: type[Settings], keywords: dict[str, Any]) -> Settings:
    """Take the fields of `kind` out of the keywords. One that is None keeps its default."""
    names = [field.name for field in attrs.fields(kind) if field.name in keywords]
    taken = {name: keywords.pop(name) for name in names}
    return kind(**{name: value for name, value in taken.items() if value is not None})
