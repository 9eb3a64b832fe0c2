"""The folder `stored`: what each study found on each corpus, without any text.

`STUDY/CORPUS.json` has the figures. For translations, `STUDY/CORPUS.npz` beside it has the length
of each test sentence, and BLEU's counts for each system and sentence. So any two systems can be
tested against each other, on all sentences or on some.
"""

import functools
import json
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.lines import read_lines, tokens
from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.significance import Estimate, Noise
from reorderkit.experiment.outcome import COUNTS
from reorderkit.tuning.weights import RETUNINGS

FOLDER = Path(__file__).with_name("stored")
_KEPT = "dev_bleu", "tuning_noise", "search_errors", "rule_use"


class System(NamedTuple):
    figures: dict
    counts: np.ndarray
    lengths: np.ndarray

    def estimate(self, shortest=0, longest=np.inf) -> Estimate:
        """On some of the sentences, tuning's noise is taken to grow as that of a sample does."""
        rows = (shortest <= self.lengths) & (self.lengths <= longest)
        share = self.lengths[rows].sum() / self.lengths.sum()
        noise = Noise(self.figures["tuning_noise"] ** 2 / share, RETUNINGS - 1)
        return Estimate([ResampledBleu.of(self.counts[rows], 0)], noise)


def store_figures(study: str, corpus: str, figures) -> None:
    (FOLDER / study).mkdir(parents=True, exist_ok=True)
    (FOLDER / study / f"{corpus}.json").write_text(json.dumps(figures, indent=1) + "\n")


def figures_of(study: str, corpus: str):
    path = FOLDER / study / f"{corpus}.json"
    return json.loads(path.read_text()) if path.is_file() else None


def store_results(study: str, corpus: str, results) -> None:
    systems = {row.system: attrs.asdict(row) for row in results.systems}
    figures = {
        "versions": results.signature.versions,
        "checksums": results.signature.checksums,
        "systems": {
            spec: {name: figures[name] for name in _KEPT} for spec, figures in systems.items()
        },
        "ceiling": results.ceiling and attrs.asdict(results.ceiling),
    }
    store_figures(study, corpus, figures)
    source = read_lines(results.folder / "held-out/test.source")
    counts = [np.load((results.folder / row.output).with_name(COUNTS)).T for row in results.systems]
    np.savez_compressed(
        FOLDER / study / f"{corpus}.npz",
        lengths=np.array([len(tokens(line)) for line in source], np.uint16),
        counts=np.array(counts, np.uint16),
    )


@functools.cache
def systems_of(study: str, corpus: str) -> dict[str, System]:
    """None of them, if the study has not been run on that corpus."""
    if (figures := figures_of(study, corpus)) is None:
        return {}
    with np.load(FOLDER / study / f"{corpus}.npz") as arrays:
        lengths, counts = (arrays[name].astype(np.int64) for name in ("lengths", "counts"))
    rows = zip(figures["systems"].items(), counts, strict=True)
    return {spec: System(figures, counted.T, lengths) for (spec, figures), counted in rows}
