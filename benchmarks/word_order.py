"""The profile of word order against the World Atlas of Language Structures.

FOLDER has text.eng and a text.CODE for each other language, line by line, and wals.tsv with the
columns code, dependent and place. Only the English is parsed.
"""

import argparse
import csv
import itertools
import time
from pathlib import Path

import reorderkit


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parser", default="en_core_web_sm")
    arguments = parser.parse_args()
    with (arguments.folder / "wals.tsv").open(encoding="utf-8") as file:
        facts = list(csv.DictReader(file, delimiter="\t"))
    agreed, named = [], []
    for code, of_language in itertools.groupby(facts, lambda fact: fact["code"]):
        started, texts = (
            time.perf_counter(),
            (arguments.folder / f"text.{c}" for c in ("eng", code)),
        )
        found = reorderkit.stats(*texts, parser=arguments.parser)
        orders, wrong = {order.dependent: order for order in found.word_order}, []
        for fact in of_language:
            order = orders[fact["dependent"]]
            agreed.append(
                order.count and (order.target_before > 0.5) == (fact["place"] == "before")
            )
            if order.target_place in ("before", "after"):
                named.append(agreed[-1])
            if not agreed[-1]:
                wrong.append(f"{order.dependent} ({order.target_before or 0:.0%} before)")
        seconds = time.perf_counter() - started
        print(
            f"{code}: {found.pairs:,} pairs, {seconds:.0f} s; wrong: {', '.join(wrong) or 'none'}"
        )
    print(f"The commoner order is the atlas' in {sum(agreed)} of {len(agreed)} facts.")
    print(f"Where the profile names an order, it is the atlas' in {sum(named)} of {len(named)}.")


if __name__ == "__main__":
    main()
