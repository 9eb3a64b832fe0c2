"""Tuning the weights of a second pass, on n-best lists that are made and scored once.

The search keeps the weights that it was tuned to, so no new weights change the lists.
"""

import functools
import itertools
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import run_step
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.search.sidetracks import Packing
from reorderkit.tuning.bleu import statistics_of
from reorderkit.tuning.forests import Forests
from reorderkit_core import Array

_LINES = "candidates.json"


class Lists(NamedTuple):
    """Sentence i owns the rows from `first[i]` to `first[i + 1]`."""

    features: Array
    statistics: Array
    first: Array

    def ranked(self, weights: Array) -> list[Array]:
        """Each sentence's rows, best first."""
        scores = np.einsum("cf,f->c", self.features, weights)
        bounds = itertools.pairwise(self.first.tolist())
        return [low + np.argsort(-scores[low:high], kind="stable") for low, high in bounds]

    def forests(self, weights: Array) -> Forests:
        return Forests.of(
            [
                Forests.of_rows(
                    Packing.of_list(len(rows)), self.statistics[rows], self.features[rows]
                )
                for rows in self.ranked(weights)
            ]
        )


def scored_lists(
    model: Model, dev: HeldOut, work: Workspace, folder: Path, label: str
) -> tuple[Lists, list[str]]:
    """With the words of each row. They are kept in the folder."""

    def translate(draft: Path) -> None:
        pieces, rows = dev.in_pieces(model.subwords), []
        answer = functools.partial(_answer, pieces.references)
        with progress.task(label, len(dev.source)) as advance:
            for found in Decoder(model).decode_all(
                pieces.source, answer, work, trees=pieces.trees, sidetracks=True
            ):
                rows.append(found)
                advance()
        features, statistics, texts = zip(*rows, strict=True)
        first = np.cumsum([0, *map(len, texts)])
        save_value(draft, "lists", Lists(np.vstack(features), np.vstack(statistics), first))
        lines = map(model.in_words, itertools.chain.from_iterable(texts))
        files.write_json(draft / _LINES, {"lines": list(lines)})

    inputs = {
        "model": model.provenance.get("training"),
        "weights": model.first_pass().weights,
        "search": attrs.asdict(model.settings),
        "dev": dev.checksums,
    }
    run_step(folder, inputs, translate)
    return load_value(folder, "lists", Lists), files.read_json(folder / _LINES)["lines"]


def _answer(
    references: list[list[str]], number: int, best: KBest
) -> tuple[Array, Array, list[str]]:
    statistics = statistics_of(best.target, [lines[number] for lines in references])
    return best.features, statistics, best.texts()
