"""How much of the way to the aligned order `preorder` goes, on pairs that it was not trained on."""

import tempfile
import time
from pathlib import Path

import numpy as np

import reorderkit
from measuring import UNTUNED, corpus_parser, training_files
from reorderkit import defaults
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.statistics import kendall_taus, links_of, mean_tau
from reorderkit.runtime.files import write_lines

HELD_OUT = 2000


def report(model, lines, aligned, nbest):
    started, moved = time.perf_counter(), []
    for row, one in enumerate(reorderkit.preorder(model, lines, nbest, jobs=1)):
        place = np.argsort(one.permutation)
        moved.append([(place[i], j) for i, j in aligned.row(row)])
    milliseconds = 1000 * (time.perf_counter() - started) / len(lines)
    before, after = mean_tau(kendall_taus(aligned)), mean_tau(kendall_taus(links_of(moved)))
    print(
        f"--nbest {nbest:3}: Kendall's tau {before:.3f} before, {after:.3f} after; "
        f"{(after - before) / (1 - before):.1%} of the gap; {milliseconds:.1f} ms a sentence"
    )


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("--system", default="mebtg")
    arguments = parser.parse_args()
    texts = list(map(read_lines, training_files(arguments)))
    dev = [arguments.corpus / f"dev.{side}" for side in (arguments.source, arguments.target)]
    with tempfile.TemporaryDirectory() as folder:
        source, target, links, model = (Path(folder, name) for name in ("f", "e", "links", "model"))
        for path, lines in zip((source, target, links), texts, strict=True):
            write_lines(path, lines[:-HELD_OUT])
        reorderkit.train(source, target, model, alignment=links, system=arguments.system, **UNTUNED)
        reorderkit.tune(model, *dev)
        aligned = parse_links(texts[2][-HELD_OUT:], "the alignment")
        for nbest in (1, defaults.PREORDER_NBEST):
            report(model, texts[0][-HELD_OUT:], aligned, nbest)


if __name__ == "__main__":
    main()
