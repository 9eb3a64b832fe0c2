"""How a text is read, and a model trained on it."""

import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from reorderkit.settings.fields import LARGEST, refusal, setting

if TYPE_CHECKING:
    from reorderkit.runtime.sources import Readable

_training, _input = functools.partial(setting, "Training"), functools.partial(setting, "Input")
_file = functools.partial(_training, None, kind=Path, metavar="FILE")


def _as_list(files: Any) -> list[Any]:
    return list(files) if isinstance(files, list | tuple) else [files]


_files = functools.partial(_training, (), kind=list[Path], metavar="FILE", converter=_as_list)


@attrs.frozen
class PhraseLimits:
    length: int
    """The most words on either side."""
    ratio: float | None = None
    """The most that the longer side may have over the shorter, as a factor."""


@attrs.frozen(kw_only=True)
class TrainingSettings:
    """The settings for reading a corpus and training on it.

    The table under "Settings" explains each field.
    """

    phrase_length: int = _training(
        7, "The maximum number of words on each side of a phrase pair.", within=(1, 255)
    )
    phrase_ratio: float | None = _training(
        None,
        "Drop a phrase pair if one side is more than X times as long as the other.",
        kind=float,
        within=(1, 255),
    )
    extra_train: list["Readable"] = _files(
        "More sentence pairs that are only trained on, such as a dictionary. Repeatable."
    )
    lm_order: int = _training(
        4, "The length of the language model's n-grams, from 1 to 6.", within=(1, 6)
    )
    lm: list["Readable"] = _files(
        "Use this language model, in ARPA format, instead of training one on the "
        "corpus. Repeatable."
    )
    lm_text: list["Readable"] = _files(
        "Train an additional language model on this target-language text. Repeatable."
    )
    word_classes: int = _training(
        50, "The number of word classes to find, if the system uses word classes.", within=(1, 2000)
    )
    source_classes: "Readable | None" = _file(
        "Your own classes for the source words, in the format that mkcls writes."
    )
    target_classes: "Readable | None" = _file(
        "Your own classes for the target words, in the format that mkcls writes."
    )
    max_length: int = _training(
        100, "Skip a training pair if either sentence has more than N words.", within=(1, 10_000)
    )
    tokenize: bool | None = setting(
        "Options",
        None,
        "Split the text into tokens. Otherwise it is taken as already tokenised.",
        kind=bool,
        shown="tokenise if the text looks raw and you give no alignment",
        spellings=("--tokenize/--no-tokenize",),
    )
    keep_overlap: bool = _input(
        False,
        "Allow a sentence to be both trained on and held out. Use this to compare with "
        "published figures that allowed it.",
        spellings=("--keep-overlap",),
    )
    parser: str | None = setting(
        "Input",
        None,
        "Parse the text with this spaCy pipeline, which may be for either language. "
        "Give a name such as en_core_web_sm, or a folder.",
        kind=str,
        metavar="NAME",
        converter=attrs.converters.optional(os.fspath),
    )
    columns: str | None = _input(
        None,
        "The source and target columns, if the input is a table. Give two headings, two "
        "numbers such as 2,1, or two languages such as en,zh.",
        kind=str,
        metavar="A,B",
    )
    encoding: str | None = _input(
        None, "The encoding of the input files.", kind=str, metavar="NAME", shown="utf-8"
    )
    seed: int = setting(
        "Resources", 0, "The seed for random choices. The same seed gives the same result."
    )
    subwords: int = _training(
        0,
        "Cut rare words into pieces, from a vocabulary of about N pieces for each "
        "language. 0 keeps words whole.",
        within=(0, 1_000_000),
    )
    smoothing: str = _training(
        "none",
        "How to smooth the probabilities of the phrase table.",
        choices=("none", "good-turing"),
    )
    related_forms: int = _training(
        4,
        "Let an unknown word borrow the translations of up to N known words that are "
        "spelt like it. 0 turns this off.",
        within=(0, 20),
    )
    class_lm: int = _training(
        0, "Add a language model that counts runs of N word classes. 0 adds none.", within=(0, 9)
    )
    preorder: bool | str = _training(
        False,
        "Before training and translating, let a neural network put the source into the "
        "target's word order.",
        spellings=("--preorder",),
    )
    train_size: int = _training(
        0, "Train on a sample of N sentence pairs. 0 means all pairs.", within=(0, LARGEST)
    )
    source_letters: str | None = _input(
        None,
        "Punctuation marks and digits that the source language uses as letters, so that "
        "words are not split at them.",
        kind=str,
        metavar="SIGNS",
        shown="learned from the text",
    )
    target_letters: str | None = _input(
        None,
        "Punctuation marks and digits that the target language uses as letters.",
        kind=str,
        metavar="SIGNS",
    )

    def __attrs_post_init__(self) -> None:
        if (self.source_letters or self.target_letters) and self.tokenize is False:
            raise refusal(
                "--source-letters and --target-letters are for raw text. Leave out --no-tokenize."
            )
        if self.preorder:
            from reorderkit.systems.specs import preordering_system

            preordering_system(self.preorder)
        if self.subwords and (self.lm or self.source_classes or self.target_classes):
            raise refusal(
                "--subwords makes its own vocabulary, which a given language model or given word "
                "classes would not fit. Use --lm-text and --word-classes."
            )

    @property
    def phrases(self) -> PhraseLimits:
        """`phrase_length` and `phrase_ratio` together, as phrase extraction takes them."""
        return PhraseLimits(self.phrase_length, self.phrase_ratio)


MAX_LENGTH = TrainingSettings().max_length
FILE_SETTINGS = "extra_train", "lm", "lm_text", "source_classes", "target_classes"
READING_SETTINGS = {"tokenize"} | {
    field.name
    for field in attrs.fields(TrainingSettings)
    if field.metadata["flag"].section == "Input"
}
"""These change the test set, so all systems of a comparison must share them."""
