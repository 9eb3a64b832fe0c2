"""What each system costs: training its reordering models, and decoding on one thread.

Training is the whole command, from the corpus' alignment. Decoding is of dev, with starting weights
and default settings. Systems take turns in each repeat, and the quickest repeat counts.
"""

import tempfile
import time
from pathlib import Path

import attrs

import reorderkit
from measuring import REORDERKIT, UNTUNED_FLAGS, corpus_parser, run, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.search.decoder import Decoder


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("systems", nargs="+", help="times are given over that of the first")
    parser.add_argument("--plugin", action="append", default=[], help="a file of plugins")
    parser.add_argument("--sentences", type=int, default=200, help="how many, from dev")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    source, target, links = training_files(arguments)
    lines = read_lines(arguments.corpus / f"dev.{arguments.source}")
    flags, trees = [f"--plugin={path}" for path in arguments.plugin], [None] * len(lines)
    list(map(reorderkit.load_plugin_file, arguments.plugin))
    for path in arguments.corpus.glob(f"train.{arguments.source}.conllu*"):
        trees = read_trees(path.with_name(path.name.replace("train", "dev")), lines)
        flags.append(f"--source-trees={path}")
    sentences = list(zip(lines, trees, strict=True))[: arguments.sentences]
    with tempfile.TemporaryDirectory() as folder:
        trained, decoders, times = {}, {}, {system: [] for system in arguments.systems}
        for number, system in enumerate(arguments.systems):
            out = Path(folder, str(number))
            command = [
                "train",
                source,
                target,
                *UNTUNED_FLAGS,
                "--alignment",
                links,
                "--system",
                system,
                *flags,
            ]
            run(*REORDERKIT, *command, "--out", f"{out}-warm-up")
            trained[system] = run(*REORDERKIT, *command, "--out", out)
            decoders[system] = Decoder(reorderkit.load(out))
            decoders[system].decode(lines[0], tree=trees[0])
        for system, decoder in [*decoders.items()] * arguments.repeats:
            model = attrs.evolve(decoder.model, reordering=decoder.model.reordering.afresh())
            decoder, started = Decoder(model), time.perf_counter()
            for line, tree in sentences:
                decoder.decode(line, tree=tree)
            times[system].append(1000 * (time.perf_counter() - started) / len(sentences))
    for system, timings in times.items():
        seconds, megabytes, _ = trained[system]
        ratio = min(timings) / min(times[arguments.systems[0]])
        print(
            f"{system:42} training {seconds:5.1f} s {megabytes:5.0f} MB  "
            f"decoding {min(timings):6.2f} ms a sentence, {ratio:.2f} x"
        )


if __name__ == "__main__":
    main()
