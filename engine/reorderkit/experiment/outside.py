"""Rows for systems that reorderkit does not run, from their translations of the test set."""

import functools
from pathlib import Path

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import checksum, require_files, squeezed, tokens
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.scripts import looks_raw
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.folder import system_folder
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.rows import Row
from reorderkit.experiment.trial import tested
from reorderkit.experiment.unlinked import with_all_orders, without_orders
from reorderkit.runtime import files
from reorderkit.runtime.steps import run_step
from reorderkit_core import ReorderkitError

GIVEN = "given.txt"
"""A copy of the file, so that `--add` can do without it."""


@attrs.frozen
class Outside:
    folder: Path
    lines: list[str]

    @staticmethod
    def read(row: Row, experiment: Path, test: HeldOut, encoding: str | None) -> "Outside":
        folder, sentences = system_folder(experiment, row.folder), len(test.source)
        assert row.output is not None
        require_files([row.output])
        is_copy = row.output == tested(folder, 0) / GIVEN
        lines = list(stream_sentences(row.output, None if is_copy else encoding, "ref"))
        if len(lines) < sentences or any(map(tokens, lines[sentences:])):
            raise ReorderkitError(
                f"{row.output} has {len(lines):,} lines, and the test set {sentences:,}. It must "
                f"translate each line of {experiment / 'held-out' / 'test.source'}, which a run "
                "without --output writes."
            )
        if test.raw is None and looks_raw(lines) and not looks_raw(test.references[0]):
            raise ReorderkitError(
                f"{row.output} is raw text, and the references are tokenised, so its score would "
                "be too low. Tokenise it as they are."
            )
        return Outside(folder, lines[:sentences])

    def write(self, fold: Fold, test: HeldOut) -> None:
        """Tokenised as the references are, and with links from the aligner."""
        known = fold.words.target.vocabulary.ids
        lines = [
            line if tokens(source) else ""
            for line, source in zip(self.lines, test.source, strict=True)
        ]
        if how := fold.usual.preprocessing:
            lines = [how.target.tokenized(squeezed(line), known) for line in lines]
        inputs = {
            "lines": [checksum(self.lines), checksum(lines)],
            "texts": [fold.words.checksums, test.checksums],
            "seed": fold.usual.settings.seed,
        }
        run_step(tested(self.folder, 0), inputs, functools.partial(self._link, fold, test, lines))

    def _link(self, fold: Fold, test: HeldOut, lines: list[str], draft: Path) -> None:
        bare, trainer = without_orders(Outcome(lines, [], [])), fold.usual
        linked = with_all_orders(
            bare, test.source, fold.words, trainer.settings.seed, trainer.work.jobs
        )
        linked.write(draft, test.references)
        files.write_lines(draft / GIVEN, self.lines)
