"""The folder `stored`: what each study found on each corpus, without any text.

`STUDY/CORPUS.json` has the figures. For translations, `STUDY/CORPUS.npz` beside it has the gains
that the report gave. Unless the study has a precision, it also has BLEU's counts for each system
and sentence. So two systems from two studies can be tested against each other.
"""

import functools
import json
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.lines import read_lines
from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.metrics import field_of
from reorderkit.evaluation.significance import Difference, Estimate, Noise
from reorderkit.experiment.record import Record
from reorderkit.tuning.weights import RETUNINGS

FOLDER = Path(__file__).with_name("stored")
MEASURES = "bleu", "tau", "neighbours"
_KEPT = "dev_bleu", *MEASURES, "tuning_noise", "search_errors", "rule_use"


class System(NamedTuple):
    figures: dict
    gains: dict[str, np.ndarray]
    """Over each system of its study: [measure, the gain or half its interval]."""
    counts: np.ndarray | None = None

    def gain_over(self, spec: str, measure: str) -> Difference:
        gain, margin = self.gains[spec][MEASURES.index(measure)]
        return Difference(gain, Noise((margin / Noise(1, np.inf).margin) ** 2, np.inf))

    def estimate(self) -> Estimate:
        noise = Noise(self.figures["tuning_noise"] ** 2, RETUNINGS - 1)
        return Estimate([ResampledBleu.of(self.counts, 0)], noise)


def store_figures(study: str, corpus: str, figures) -> None:
    (FOLDER / study).mkdir(parents=True, exist_ok=True)
    (FOLDER / study / f"{corpus}.json").write_text(json.dumps(figures, indent=1) + "\n")


def figures_of(study: str, corpus: str):
    path = FOLDER / study / f"{corpus}.json"
    return json.loads(path.read_text()) if path.is_file() else None


def store_results(study: str, corpus: str, results, by_sentence: bool) -> None:
    systems = {row.system: attrs.asdict(row) for row in results.systems}
    figures = {
        "versions": results.signature.versions,
        "checksums": results.signature.checksums,
        "sentences": results.sentences,
        "systems": {
            spec: {name: figures[name] for name in _KEPT} for spec, figures in systems.items()
        },
        "ceiling": results.ceiling and attrs.asdict(results.ceiling),
    }
    store_figures(study, corpus, figures)
    specs, gains = list(systems), np.zeros((len(systems), len(systems), len(MEASURES), 2))
    for pair in results.comparisons:
        row, base = specs.index(pair.system), specs.index(pair.against)
        gains[row, base] = [(getattr(pair, field_of(x, "gain")), pair.margin(x)) for x in MEASURES]
        gains[base, row] = gains[row, base] * (-1, 1)
    arrays = {"gains": gains}
    if by_sentence:
        text = Record.load(results.folder / results.record).text("test")
        counts = [text.counts("bleu", read_lines(results.folder / row.output)) for row in results]
        arrays["counts"] = np.array([of_system.T for of_system in counts], np.uint16)
    np.savez_compressed(FOLDER / study / f"{corpus}.npz", **arrays)


@functools.cache
def systems_of(study: str, corpus: str) -> dict[str, System]:
    """None of them, if the study has not been run on that corpus."""
    if (figures := figures_of(study, corpus)) is None:
        return {}
    with np.load(FOLDER / study / f"{corpus}.npz") as stored:
        arrays, specs = dict(stored), list(figures["systems"])
    systems = {}
    for number, spec in enumerate(specs):
        gains = dict(zip(specs, arrays["gains"][number], strict=True))
        system = System(figures["systems"][spec], gains)
        if "counts" in arrays:
            system = system._replace(counts=arrays["counts"][number].T.astype(int))
        systems[spec] = system
    return systems
