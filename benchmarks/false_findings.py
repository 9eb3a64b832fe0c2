"""How often a comparison tells apart two systems that are equally good, and whose outputs differ.

For each measure, the figures are the number of pairs with p below 0.05, and the spread: the root
mean square of the gains over their standard errors. The spread is 1 if the intervals are just
right, and less if they are too wide.
"""

import itertools

import numpy as np

import reorderkit
from corpora import Task
from placebo import Placebo
from reorderkit import defaults
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.record import Record

DRAWS, SEEDS = range(9, 18), range(5, 10)
"""The intervals were designed with other draws and seeds, so these are an independent check."""
PAIRS_FOR_SEEDS = 3000


def placebos(task: Task, precision: float | None = None) -> dict:
    """The systems differ in one random feature, whose weight is fixed."""
    reorderkit.register(Placebo)
    specs = [f"{defaults.SYSTEM}+placebo:draw={draw}" for draw in DRAWS]
    return _findings(task, task.folder, "placebos", specs, precision)


def precise_placebos(task: Task) -> dict:
    return placebos(task, defaults.PRECISION)


def seeds(task: Task) -> dict:
    """The systems differ in the random numbers of their aligner and of their network."""
    specs = [f"{defaults.SYSTEMS['msd+neural']}@seed={seed}" for seed in SEEDS]
    return _findings(task, task.lines("train", PAIRS_FOR_SEEDS), "seeds", specs)


def _findings(task: Task, corpus, name: str, specs: list[str], precision=None) -> dict:
    given = corpus, *task.corpus.languages, task.work / f"{name}-{task.corpus.name}"
    results = reorderkit.ablate(*given, systems=specs, oracle=False, precision=precision)
    record, measures = Record.load(results.folder / results.record), {}
    for title, measure in record.references.measures.items():
        pairs = itertools.combinations(record.references.estimates(measure, record.scored), 2)
        differences = [one.against(other) for one, other in pairs]
        measures[title] = {
            "found": sum(int(difference.p_value < LEVEL) for difference in differences),
            "spread": np.sqrt(np.mean([d.gain**2 / d.noise.variance for d in differences])),
        }
    return {"pairs": len(results.comparisons), "measures": measures}
