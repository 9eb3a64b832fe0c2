"""The one definition of every setting: a keyword in Python, and a flag of the same name.

A keyword that is None keeps its default. Only the standard library is imported, so that `--help` is
instant.
"""

import os
import typing
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypedDict

from reorderkit import defaults

Sentences = str | os.PathLike[str] | Iterable[str]
"""A file, or its lines."""
Texts = Sentences | Iterable[Sentences]
"""One of those, or several."""

Section = Literal["Options", "Rows", "Input", "Training", "Tuning", "Search", "Resources"]
"""Of `--help`, in this order."""


class Flag(NamedTuple):
    section: Section
    kind: Any
    """What the command line gives."""
    metavar: str
    help: str
    default: Any = None
    spellings: tuple[str, ...] = ()
    """If it has others than the keyword's."""


def flags_of(keywords: type) -> dict[str, Flag]:
    hints = typing.get_type_hints(keywords, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


def _number(section: Section, help: str, default: int | None) -> Flag:
    return Flag(section, int, "N", help, default)


def _stored(kind: type, help: str, default: object) -> Flag:
    help += f"  [default: the model's; for a new one {default}]"
    return Flag("Search", kind, "N" if kind is int else "X", help)


def _tuning(kind: type, metavar: str, help: str, default: object) -> Flag:
    """It is None unless it is given, so that `train` can refuse it with --no-tune."""
    return Flag("Tuning", kind, metavar, f"{help}  [default: {default}]")


def _language(side: str, help: str) -> Flag:
    return Flag("Options", str, "LANG", help, None, (f"--{side}-language", f"--{side}"))


class Languages(TypedDict, total=False):
    source_language: Annotated[
        str | None,
        _language("source", "A code such as ja, or LANG in train.LANG.  [default: its ending]"),
    ]
    target_language: Annotated[str | None, _language("target", "The same for the target.")]


class Encoding(TypedDict, total=False):
    encoding: Annotated[
        str | None, Flag("Input", str, "NAME", "Of the text files.  [default: utf-8]")
    ]


class Columns(Encoding, total=False):
    columns: Annotated[
        str | None,
        Flag("Input", str, "A,B", "Of a table: two headings, two numbers such as 2,1, or en,zh."),
    ]


class Reading(Columns, total=False):
    tokenize: Annotated[
        bool | None,
        Flag(
            "Options",
            bool,
            "",
            "Cut the text into words.  [default: if it looks raw and has no links]",
            None,
            ("--tokenize/--no-tokenize",),
        ),
    ]
    source_letters: Annotated[
        str | None,
        Flag("Input", str, "SIGNS", "Signs and digits that are letters.  [default: learned]"),
    ]
    target_letters: Annotated[str | None, Flag("Input", str, "SIGNS", "The same for the target.")]


class Overlap(TypedDict, total=False):
    keep_overlap: Annotated[
        bool | None,
        Flag(
            "Input",
            bool,
            "",
            "Keep held-out sentences that are also trained on, as published figures may have.",
            None,
            ("--keep-overlap",),
        ),
    ]


class Seed(TypedDict, total=False):
    seed: Annotated[int | None, _number("Resources", "The same seed gives the same result.", 0)]


class Jobs(TypedDict, total=False):
    jobs: Annotated[int | None, _number("Resources", "Threads.  [default: all cores]", None)]


class Workers(Jobs, total=False):
    scheduler: Annotated[
        str | None, Flag("Resources", str, "ADDRESS", "Run on this dask.distributed scheduler.")
    ]


class Resources(Workers, total=False):
    memory: Annotated[
        int | str | None,
        Flag("Resources", str, "SIZE", "Such as 4G: keep counts and tables on disk."),
    ]


class MaxLength(TypedDict, total=False):
    max_length: Annotated[
        int | None,
        _number("Training", "Skip longer training sentences.", defaults.MAX_TRAINING_LENGTH),
    ]


class Examples(MaxLength, total=False):
    subwords: Annotated[
        int | None, _number("Training", "Cut words into N pieces a language; 0 for none.", 0)
    ]
    phrase_length: Annotated[
        int | None,
        _number("Training", "The most words on a phrase's side.", defaults.PHRASE_LENGTH),
    ]
    phrase_ratio: Annotated[
        float | None,
        Flag("Training", float, "X", "Drop phrases with one side over X times the other."),
    ]
    word_classes: Annotated[
        int | None, _number("Training", "How many, if a plugin needs them.", defaults.WORD_CLASSES)
    ]
    source_classes: Annotated[
        Sentences | None,
        Flag("Training", Path, "FILE", "Your own word classes, as mkcls writes them."),
    ]
    target_classes: Annotated[
        Sentences | None, Flag("Training", Path, "FILE", "The same for the target.")
    ]


class Training(Reading, Overlap, Examples, Seed, total=False):
    train_size: Annotated[
        int | None, _number("Training", "Train on a sample of N pairs; 0 for all.", 0)
    ]
    lm_order: Annotated[
        int | None, _number("Training", "The language model's order, 1 to 6.", defaults.LM_ORDER)
    ]
    class_lm: Annotated[
        int | None,
        _number(
            "Training", "Add a language model of word classes, of this order.", defaults.CLASS_LM
        ),
    ]
    smoothing: Annotated[
        str | None,
        Flag("Training", str, "none|good-turing", "Of the phrase table.", defaults.SMOOTHING),
    ]
    preorder: Annotated[
        bool | None,
        Flag(
            "Training",
            bool,
            "",
            "Put the source in a network's order first.",
            None,
            ("--preorder",),
        ),
    ]
    lm: Annotated[
        Texts | None,
        Flag(
            "Training",
            list[Path],
            "FILE.arpa",
            "A language model, not the corpus' own. Repeatable.",
        ),
    ]
    lm_text: Annotated[
        Texts | None,
        Flag("Training", list[Path], "FILE", "Text for one more language model. Repeatable."),
    ]


class Tuning(Seed, total=False):
    optimizer: Annotated[
        str | None,
        _tuning(str, "xbleu|mira|mert|simplex", "How to tune.", defaults.OPTIMIZER),
    ]
    rounds: Annotated[
        int | None, _tuning(int, "N", "The most rounds of tuning.", defaults.TUNING_ROUNDS)
    ]
    nbest: Annotated[
        int | None,
        _tuning(int, "N", "Translations of a sentence in each round.", defaults.TUNING_NBEST),
    ]


class Search(TypedDict, total=False):
    distortion_limit: Annotated[
        int | None, _stored(int, "Stack: the longest jump; -1 for any.", "by the corpus' jumps")
    ]
    span_limit: Annotated[
        int | None, _stored(int, "Chart: the longest span that is inverted.", defaults.SPAN_LIMIT)
    ]
    beam: Annotated[
        int | None,
        _stored(
            int,
            "Stack or cell size.",
            f"{defaults.BEAM}; in the chart, by the length of the corpus' sentences",
        ),
    ]
    threshold: Annotated[
        float | None,
        _stored(
            float,
            "Drop what is below X times the best.",
            f"{defaults.THRESHOLD}, or in the chart {defaults.CELL_THRESHOLD}",
        ),
    ]
    pop_limit: Annotated[
        int | None,
        _stored(
            int,
            "Cube pruning: candidates a stack or cell.",
            f"off, or {defaults.POPS_PER_ITEM} times --beam in the chart",
        ),
    ]
    table_limit: Annotated[
        int | None, _stored(int, "Translations of a phrase; 0 for all.", defaults.TABLE_LIMIT)
    ]
    mbr: Annotated[
        int | None, _stored(int, "Choose among the N best by minimum Bayes risk; 0 for off.", 0)
    ]
    candidates: Annotated[
        int | None, _stored(int, "Translations that a second pass gets.", defaults.CANDIDATES)
    ]
    max_words: Annotated[
        int | None, _stored(int, "Refuse to translate longer sentences.", defaults.MAX_INPUT_WORDS)
    ]
    drop_unknown: Annotated[
        bool | None,
        Flag(
            "Search",
            bool,
            "",
            "Leave unknown words out, or copy them.  [default: the model's]",
            None,
            ("--drop-unknown/--copy-unknown",),
        ),
    ]


class Trees(TypedDict, total=False):
    source_trees: Annotated[
        Sentences | None,
        Flag("Input", Path, "FILE", "A parse of each source line: CoNLL-U or brackets."),
    ]


class Glossary(Languages, Columns, total=False):
    glossary: Annotated[
        Sentences | Mapping[str, str] | Iterable[tuple[str, str]] | None,
        Flag("Options", Path, "FILE", "Terms and the translations that they must get."),
    ]


class Paragraphs(TypedDict, total=False):
    sentences: Annotated[
        bool | None,
        Flag(
            "Options",
            bool,
            "",
            "Translate a line's sentences one by one.  [default: if the model is of raw text]",
            None,
            ("--sentences/--no-sentences",),
        ),
    ]


class ForTrain(Training, Tuning, Search, Resources, total=False):
    pass


class ForTune(Overlap, Tuning, Search, Resources, total=False):
    pass


class ForAblate(Training, Tuning, Search, Resources, total=False):
    pass


class ForClassify(Training, Jobs, total=False):
    pass


class ForPreorderCorpus(Reading, Overlap, MaxLength, Seed, Jobs, total=False):
    pass


class ForTranslate(Search, Trees, Glossary, Paragraphs, Resources, total=False):
    pass
