"""The default list's last system, the Transformer, and the two together, on one thread.

    python benchmarks/second_pass.py CORPUS SOURCE TARGET --out DIR [--train-size N] [--also SPEC]

It prints their scores, and the second pass's costs as ratios of CPU time over the first pass's.
Training is timed only if DIR is new.
"""

import argparse
import logging
import time
from pathlib import Path

import reorderkit
from reorderkit import defaults
from reorderkit.corpus.lines import read_lines

FIRST = defaults.SYSTEMS["full"]
SYSTEMS = {
    "first": FIRST,
    "transformer": "transformer",
    "both": FIRST.replace("@", "+transformer@"),
}


class LastPass(logging.Handler):
    """Notes when the network has last finished a pass."""

    at = None

    def emit(self, record):
        if record.getMessage().startswith("Training transformer"):
            self.at = time.process_time()


def seconds_to_translate(model, lines, trees):
    """The last 20 lines warm it up, and the others are timed."""
    for part in slice(-20, None), slice(-20):
        started = time.process_time()
        reorderkit.translate(model, lines[part], source_trees=trees and trees[part], jobs=1)
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "source", "target"):
        parser.add_argument(name)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--train-size", type=int)
    parser.add_argument("--also", action="append", default=[], metavar="[NAME=]SPEC")
    arguments = parser.parse_args()
    given = arguments.corpus, arguments.source, arguments.target, arguments.out
    options = {"jobs": 1, "oracle": False, "train_size": arguments.train_size}
    systems = [f"{name}={spec}" for name, spec in SYSTEMS.items()] + arguments.also
    last_pass, is_new = LastPass(), not arguments.out.exists()
    logging.getLogger("reorderkit").addHandler(last_pass)
    with reorderkit.show_progress():
        started = time.process_time()
        if is_new:
            reorderkit.ablate(*given, systems=systems[:1], **options)
        between = time.process_time()
        results = reorderkit.ablate(*given, systems=systems, **options)
    print(results)
    for pair in results.comparisons:
        names = (results[spec].name for spec in (pair.system, pair.against))
        print("{} over {}:".format(*names), f"{pair.gain:+.2f} ±{pair.margin():.2f}")
    print(f"the lists' oracle: {results['both'].list_oracle:.2f}")
    if is_new:
        first, network = between - started, last_pass.at - between
        print(f"training: {network / 60:.1f} min, {network / first:.1f} times {first / 60:.1f} min")
    lines, trees = read_lines(arguments.out / "held-out/test.source")[:320], None
    for path in Path(arguments.corpus).glob(f"test.{arguments.source}.conllu*"):
        trees = "\n".join(read_lines(path)).strip().split("\n\n")[:320]
    models = map(results.model, ("first", "both"))
    first, both = (seconds_to_translate(model, lines, trees) for model in models)
    print(f"translating: {both / first:.1f} times {1000 * first / len(lines[:-20]):.1f} ms")


if __name__ == "__main__":
    main()
