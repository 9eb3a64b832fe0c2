"""Reading the translations of systems that reorderkit does not run."""

from pathlib import Path

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files, tokens
from reorderkit.corpus.pairs import stream_sentences
from reorderkit.corpus.scripts import looks_raw
from reorderkit.runtime.sources import Readable
from reorderkit_core import ReorderkitError


def read_output(file: Readable, test: HeldOut, encoding: str | None, folder: Path) -> list[str]:
    """One line for each sentence of test. `folder` is the experiment's."""
    require_files([file])
    lines, sentences = list(stream_sentences(file, encoding, "ref")), len(test.source)
    if len(lines) < sentences or any(map(tokens, lines[sentences:])):
        source = folder / "held-out" / ("test.detokenized.source" if test.raw else "test.source")
        raise ReorderkitError(
            f"{file} has {len(lines):,} lines, and the test set {sentences:,}. It must translate "
            f"each line of {source}, which a run without --output writes."
        )
    if test.raw is None and looks_raw(lines) and not looks_raw(test.references[0]):
        raise ReorderkitError(
            f"{file} is raw text, and the references are tokenised, so its score would "
            "be too low. Tokenise it as they are."
        )
    return lines[:sentences]
