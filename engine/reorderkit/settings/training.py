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
    """The table under "Settings" explains each field."""

    phrase_length: int = _training(7, "The most words on a phrase's side.", within=(1, 255))
    phrase_ratio: float | None = _training(
        None, "Drop phrases with one side over X times the other.", kind=float, within=(1, 255)
    )
    extra_train: list["Readable"] = _files(
        "More pairs that are never held out, such as a dictionary. Repeatable."
    )
    lm_order: int = _training(4, "The language model's order, 1 to 6.", within=(1, 6))
    lm: list["Readable"] = _files("An ARPA language model, not the corpus' own. Repeatable.")
    lm_text: list["Readable"] = _files("Text for one more language model. Repeatable.")
    word_classes: int = _training(50, "How many, if a plugin needs them.", within=(1, 2000))
    source_classes: "Readable | None" = _file("Your own word classes, as mkcls writes them.")
    target_classes: "Readable | None" = _file("The same for the target.")
    max_length: int = _training(100, "Skip longer training sentences.", within=(1, 10_000))
    tokenize: bool | None = setting(
        "Options",
        None,
        "Cut the text into words.",
        kind=bool,
        shown="if it looks raw and has no links",
        spellings=("--tokenize/--no-tokenize",),
    )
    keep_overlap: bool = _input(
        False,
        "Keep held-out sentences that are also trained on, as published figures may have.",
        spellings=("--keep-overlap",),
    )
    parser: str | None = setting(
        "Input",
        None,
        "A spaCy pipeline for either language, such as en_core_web_sm, or its folder.",
        kind=str,
        metavar="NAME",
        converter=attrs.converters.optional(os.fspath),
    )
    columns: str | None = _input(
        None,
        "Of a table: two headings, two numbers such as 2,1, or en,zh.",
        kind=str,
        metavar="A,B",
    )
    encoding: str | None = _input(None, "Of the files.", kind=str, metavar="NAME", shown="utf-8")
    seed: int = setting("Resources", 0, "The same seed gives the same result.")
    subwords: int = _training(
        0, "Cut words into N pieces a language; 0 for none.", within=(0, 1_000_000)
    )
    smoothing: str = _training("none", "Of the phrase table.", choices=("none", "good-turing"))
    related_forms: int = _training(
        4, "Translate an unknown word as one of N similar words; 0 to copy it.", within=(0, 20)
    )
    class_lm: int = _training(
        0, "Add a language model of word classes, of this order.", within=(0, 9)
    )
    preorder: bool | str = _training(
        False, "Put the source in a network's order first.", spellings=("--preorder",)
    )
    train_size: int = _training(0, "Train on a sample of N pairs; 0 for all.", within=(0, LARGEST))
    source_letters: str | None = _input(
        None, "Signs and digits that are letters.", kind=str, metavar="SIGNS", shown="learned"
    )
    target_letters: str | None = _input(None, "The same for the target.", kind=str, metavar="SIGNS")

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
        return PhraseLimits(self.phrase_length, self.phrase_ratio)


MAX_LENGTH = TrainingSettings().max_length
FILE_SETTINGS = "extra_train", "lm", "lm_text", "source_classes", "target_classes"
READING_SETTINGS = {"tokenize"} | {
    field.name
    for field in attrs.fields(TrainingSettings)
    if field.metadata["flag"].section == "Input"
}
"""These change the test set, so all systems of a comparison must share them."""
