"""Single functions and constants, from several modules."""

import gzip
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reorderkit.corpus.escapes import escaped_words
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.links import format_links
from reorderkit.corpus.statistics import Statistics
from reorderkit.evaluation.metrics import Scores, score_systems
from reorderkit.experiment import collecting
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import Trial
from reorderkit.model.table import PhraseTable
from reorderkit.moses.rules import GAP, LABEL
from reorderkit.runtime.files import PathLike
from reorderkit.search.chart import search as chart
from reorderkit.search.forest import Forest
from reorderkit.search.stack import search as stack
from reorderkit.search.task import Task
from reorderkit_core import Array, Ragged, Vocabulary

CELL_SIZE = 40
HOST = "https://raw.githubusercontent.com"
MAX_SWEEPS = 32


def path_list(paths: PathLike | Sequence[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def require_none_left(keywords: dict[str, Any]) -> None:
    for name in keywords:
        raise TypeError(f"unexpected keyword argument '{name}'")


def score_outputs(
    outputs: Sequence[Sequence[str]], references: Sequence[Sequence[str]], seed: int = 0
) -> list[Scores]:
    return score_systems([[output] for output in outputs], references, seed)


def search_chart(task: Task, keep_all: bool) -> Forest:
    return chart.prepare_search(task, keep_all)()


def search_stack(task: Task, keep_all: bool) -> Forest:
    return stack.prepare_search(task, keep_all)()


def collect_results(
    folder: Path,
    specs: Sequence[str],
    trials: Sequence[Trial],
    runs: int,
    corpus: Statistics,
    signature: Signature,
) -> Results:
    dev, test = (
        HeldOut.read(
            folder / f"held-out/{part}.source",
            sorted(folder.glob(f"held-out/{part}.target*")),
            None,
        )
        for part in ("dev", "test")
    )
    fold = Fold(folder, dev, test, trials[0].trainer, [], trials[0].trainer.text)
    pooled = Pooled(folder, [fold], [trials], runs, np.arange(len(test.source)))
    rows = [Row(spec, spec) for spec in specs]
    return collecting.collect_results(rows, pooled, corpus, signature, "bleu")


def pair_heads(
    table: PhraseTable, source: Vocabulary, target: Vocabulary, rules: bool
) -> list[str]:
    """The start of each pair's line."""
    sources, targets = _spelled(table.source, source), _spelled(table.target, target)
    label = f" {LABEL}" if rules else ""
    return [
        f"{sources[phrase]}{label} ||| {words}{label} |||"
        for phrase, words in zip(table.source_of_pair.tolist(), targets, strict=True)
    ]


def phrase_table_lines(table: PhraseTable, heads: list[str]) -> Iterator[str]:
    for pair, line in enumerate(probability_lines(heads, table.scores)):
        counts = " ".join(f"{count:.8g}" for count in table.counts[pair].tolist())
        yield f"{line} ||| {format_links(table.links.row(pair))} ||| {counts} ||| |||"


def probability_lines(heads: list[str], scores: Array) -> Iterator[str]:
    layout = " %.7g" * scores.shape[1]
    for head, row in zip(heads, np.exp(scores.astype(np.float64)), strict=True):
        yield head + layout % tuple(row.tolist())


def write_table(path: Path, lines: Iterable[str]) -> None:
    """Sorted, as Moses' tools need it, and without a time stamp, so that it is reproducible."""
    with gzip.GzipFile(path, "wb", compresslevel=4, mtime=0) as file:
        file.writelines(f"{line}\n".encode() for line in sorted(lines))


def _spelled(phrases: Ragged, vocabulary: Vocabulary) -> list[str]:
    spelling = [*escaped_words(vocabulary), GAP, GAP]  # Gaps are negative.
    words, offsets = [spelling[word] for word in phrases.values.tolist()], phrases.offsets.tolist()
    return [" ".join(words[offsets[row] : offsets[row + 1]]) for row in range(phrases.size)]
