"""The order scores by automatic links, beside the same scores by links that people made.

The systems train on a corpus folder's train, tune on its test, and translate the sentences of
GOLD.SOURCE. GOLD.align has their links to GOLD.TARGET.
"""

import itertools
from pathlib import Path

import attrs
import numpy as np

from measuring import corpus_parser, training_files
from reorderkit import show_progress
from reorderkit.api import inputs
from reorderkit.corpus.links import first_links
from reorderkit.evaluation.gold import Gold
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.ablation import Experiment
from reorderkit.experiment.collecting import references_of
from reorderkit.experiment.measures import OF_ORDER, Scored


def compare(results, pooled, links):
    automatic, systems = references_of(pooled), list(map(Scored.of, pooled.outcomes))
    by_people = attrs.evolve(automatic, places=first_links(links, automatic.places.lengths))
    for name in OF_ORDER:
        both = [refs.estimates(refs.measures[name], systems) for refs in (automatic, by_people)]
        print(f"{name:42} automatic  by people")
        for row, *estimates in zip(results.systems, *both, strict=True):
            print(f"{row.system:42}", *(f"{estimate.score:9.2f}" for estimate in estimates))
        pairs = [[a.against(b) for a, b in itertools.combinations(each, 2)] for each in both]
        found = [
            (ours, theirs) for ours, theirs in zip(*pairs, strict=True) if ours.p_value < LEVEL
        ]
        same = sum(ours.gain * theirs.gain > 0 for ours, theirs in found)
        gains = [[difference.gain for difference in each] for each in pairs]
        print(
            f"Of {len(pairs[0])} pairs, automatic links part {len(found)}, and people's agree on "
            f"the sign of {same}. The gains correlate at {np.corrcoef(gains)[0, 1]:.2f}.\n"
        )


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("gold", type=Path)
    parser.add_argument("systems", nargs="+")
    parser.add_argument("--out", type=Path, required=True, help="an experiment folder")
    parser.add_argument("--beam", type=int)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    sides, (*train, links) = (arguments.source, arguments.target), training_files(arguments)
    corpus = {
        "train": train,
        "dev": [arguments.corpus / f"test.{side}" for side in sides],
        "test": [arguments.gold.with_suffix(f".{side}") for side in sides],
    }
    gold = Gold.read(arguments.gold.with_suffix(".align"), sides).sure
    settings, resources = inputs.system_settings({"jobs": arguments.jobs, "beam": arguments.beam})
    given = inputs.corpus_source(corpus, None, sides, links)
    experiment = Experiment(arguments.out, given, settings, 1, None, resources, oracle=False)
    with show_progress():
        experiment.run(arguments.systems, lambda *run: compare(*run, gold))


if __name__ == "__main__":
    main()
