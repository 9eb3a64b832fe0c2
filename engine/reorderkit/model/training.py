"""From text files to models. What several systems share is worked out once."""

import functools
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

import attrs

from reorderkit import progress
from reorderkit.alignment.aligner import align
from reorderkit.corpus.lines import checksum, read_lines, require_files, stream_lines, tokens
from reorderkit.corpus.parallel_text import ParallelText, encode, read_parallel_text
from reorderkit.files import PathLike
from reorderkit.formats.arpa import read_arpa
from reorderkit.lm import kneser_ney
from reorderkit.lm.automaton import Automaton
from reorderkit.lm.conversion import build_automaton
from reorderkit.lm.ngrams import Ngrams
from reorderkit.lm.word_classes import cluster, read_classes
from reorderkit.model.model import Model, Tables
from reorderkit.model.settings import TrainingSettings
from reorderkit.parallel import ordered_map, thread_count
from reorderkit.phrases.extraction import extract_blocks
from reorderkit.phrases.scoring import score_phrases
from reorderkit.phrases.table import PhraseTable
from reorderkit.reordering.fitting import fit_system
from reorderkit.reordering.integration import PluginReordering
from reorderkit.reordering.needs import WordClasses, needs_of
from reorderkit.search.settings import SearchSettings
from reorderkit_core import Array, Ragged, ReorderkitError, Text
from reorderkit_core.systems import System


@attrs.frozen(eq=False, slots=False)
class Trainer:
    text: ParallelText
    settings: TrainingSettings
    jobs: int
    given_models: list[list[Ngrams]]
    given_classes: tuple[Array | None, Array | None]

    @staticmethod
    def read(
        source: PathLike,
        target: PathLike,
        alignment: PathLike | None,
        trees: PathLike | None,
        settings: TrainingSettings,
        jobs: int | None,
    ) -> "Trainer":
        """Read every input, so that a fault in one shows before any work."""
        jobs = thread_count(jobs)
        encoding, class_files = (
            settings.encoding,
            (settings.source_classes, settings.target_classes),
        )
        require_files(filter(None, [trees, *settings.lm, *settings.lm_text, *class_files]))
        text = read_parallel_text(
            source,
            target,
            alignment,
            trees=trees,
            encoding=encoding,
            max_length=settings.max_length,
        )
        source_classes, target_classes = (
            read_classes(path, side.vocabulary, encoding) if path else None
            for path, side in zip(class_files, (text.source, text.target), strict=True)
        )
        models = _given_language_models(text, settings)
        return Trainer(text, settings, jobs, models, (source_classes, target_classes))

    def aligned(self, links: Ragged | None = None) -> "Trainer":
        """With the given links, or those that it has, or else new ones."""
        text = self.text
        links = links or text.links
        links = links or align(text.source.words, text.target.words, self.settings.seed, self.jobs)
        return attrs.evolve(self, text=attrs.evolve(text, links=links))

    def tables(self) -> Tables:
        with ThreadPoolExecutor(self.jobs) as pool:
            scoring, estimating = pool.submit(self._phrase_table), pool.submit(self._automaton)
            phrases, lm = scoring.result(), estimating.result()
        progress.log.info(
            f"{self.text.size:,} sentence pairs gave {len(phrases.scores):,} phrase pairs."
        )
        return Tables.of(self.text.source.vocabulary, self.text.target.vocabulary, phrases, lm)

    def model(self, system: System, tables: Tables, search: SearchSettings) -> Model:
        fitted = fit_system(
            system, self.annotated(system, self.text), self.settings.phrases, self.jobs
        )
        classes = self.classes if "classes" in needs_of(system) else None
        provenance = {"training": self.provenance(system)}
        return Model.untuned(tables, PluginReordering(system, fitted, classes), search, provenance)

    def annotated(self, system: System, text: ParallelText) -> ParallelText:
        """The text with what the system needs, and no more."""
        source, target, needs = text.source, text.target, needs_of(system)
        if "trees" not in needs:
            source = attrs.evolve(source, tags=None, trees=None)
        if "classes" in needs:
            source, target = self.classes.added_to(source, target)
        return attrs.evolve(text, source=source, target=target)

    @functools.cached_property
    def classes(self) -> WordClasses:
        def of_side(side: tuple[Text, Array | None]) -> Array:
            text, given = side
            return cluster(text, self.settings.word_classes) if given is None else given

        with progress.task("Clustering words"):
            sides = zip((self.text.source, self.text.target), self.given_classes, strict=True)
            return WordClasses(*ordered_map(of_side, sides, self.jobs))

    def provenance(self, system: System | None = None) -> dict[str, Any]:
        """All that the tables depend on, and, if one is given, the system's models."""
        settings, needs = self.settings, needs_of(system) if system else set()
        checksums: dict[str, Any] = {
            **{k: v for k, v in self.text.checksums.items() if k != "trees" or "trees" in needs},
            "lm": list(map(self._checksum, settings.lm)),
            "lm_text": list(map(self._checksum, settings.lm_text)),
        }
        record = {
            "checksums": checksums,
            "pairs": self.text.size,
            "phrases": attrs.asdict(settings.phrases),
            "lm_order": settings.lm_order,
            "max_length": settings.max_length,
            "aligner_seed": None if "alignment" in checksums else settings.seed,
            "versions": {name: version(name) for name in ("reorderkit", "sil-thot")},
        }
        if "classes" in needs:
            files = settings.source_classes, settings.target_classes
            record["classes"] = [self._checksum(f) if f else settings.word_classes for f in files]
        return record

    def _checksum(self, path: PathLike) -> str:
        if path not in self._checksums:
            encoding = None if path in self.settings.lm else self.settings.encoding
            self._checksums[path] = checksum(stream_lines(path, encoding))
        return self._checksums[path]

    @functools.cached_property
    def _checksums(self) -> dict[PathLike, str]:
        return {}

    def _phrase_table(self) -> PhraseTable:
        assert self.text.links is not None
        sides = self.text.source.words, self.text.target.words, self.text.links
        with progress.task("Extracting and scoring phrases"):
            found = extract_blocks(*sides, self.settings.phrases)
            if len(found) == 0:
                raise ReorderkitError(
                    "the alignment allows no phrase pair. Check that it has links, and that it "
                    "belongs to these files."
                )
            return score_phrases(*sides, found)

    def _automaton(self) -> Automaton:
        with progress.task("Building the language model"):
            if self.settings.lm:
                return build_automaton(self.given_models)
            own = kneser_ney.estimate(self.text.target.words, self.settings.lm_order)
            return build_automaton([own, *self.given_models])


def _given_language_models(text: ParallelText, settings: TrainingSettings) -> list[list[Ngrams]]:
    vocabulary = text.target.vocabulary
    with progress.task("Reading language models"):
        models = [read_arpa(path, vocabulary) for path in settings.lm]
        for path in settings.lm_text:
            lines = list(filter(tokens, read_lines(path, settings.encoding)))
            if not lines:
                raise ReorderkitError(f"{path} is empty. Give one sentence a line.")
            models.append(kneser_ney.estimate(encode(lines, vocabulary).words, settings.lm_order))
    return models
