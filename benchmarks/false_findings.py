"""How often a comparison parts two systems that are equally good, and whose outputs differ.

placebos  the system with each of several draws of a random feature, whose weight is fixed
seeds     the system aligned and trained with several seeds
halves    the system tuned on one half of dev, against the other half; several ways to halve it

It resumes in --out. For each measure it prints the pairs with p below 0.05, and the root mean
square of the gains over their standard errors, which is 1 if the intervals are just right.
"""

import itertools
from pathlib import Path

import numpy as np

import reorderkit
from measuring import corpus_parser, training_files
from placebo import Placebo
from reorderkit import defaults
from reorderkit.corpus.lines import read_lines
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.measures import TITLES
from reorderkit.experiment.record import Record


def estimates(arguments, corpus, specs, alignment=None):
    """For each system: its estimate by each measure."""
    flags = {name: getattr(arguments, name) for name in ("jobs", "beam", "folds", "precision")}
    given = corpus, arguments.source, arguments.target, arguments.out
    results = reorderkit.ablate(*given, systems=specs, alignment=alignment, oracle=False, **flags)
    print(f"{results.sentences:,} sentences; recommended: {results.recommended.system}")
    record = Record.load(results.folder / results.record)
    measures = record.references.measures.items()
    found = {name: record.references.estimates(one, record.scored) for name, one in measures}
    return [dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)]


def corpus_of(arguments):
    if arguments.pairs is None:
        return arguments.corpus
    return [read_lines(path)[: arguments.pairs] for path in training_files(arguments)[:2]]


def placebos(arguments):
    reorderkit.register(Placebo)
    specs = [f"{arguments.system}+placebo:draw={draw}" for draw in range(arguments.draws)]
    return itertools.combinations(estimates(arguments, corpus_of(arguments), specs), 2)


def seeds(arguments):
    specs = [f"{arguments.system}@seed={seed}" for seed in range(arguments.draws)]
    return itertools.combinations(estimates(arguments, corpus_of(arguments), specs), 2)


def halves(arguments):
    sides = arguments.source, arguments.target
    corpus = {
        part: [arguments.corpus / f"{part}.{side}" for side in sides] for part in ("train", "test")
    }
    dev = list(zip(*(read_lines(arguments.corpus / f"dev.{side}") for side in sides), strict=True))
    for draw in range(arguments.draws):
        rows = np.array_split(np.random.default_rng(draw).permutation(len(dev)), 2)
        corpora = (corpus | {"dev": [dev[row] for row in half]} for half in rows)
        links = training_files(arguments)[2]
        yield [estimates(arguments, parts, [arguments.system], links)[0] for parts in corpora]


def main():
    parts = {part.__name__: part for part in (placebos, seeds, halves)}
    parser = corpus_parser(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--out", type=Path, required=True, help="an experiment folder")
    parser.add_argument("--system", default=defaults.SYSTEM)
    parser.add_argument("--draws", type=int, default=9)
    parser.add_argument("--precision", type=float)
    parser.add_argument("--folds", type=int)
    parser.add_argument("--pairs", type=int, help="take only so many, from train")
    parser.add_argument("--beam", type=int)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    with reorderkit.show_progress():
        pairs = list(parts[arguments.part](arguments))
    fewest = min(one["bleu"].runs[0].differing(other["bleu"].runs[0]) for one, other in pairs)
    print(f"BLEU's counts differ on {fewest:,} sentences or more in each pair")
    for name in pairs[0][0]:
        title = TITLES[name]
        differences = [one[name].against(other[name]) for one, other in pairs]
        found = sum(difference.p_value < LEVEL for difference in differences)
        spread = np.sqrt(np.mean([d.gain**2 / d.noise.variance for d in differences]))
        margin = np.median([difference.noise.margin for difference in differences])
        print(f"{title:10} {found} of {len(pairs)}; spread {spread:.2f}; median ±{margin:.2f}")


if __name__ == "__main__":
    main()
