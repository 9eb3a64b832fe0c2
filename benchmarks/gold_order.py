"""The order scores by automatic links, beside the same scores by links that people made.

The systems train on a corpus folder's train, tune on its test, and translate the sentences of
GOLD.SOURCE. GOLD.align has their links to GOLD.TARGET.
"""

import itertools
from pathlib import Path

import attrs
import numpy as np

from measuring import corpus_parser, training_files
from reorderkit import ablate, show_progress
from reorderkit.corpus.links import first_links
from reorderkit.evaluation.gold import Gold
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.measures import OF_ORDER
from reorderkit.experiment.record import Record


def compare(results, record, links):
    automatic, systems = record.references, record.scored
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
    flags = {"jobs": arguments.jobs, "beam": arguments.beam, "alignment": links, "oracle": False}
    with show_progress():
        results = ablate(corpus, *sides, arguments.out, systems=arguments.systems, **flags)
    compare(results, Record.load(results.folder / results.record), gold)


if __name__ == "__main__":
    main()
