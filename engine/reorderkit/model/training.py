"""From two text files to a model."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

import attrs

from reorderkit import defaults, progress
from reorderkit.alignment.aligner import align
from reorderkit.corpus.lines import checksum, read_lines, require_files, stream_lines, tokens
from reorderkit.corpus.parallel_text import (
    ParallelText,
    encode,
    read_parallel_text,
)
from reorderkit.files import PathLike
from reorderkit.formats.arpa import read_arpa
from reorderkit.lm import kneser_ney
from reorderkit.lm.automaton import Automaton
from reorderkit.lm.conversion import build_automaton
from reorderkit.lm.ngrams import MAX_ORDER, Ngrams
from reorderkit.model.model import Model, Tables
from reorderkit.parallel import thread_count
from reorderkit.phrases.extraction import PhraseLimits, extract_blocks
from reorderkit.phrases.scoring import score_phrases
from reorderkit.phrases.table import PhraseTable
from reorderkit.reordering.fitting import fit_system
from reorderkit.reordering.integration import PluginReordering
from reorderkit.search.settings import SearchSettings
from reorderkit_core import ReorderkitError
from reorderkit_core.systems import System


def _is_order(_settings: object, _field: object, order: int) -> None:
    if not 1 <= order <= MAX_ORDER:
        raise ReorderkitError(f"--lm-order must be from 1 to {MAX_ORDER}, not {order}.")


@attrs.frozen(kw_only=True)
class TrainingSettings:
    """What the shared tables depend on, beside the corpus."""

    phrases: PhraseLimits = attrs.field(factory=PhraseLimits)
    lm_order: int = attrs.field(default=defaults.LM_ORDER, validator=_is_order)
    lm: Sequence[PathLike] = ()
    """ARPA files. They take the place of the model of the corpus' target side."""
    lm_text: Sequence[PathLike] = ()
    """Texts, each of which gives one more model."""
    max_length: int = defaults.MAX_TRAINING_LENGTH
    encoding: str | None = None
    seed: int = 0

    def read(self, source: PathLike, target: PathLike, alignment: PathLike | None) -> ParallelText:
        require_files([*self.lm, *self.lm_text])
        return read_parallel_text(
            source, target, alignment, encoding=self.encoding, max_length=self.max_length
        )

    def provenance(self, corpus: ParallelText) -> dict[str, Any]:
        return {
            "checksums": {
                **corpus.checksums,
                "lm": [checksum(stream_lines(path)) for path in self.lm],
                "lm_text": [checksum(stream_lines(path, self.encoding)) for path in self.lm_text],
            },
            "pairs": corpus.size,
            "phrases": attrs.asdict(self.phrases),
            "lm_order": self.lm_order,
            "max_length": self.max_length,
            "aligner_seed": None if "alignment" in corpus.checksums else self.seed,
            "versions": {name: version(name) for name in ("reorderkit", "sil-thot")},
        }


def given_language_models(corpus: ParallelText, settings: TrainingSettings) -> list[list[Ngrams]]:
    """Those from files. Read them before aligning, so that a fault in one shows at once."""
    vocabulary = corpus.target.vocabulary
    with progress.task("Reading language models"):
        models = [read_arpa(path, vocabulary) for path in settings.lm]
        for path in settings.lm_text:
            lines = list(filter(tokens, read_lines(path, settings.encoding)))
            if not lines:
                raise ReorderkitError(f"{path} is empty. Give one sentence a line.")
            models.append(kneser_ney.estimate(encode(lines, vocabulary).words, settings.lm_order))
    return models


def aligned(corpus: ParallelText, seed: int, jobs: int | None) -> ParallelText:
    if corpus.links is not None:
        return corpus
    return attrs.evolve(corpus, links=align(corpus.source.words, corpus.target.words, seed, jobs))


def train_tables(
    corpus: ParallelText, given: list[list[Ngrams]], settings: TrainingSettings, jobs: int | None
) -> Tables:
    def phrase_table() -> PhraseTable:
        assert corpus.links is not None
        sides = corpus.source.words, corpus.target.words, corpus.links
        with progress.task("Extracting and scoring phrases"):
            found = extract_blocks(*sides, settings.phrases)
            if len(found) == 0:
                raise ReorderkitError(
                    "the alignment allows no phrase pair. Check that it has links, and that it "
                    "belongs to these files."
                )
            return score_phrases(*sides, found)

    def automaton() -> Automaton:
        with progress.task("Building the language model"):
            own = (
                [] if settings.lm else [kneser_ney.estimate(corpus.target.words, settings.lm_order)]
            )
            return build_automaton(own + given)

    with ThreadPoolExecutor(thread_count(jobs)) as pool:
        scoring, estimating = pool.submit(phrase_table), pool.submit(automaton)
        phrases, lm = scoring.result(), estimating.result()
    progress.log.info(f"{corpus.size:,} sentence pairs gave {len(phrases.scores):,} phrase pairs.")
    return Tables.of(corpus.source.vocabulary, corpus.target.vocabulary, phrases, lm)


def train_system(
    system: System,
    corpus: ParallelText,
    tables: Tables,
    training: TrainingSettings,
    search: SearchSettings,
    provenance: dict[str, Any],
    jobs: int | None,
) -> Model:
    reordering = PluginReordering(system, fit_system(system, corpus, training.phrases, jobs))
    return Model.untuned(tables, reordering, search, {"training": provenance})
