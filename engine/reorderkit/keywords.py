"""Which keywords each function takes, with their types. Each is also a flag of the same name.

A keyword that is None keeps its default. `reorderkit.settings` has the defaults, bounds and help.
"""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypedDict

import attrs

from reorderkit.settings.comparison import ComparisonSettings
from reorderkit.settings.fields import Flag
from reorderkit.settings.resources import Resources
from reorderkit.settings.system import FIELDS

Sentences = str | os.PathLike[str] | Iterable[str]
"""A file, or its lines."""
Texts = Sentences | Iterable[Sentences]
"""One text or several. Each is a file, or its lines."""


def _language(side: str, help: str, default: str = "") -> Flag:
    return Flag("Options", str, help, "LANG", default, (f"--{side}-language", f"--{side}"))


_FIELDS = *FIELDS.values(), *attrs.fields(Resources), *attrs.fields(ComparisonSettings)
FLAGS: dict[str, Flag] = {
    **{field.name: field.metadata["flag"] for field in _FIELDS if field.metadata},
    "source_language": _language(
        "source",
        "The language code, such as ja, of the source file. In a corpus folder, it is the "
        "LANG of train.LANG. Otherwise the file's name gives the default.",
        "the file's extension",
    ),
    "target_language": _language(
        "target", "The language of the target file, as a code such as en."
    ),
    "source_trees": Flag(
        "Input",
        Path,
        "A parse tree for each source sentence, in CoNLL-U or Penn Treebank brackets.",
        "FILE",
    ),
    "dev": Flag(
        "Input",
        list[Path],
        "The sentence pairs to tune on. Give the flag once for a file with both "
        "languages, or twice for two files.",
        "FILE",
        "a part of the corpus",
    ),
    "test": Flag(
        "Input",
        list[Path],
        "The sentence pairs to test on. Give the flag once for a file with both "
        "languages, or twice for two files.",
        "FILE",
        "a part of the corpus",
    ),
    "gold": Flag(
        "Input",
        Path,
        "Links that people made for sentences of test. Word order is then scored "
        "against these links too.",
        "FILE",
    ),
    "glossary": Flag(
        "Options", Path, "Source terms, each with the translation that it must get.", "FILE"
    ),
    "sentences": Flag(
        "Options",
        bool,
        "Split each line into sentences, and translate them one by one.",
        default="on if the model was trained on raw text",
        spellings=("--sentences/--no-sentences",),
    ),
}


class LanguageKeywords(TypedDict, total=False):
    source_language: str | None
    target_language: str | None


class ReadingKeywords(TypedDict, total=False):
    encoding: str | None
    columns: str | None
    tokenize: bool | None
    source_letters: str | None
    target_letters: str | None
    max_length: int | None
    jobs: int | None
    seed: int | None


class ExampleKeywords(ReadingKeywords, total=False):
    keep_overlap: bool | None
    subwords: int | None
    phrase_length: int | None
    phrase_ratio: float | None
    word_classes: int | None
    source_classes: Sentences | None
    target_classes: Sentences | None


class SearchKeywords(TypedDict, total=False):
    distortion_limit: int | None
    span_limit: int | None
    beam: int | None
    threshold: float | None
    pop_limit: int | None
    table_limit: int | None
    mbr: int | None
    candidates: int | None
    max_words: int | None
    drop_unknown: bool | None


class ResourceKeywords(TypedDict, total=False):
    jobs: int | None
    scheduler: str | None
    memory: int | str | None


class GlossaryKeywords(LanguageKeywords, total=False):
    glossary: Sentences | Mapping[str, str] | Iterable[tuple[str, str]] | None
    encoding: str | None
    columns: str | None


class ForClassify(ExampleKeywords, total=False):
    parser: str | os.PathLike[str] | None
    train_size: int | None
    extra_train: Texts | None
    lm_order: int | None
    class_lm: int | None
    smoothing: str | None
    related_forms: int | None
    preorder: bool | None
    lm: Texts | None
    lm_text: Texts | None


class TuningKeywords(SearchKeywords, ResourceKeywords, total=False):
    keep_overlap: bool | None
    optimizer: str | None
    rounds: int | None
    nbest: int | None
    seed: int | None


class ForTune(TuningKeywords, total=False):
    metric: str | None


class ForTrain(ForClassify, ForTune, total=False):
    pass


class ForAblate(ForClassify, TuningKeywords, total=False):
    pass


class ForPreorderCorpus(ReadingKeywords, total=False):
    keep_overlap: bool | None


class ForTranslate(SearchKeywords, GlossaryKeywords, ResourceKeywords, total=False):
    source_trees: Sentences | None
    parser: str | os.PathLike[str] | None
    sentences: bool | None
