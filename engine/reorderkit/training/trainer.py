"""From a corpus to models. What several systems share is worked out once."""

import functools
import itertools
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.lines import (
    checksum,
    require_files,
    squeezed,
    tokens,
)
from reorderkit.corpus.loading import Corpus
from reorderkit.corpus.overlap import fingerprints, is_among
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.parallel_text import ParallelText, encode, lines_of
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.sources import Readable
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.model.arpa import read_arpa
from reorderkit.model.arrays import TABLES, TRAINED_ON, load_value, save_value
from reorderkit.model.model import Model, Tables
from reorderkit.model.packed import PackedTable
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.model.search_settings import SearchSettings
from reorderkit.model.settings import TrainingSettings
from reorderkit.runtime import progress
from reorderkit.runtime.steps import run_step
from reorderkit.runtime.threads import ordered_map
from reorderkit.runtime.workspace import Workspace
from reorderkit.systems.learners import learners
from reorderkit.systems.needs import WordClasses, needs_of, require_trees, rules_of
from reorderkit.systems.specs import System, preordering_system
from reorderkit.training.alignment.aligner import align
from reorderkit.training.alignment.copies import with_copies_linked
from reorderkit.training.language_models import estimate, estimate_classes
from reorderkit.training.phrases.occurrences import Aligned
from reorderkit.training.phrases.scoring import build_table
from reorderkit.training.phrases.smoothing import good_turing
from reorderkit.training.reordering.fitting import Known, Store, fit_system
from reorderkit.training.reordering.preordering import in_order
from reorderkit.training.reuse import stored_language_models, stored_phrases, without
from reorderkit.training.word_classes import cluster, read_classes
from reorderkit_core import Array, Ragged, ReorderkitError, RuleLimits, Text
from reorderkit_core.numeric.lm.automaton import NO_CLASSES, Automaton
from reorderkit_core.numeric.lm.conversion import build_automaton
from reorderkit_core.numeric.lm.ngrams import Ngrams


@attrs.frozen(eq=False, slots=False)
class Trainer:
    text: ParallelText
    preprocessing: Preprocessing | None
    settings: TrainingSettings
    given_models: list[list[Ngrams]]
    given_classes: tuple[Array | None, Array | None]
    checksums: dict[str, Any]
    """Of the files that the settings name."""
    subwords: Subwords | None = None
    overlap: dict[str, int] = attrs.field(factory=dict)
    """That of the corpus, and as "lm_text" the held-out sentences in further texts."""
    work: Workspace = attrs.field(factory=Workspace)
    usual: "Trainer | None" = None
    """The one with a command's own settings, if a spec has changed them. They share their work."""
    steps: Path | None = None
    preorderer: PluginReordering | None = None
    """What has put the text's source side into the order that it now has."""
    _known: dict[str, Known] = attrs.field(factory=dict, init=False)
    _classes: dict[str, WordClasses] = attrs.field(factory=dict, init=False)
    """These two are by a record of what they depend on."""

    @staticmethod
    def of(corpus: Corpus, settings: TrainingSettings) -> "Trainer":
        """Read every other input too, so that a fault in one shows before any work."""
        text, encoding = corpus.train, settings.encoding
        class_files = settings.source_classes, settings.target_classes
        require_files(filter(None, [*settings.lm, *settings.lm_text, *class_files]))
        source, target = (
            read_classes(path, side.vocabulary, encoding) if path else None
            for path, side in zip(class_files, (text.source, text.target), strict=True)
        )
        texts = [_language_model_text(path, corpus, settings) for path in settings.lm_text]
        with progress.task("Reading language models"):
            vocabulary = text.target.vocabulary
            models = [read_arpa(path, vocabulary, encoding) for path in settings.lm]
            models += [
                estimate(encode(lines, vocabulary).words, settings.lm_order) for lines, _ in texts
            ]

        def of_file(path: Readable) -> str:
            return checksum(stream_sentences(path, encoding, "ref"))

        checksums = {
            "lm": list(map(of_file, settings.lm)),
            "lm_text": [checksum(lines) for lines, _ in texts],
            "classes": [of_file(path) if path else settings.word_classes for path in class_files],
        }
        how, classes = corpus.preprocessing, (source, target)
        overlap = corpus.overlap | {"lm_text": sum(count for _, count in texts)}
        return Trainer(text, how, settings, models, classes, checksums, corpus.subwords, overlap)

    def aligned(self, work: Workspace, steps: Path | None = None) -> "Trainer":
        """Ready to train. New links are kept under `steps`, and taken from there."""
        text, seed, links = self.text, self.settings.seed, self.text.links

        def found() -> Ragged:
            links = align(text.source.words, text.target.words, seed, work.jobs)
            return with_copies_linked(links, text.source, text.target)

        if links is None and steps is None:
            links = found()
        elif links is None and steps is not None:
            folder, inputs = self._step(steps / "alignment", Trainer._alignment_inputs)
            run_step(folder, inputs, lambda new: save_value(new, "links", found()))
            links = load_value(folder, "links", Ragged)
        steps = steps and steps.resolve()
        trainer = attrs.evolve(self, text=attrs.evolve(text, links=links), work=work, steps=steps)
        return trainer._preordered() if self.settings.preorder else trainer

    def without_trees(self) -> "Trainer":
        return attrs.evolve(self, text=self.text.without_trees())

    def _preordered(self) -> "Trainer":
        system, plain = preordering_system(self.settings.preorder), self.without_trees()
        checksums = plain.text.checksums
        preorderer = plain.reordering(system)
        record = {"preorder": checksum([json.dumps(plain.provenance(system))])}
        text = attrs.evolve(in_order(plain.text, preorderer), checksums=checksums | record)
        return attrs.evolve(self, text=text, preorderer=preorderer)

    def stored_tables(self, system: System, steps: Path) -> Path:
        """The folder under `steps` with the system's phrases or rules, and the language models."""
        rules = rules_of(system)
        name = "phrases" if rules is None else "-".join(map(str, ["rules", *attrs.astuple(rules)]))
        folder, inputs = self._step(steps / name, Trainer.provenance)
        inputs["rules"] = rules and attrs.asdict(rules)

        def build(draft: Path) -> None:
            parts = stored_phrases(steps, inputs), stored_language_models(steps, inputs)
            tables = self.tables(rules, *parts)
            save_value(draft, TABLES, tables)
            save_value(draft, TRAINED_ON, np.unique(fingerprints(lines_of(self.text.target))))
            self.work.discard(*tables.table)

        run_step(folder, inputs, build)
        self.work.release()
        return folder

    def tables(
        self,
        rules: RuleLimits | None = None,
        phrases: PackedTable | None = None,
        lm: Automaton | None = None,
    ) -> Tables:
        """A part that is given is not made again."""
        assert self.text.links is not None
        source, target = self.text.source, self.text.target
        corpus = Aligned((source.words, target.words), self.text.links)
        # Side by side the two are quicker, and one after the other they take less memory.
        with ThreadPoolExecutor(1 if self.work.scratch else min(2, self.work.jobs)) as pool:
            models = pool.submit(lambda: lm or self._automaton)
            limits = rules or self.settings.phrases
            table = pool.submit(
                lambda: self._smoothed(phrases or build_table(corpus, limits, self.work))
            )
            return Tables(source.vocabulary, target.vocabulary, table.result(), models.result())

    def for_reordering(self) -> "Trainer":
        """Without the language models, which only the tables need."""
        return attrs.evolve(self, given_models=[])

    def reordering(self, system: System) -> PluginReordering:
        text = self.annotated(system, self.text)
        ignored = ["lm_order", "lm", "lm_text", "class_lm", "smoothing"]
        record = without(self.provenance(), ignored)
        key = json.dumps([record, self.checksums["classes"], self.settings.seed])
        known = (self.usual or self)._known.setdefault(key, {})
        store = Store(self.steps, key) if self.steps else None
        limits, seed = self.settings.phrases, self.settings.seed
        fitted = fit_system(system, text, limits, self.work, known, seed, store)
        classes = self.classes if "classes" in needs_of(system) else None
        has_trees = text.source.trees is not None
        return PluginReordering(system, fitted, classes, has_trees, self.preorderer)

    def model(self, reordering: PluginReordering, tables: Tables, search: SearchSettings) -> Model:
        provenance = {"training": self.provenance(reordering.system)}
        model = Model.untuned(tables, reordering, search, provenance)
        return attrs.evolve(model, preprocessing=self.preprocessing, subwords=self.subwords)

    def annotated(self, system: System, text: ParallelText) -> ParallelText:
        """The text with what the system needs, and no more."""
        needs = needs_of(system)
        if self.subwords:
            require_trees(system, False, "They are of whole words, so leave out --subwords.")
        if self.preorderer:
            require_trees(system, False, "They are of the text's own order, so leave out preorder.")
        if "trees" not in needs:
            text = text.without_trees()
        if "classes" not in needs:
            return text
        source, target = self.classes.added_to(text.source, text.target)
        return attrs.evolve(text, source=source, target=target)

    @property
    def classes(self) -> WordClasses:
        def of_side(side: tuple[Text, Array | None]) -> Array:
            text, given = side
            return cluster(text, self.settings.word_classes) if given is None else given

        known = (self.usual or self)._classes
        which = [self.text.checksums.get(name) for name in ("preorder", "rows")]
        key = json.dumps([self.text.size, self.checksums, self.settings.subwords, which])
        if key not in known:
            with progress.task("Clustering words"):
                sides = zip((self.text.source, self.text.target), self.given_classes, strict=True)
                known[key] = WordClasses(*ordered_map(of_side, sides, self.work.jobs))
        return known[key]

    def provenance(self, system: System | None = None) -> dict[str, Any]:
        """All that the tables depend on, and, if one is given, the system's models."""
        settings, needs = self.settings, needs_of(system) if system else set()
        unused = {"trees", "classes"} - needs
        checksums = {
            k: v for k, v in (self.text.checksums | self.checksums).items() if k not in unused
        }
        record = {
            "checksums": checksums,
            "pairs": self.text.size,
            "phrases": attrs.asdict(settings.phrases),
            "lm_order": settings.lm_order,
            "class_lm": settings.class_lm and [settings.class_lm, self.checksums["classes"][1]],
            "smoothing": settings.smoothing,
            "max_length": settings.max_length,
            "tokenize": self.preprocessing is not None,
            "aligner_seed": None if "alignment" in checksums else settings.seed,
            "versions": {"reorderkit": version("reorderkit")},
        }
        if system:
            record["seed"] = settings.seed
            record["system"] = system.spec(with_defaults=True)
            record["plugins"] = {one.plugin.name: one.plugin.checksum() for one in learners(system)}
        return record

    def _alignment_inputs(self) -> dict[str, Any]:
        return {
            "checksums": self.text.without_trees().checksums,
            "max_length": self.settings.max_length,
            "seed": self.settings.seed,
        }

    def _step(
        self, folder: Path, inputs_of: Callable[["Trainer"], dict[str, Any]]
    ) -> tuple[Path, dict[str, Any]]:
        """A step with other inputs than usual gets a folder of its own, named after them."""
        inputs = inputs_of(self)
        if self.usual and inputs != inputs_of(self.usual):
            folder = folder.with_name(f"{folder.name}-{checksum([json.dumps(inputs)])[:8]}")
        return folder, inputs

    @functools.cached_property
    def _automaton(self) -> Automaton:
        with progress.task("Building the language model"):
            words, order = self.text.target.words, self.settings.lm_order
            estimated = [] if self.settings.lm else [estimate(words, order, self.work)]
            models, classes = [*estimated, *self.given_models], NO_CLASSES
            if order := self.settings.class_lm:
                of_classes, classes = estimate_classes(words, self.classes.target, order, self.work)
                models.append(of_classes)
            *arrays, _ = build_automaton(models)
            return Automaton._make([*map(self.work.spilled, arrays), classes])

    def _smoothed(self, table: PackedTable) -> PackedTable:
        is_wanted = self.settings.smoothing == "good-turing"
        return table._replace(discounts=good_turing(table) if is_wanted else np.zeros(0))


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
