"""All that training reads, checked before any step starts."""

import itertools
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs

from reorderkit.corpus.lines import checksum, require_files, squeezed, tokens
from reorderkit.corpus.overlap import is_among
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.parallel_text import ParallelText, encode, lines_of
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.split import Corpus
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.model.arpa import read_arpa
from reorderkit.runtime import progress
from reorderkit.runtime.sources import Readable
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.learners import learners
from reorderkit.systems.needs import needs_of, require_trees
from reorderkit.systems.specs import System
from reorderkit.training.steps import LanguageModelInputs, ReorderingSteps
from reorderkit.training.word_classes import read_classes
from reorderkit_core import Array, Ragged, ReorderkitError, Vocabulary


@attrs.frozen(eq=False)
class TrainingData:
    text: ParallelText
    preprocessing: Preprocessing | None
    subwords: Subwords | None
    settings: TrainingSettings
    language_models: LanguageModelInputs
    given_classes: list[Array | None]
    """For the source and the target: the word classes from the user's file, if there is one."""
    checksums: dict[str, Any]
    """Those of the files that the settings name."""
    overlap: dict[str, int]
    """The corpus' overlap, and under "lm_text" the held-out sentences in further texts."""
    given_links: Ragged | None
    """The user's links for the first pairs, if only the extra pairs after those need aligning."""
    source_parser: str | None
    """The spaCy pipeline that has made the source's trees."""
    prepared_by: tuple[Path, ...] = ()
    """The steps that have aligned and preordered `text`."""
    preorderer: ReorderingSteps | None = None
    """The model that has put the source side into the order that it now has."""

    @staticmethod
    def of(corpus: Corpus, settings: TrainingSettings) -> "TrainingData":
        """Read the files that the settings name, so that a fault in one shows before any work."""
        text, encoding = corpus.train, settings.encoding
        class_files = settings.source_classes, settings.target_classes
        require_files(filter(None, [*settings.lm, *settings.lm_text, *class_files]))
        classes = [
            read_classes(path, side.vocabulary, encoding) if path else None
            for path, side in zip(class_files, (text.source, text.target), strict=True)
        ]
        texts = [_language_model_text(path, corpus, settings) for path in settings.lm_text]
        vocabulary = Vocabulary(text.target.vocabulary.ids)
        with progress.task("Reading language models"):
            given = [read_arpa(path, vocabulary, encoding) for path in settings.lm]
            further = [encode(lines, vocabulary).words for lines, _ in texts]

        def of_file(path: Readable) -> str:
            return checksum(stream_sentences(path, encoding, "ref"))

        checksums = {
            "lm": list(map(of_file, settings.lm)),
            "lm_text": [checksum(lines) for lines, _ in texts],
            "classes": [of_file(path) if path else settings.word_classes for path in class_files],
        }
        return TrainingData(
            text,
            corpus.preprocessing,
            corpus.subwords,
            settings,
            LanguageModelInputs(vocabulary, settings.lm_order, given, further),
            classes,
            checksums,
            corpus.overlap | {"lm_text": sum(count for _, count in texts)},
            corpus.given_links,
            corpus.source_parser,
        )

    def with_text(self, text: ParallelText) -> "TrainingData":
        return attrs.evolve(self, text=text)

    def with_seed(self, seed: int) -> "TrainingData":
        """The same text, to be aligned and trained on with other random numbers."""
        return attrs.evolve(self, settings=attrs.evolve(self.settings, seed=seed))

    def text_for(self, system: System) -> ParallelText:
        """The text, with its trees only if the system reads them."""
        if self.subwords:
            require_trees(system, False, "They are of whole words, so leave out --subwords.")
        if self.settings.preorder:
            require_trees(system, False, "They are of the text's own order, so leave out preorder.")
        return self.text if "trees" in needs_of(system) else self.text.without_trees()

    def reads_trees(self, system: System) -> bool:
        return self.text_for(system).source.trees is not None

    def provenance(self, system: System) -> dict[str, Any]:
        """What a model's folder records of its training."""
        settings, unused = self.settings, {"trees", "classes"} - needs_of(system)
        checksums = self.text.checksums | self.checksums
        return {
            "checksums": {name: value for name, value in checksums.items() if name not in unused},
            "pairs": self.text.size,
            "phrases": attrs.asdict(settings.phrases),
            "lm_order": settings.lm_order,
            "class_lm": settings.class_lm and [settings.class_lm, self.checksums["classes"][1]],
            "smoothing": settings.smoothing,
            "related_forms": settings.related_forms,
            "parser": self.source_parser if self.reads_trees(system) else None,
            "max_length": settings.max_length,
            "tokenize": self.preprocessing is not None,
            "aligner_seed": None if "alignment" in checksums else settings.seed,
            "versions": {"reorderkit": version("reorderkit")},
            "seed": settings.seed,
            "system": system.spec(with_defaults=True),
            "plugins": {one.plugin.name: one.plugin.checksum() for one in learners(system)},
        }


def _language_model_text(
    path: Readable, corpus: Corpus, settings: TrainingSettings
) -> tuple[list[str], int]:
    """Its lines in the corpus' tokens, and how many were held-out references."""
    lines = list(filter(tokens, stream_sentences(path, settings.encoding, "ref")))
    if not lines:
        raise ReorderkitError(f"{path} is empty. Give one sentence a line.")
    if how := corpus.preprocessing:
        known = corpus.train.target.vocabulary.ids
        lines = [how.target.tokenized(squeezed(line), known) for line in lines]
    elif (
        settings.tokenize is None
        and looks_raw(lines)
        and not looks_raw(lines_of(corpus.train.target))
    ):
        raise ReorderkitError(
            f"{path} is raw text, and the corpus is tokenised, so their words would not match. "
            "Tokenise it as the corpus is, or add --tokenize."
        )
    held_out = (line for part in corpus.held_out.values() for t in part.references for line in t)
    is_held_out = is_among(lines, held_out)
    if (count := int(is_held_out.sum())) and not settings.keep_overlap:
        lines = list(itertools.compress(lines, ~is_held_out))
        if not lines:
            raise ReorderkitError(
                f"every line of {path} is a held-out reference. Give other text, or add "
                "--keep-overlap."
            )
        progress.log.warning(
            f"left out {count:,} lines of {path} that are held-out references. --keep-overlap "
            "keeps them."
        )
    if corpus.subwords:
        lines = [str(corpus.subwords.target.split(line)) for line in lines]
    return lines, count
