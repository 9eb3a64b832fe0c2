"""What a narrower or a wider beam does to BLEU on dev, for the tuned systems of comparisons."""

import argparse
import collections
import time

import numpy as np

import reorderkit
from reorderkit.experiment.record import Record
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder, best_text


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", help="folders that `ablate` has written")
    parser.add_argument("--beams", type=int, nargs="+", default=[100, 50, 30, 20, 12])
    arguments, changes = parser.parse_args(), collections.defaultdict(list)
    for results in map(reorderkit.load_results, arguments.runs):
        dev = Record.load(results.folder / results.record).text("dev")
        for row in (row for row in results if not row.is_outside):
            model, scores, cells = results.model(row.system), [], []
            if model.reordering.needs_trees:
                continue
            source = dev.held_out.in_pieces(model.subwords).source
            for beam in arguments.beams:
                decoder, started = (
                    Decoder(model, model.settings.changed(beam=beam)),
                    time.process_time(),
                )
                lines = list(
                    map(model.in_words, decoder.decode_all(source, best_text, Workspace(1)))
                )
                seconds = time.process_time() - started
                scores.append(dev.score("bleu", lines))
                cells.append(f"{beam}: {scores[-1]:.2f} in {seconds:.1f} s")
            changes[model.reordering.search].append(np.subtract(scores, scores[0]))
            print(results.corpus_name, row.name, "; ".join(cells), flush=True)
    for search, rows in changes.items():
        print(f"{search}, the mean change from the first beam:", np.mean(rows, axis=0).round(2))


if __name__ == "__main__":
    main()
