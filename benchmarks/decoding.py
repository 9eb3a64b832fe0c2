"""Decoding speed and model score beside Moses and Moses2, on one thread, loading left out.

All decode one exported system with its starting weights. Moses gets its tables filtered for the
input, and its loading time is that of a run without input.
"""

import statistics
import tempfile
import time
from pathlib import Path

import reorderkit
from measuring import add_moses, corpus_parser, has_moses, run, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.files import write_lines
from reorderkit.search.decoder import Decoder

PEERS = {
    "Moses": ["moses"],
    "Moses2": ["moses2"],
    "Moses2, cube pruning at 400": [
        *("moses2", "-search-algorithm", 1, "-cube-pruning-pop-limit", 400)
    ],
}


def decode(model, lines):
    decoder = Decoder(model)
    decoder.decode(lines[0])
    started = time.perf_counter()
    found = [(best.text(), best.scores[0]) for best in map(decoder.decode, lines)]
    return time.perf_counter() - started, found


def decode_with_moses(command, text, work):
    loading = run(*command).seconds
    whole = run(*command, stdin=text).seconds
    # Scores come from a run of their own, so that writing them is not timed.
    run(*command, "-n-best-list", work / "best", 1, stdin=text)
    rows = [line.split("|||") for line in read_lines(work / "best")]
    return whole - loading, [(row[1].strip(), float(row[3])) for row in rows]


def report(name, seconds, found, ours):
    own_seconds, own = ours
    same = sum(a == b for (a, _), (b, _) in zip(found, own, strict=True))
    print(
        f"{name:30} {seconds:7.2f} s  {seconds / own_seconds:5.1f} x our time  "
        f"mean score {statistics.fmean(score for _, score in found):9.4f}  "
        f"same output {same}/{len(own)}",
        flush=True,
    )


def main():
    parser = corpus_parser(__doc__)
    add_moses(parser)
    parser.add_argument("--sentences", type=int, default=1000, help="how many, from dev")
    parser.add_argument("--beam", type=int, default=100)
    parser.add_argument("--distortion-limit", type=int, default=6)
    arguments = parser.parse_args()
    compare = has_moses(arguments.moses)
    source, target, links = training_files(arguments)
    lines = read_lines(arguments.corpus / f"dev.{arguments.source}")[: arguments.sentences]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        search = {"beam": arguments.beam, "distortion_limit": arguments.distortion_limit}
        reorderkit.train(source, target, work / "model", alignment=links, **search)
        ours = decode(reorderkit.load(work / "model"), lines)
        report("reorderkit", *ours, ours)
        if not compare:
            return
        exported, text = work / "exported", work / "input"
        reorderkit.export(work / "model", exported)
        ini = exported / "moses.ini"
        ini.write_text(ini.read_text().replace("path=", f"path={exported}/"))
        write_lines(text, lines)
        script = arguments.moses / "scripts/training/filter-model-given-input.pl"
        run("perl", script, work / "filtered", ini, text)
        for name, (program, *flags) in PEERS.items():
            command = [arguments.moses / "bin" / program, "-f", work / "filtered/moses.ini"]
            command += [*flags, "-threads", 1, "-v", 0]
            report(name, *decode_with_moses(command, text, work), ours)


if __name__ == "__main__":
    main()
