"""The aligner against links that people made: its error, and the swaps that it finds.

A swap is two source words whose first links stand in the other order. The links are those of the
first pairs of the two files.
"""

import argparse
import itertools
import time

import reorderkit
from reorderkit.corpus.lines import read_lines


def parsed(lines):
    return [{tuple(map(int, link.split("-"))) for link in line.split()} for line in lines]


def swaps(links):
    first = dict(sorted(links, reverse=True))
    return {(a, b) for a, b in itertools.combinations(sorted(first), 2) if first[a] > first[b]}


def recall_and_precision(found, wanted):
    right = sum(len(ours & theirs) for ours, theirs in zip(found, wanted, strict=True))
    return (100 * right / max(1, sum(map(len, side))) for side in (wanted, found))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("source", "target", "links"):
        parser.add_argument(name)
    arguments = parser.parse_args()
    gold = parsed(read_lines(arguments.links))
    reorderkit.align(["a b"], ["c d"])  # Loading the kernels is not timed.
    started = time.process_time()
    found = reorderkit.align(arguments.source, arguments.target, max_length=1000)
    seconds, links = time.process_time() - started, parsed(found)[: len(gold)]
    recall, precision = recall_and_precision(links, gold)
    of_theirs, of_ours = recall_and_precision(*([*map(swaps, side)] for side in (links, gold)))
    print(
        f"error {100 - 2 * recall * precision / (recall + precision):.1f}; finds {of_theirs:.1f}% "
        f"of people's swaps; {of_ours:.1f}% of its swaps are theirs; {seconds:.1f} s of CPU time"
    )


if __name__ == "__main__":
    main()
