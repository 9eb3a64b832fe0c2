"""The tuned systems of an experiment: their time to decode dev, and the order of their `preorder`.

Decoding is on one thread, with nothing prepared beforehand. The systems take turns.
"""

import argparse
import time
from pathlib import Path

import attrs
import numpy as np

import reorderkit
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.statistics import kendall_taus, links_of, mean_tau

SENTENCES_A_TURN = 100


def report_speed(models, lines):
    seconds = dict.fromkeys(models, 0.0)
    for model in models.values():
        reorderkit.translate(model, lines[-20:], jobs=1)
    for first in range(0, len(lines), SENTENCES_A_TURN):
        for name, model in models.items():
            fresh = attrs.evolve(model, reordering=model.reordering.afresh())
            started = time.perf_counter()
            reorderkit.translate(fresh, lines[first : first + SENTENCES_A_TURN], jobs=1)
            seconds[name] += time.perf_counter() - started
    base = next(iter(seconds.values()))
    for name, spent in seconds.items():
        print(f"{name:60} {1000 * spent / len(lines):6.2f} ms a sentence, {spent / base:.2f} x")


def report_order(models, source, links):
    lines, gold = read_lines(source), parse_links(read_lines(links), str(links))
    print(f"{'the order of the source':60} tau {mean_tau(kendall_taus(gold)):.3f}")
    for name, model in models.items():
        started = time.perf_counter()
        places = [
            np.argsort(preordered.permutation)
            for preordered in reorderkit.preorder(model, lines, jobs=1)
        ]
        milliseconds = 1000 * (time.perf_counter() - started) / len(lines)
        moved = links_of(
            [[(place_of[i], j) for i, j in gold.row(n)] for n, place_of in enumerate(places)]
        )
        print(
            f"{name:60} tau {mean_tau(kendall_taus(moved)):.3f}, {milliseconds:.1f} ms a sentence"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", type=Path, help="what `ablate` wrote, without trees")
    parser.add_argument("--sentences", type=int, default=400, help="how many, from dev")
    parser.add_argument("--gold", nargs=2, type=Path, metavar=("SOURCE", "LINKS"))
    arguments = parser.parse_args()
    results = reorderkit.load_results(arguments.experiment)
    models = {row.system: results.model(row.system) for row in results.systems}
    lines = read_lines(arguments.experiment / "held-out/dev.source")
    report_speed(models, lines[: arguments.sentences])
    if arguments.gold:
        report_order(models, *arguments.gold)


if __name__ == "__main__":
    main()
