"""The operation sequence model beside Moses' own: the same operations, and the time to decode.

Both decode dev with the same tables and starting weights, on one thread, and take turns.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

import reorderkit
from contestants import Ours, Peer, export_for_moses, race, report
from measuring import UNTUNED, add_moses, corpus_parser, has_moses, run, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.parallel_text import encode
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.reordering.batches import CorpusBatch
from reorderkit_osm import IDENTICAL, Osm, lone_copies

BASE = "distortion+lexicalized_msd"
CUBE = "-search-algorithm 1 -cube-pruning-pop-limit 400"
PEERS = [("moses", "-stack 100"), ("moses", CUBE), ("moses2", "-stack 100"), ("moses2", CUBE)]
BEAMS = (100, 5, 10, 20, 40, 70, 200, 400)


def moses_operations(moses, source, target, links, work):
    scripts = moses / "scripts/OSM"
    (work / "links").write_text(run("perl", scripts / "flipAlignment.perl", links).output)
    given = target, source, work / "links"
    (work / "copies").write_text(run("perl", scripts / "extract-singletons.perl", *given).output)
    (work / "operations").write_text(
        run(moses / "bin/generateSequences", *given, work / "copies").output
    )
    return [line.split() for line in read_lines(work / "operations")]


def count_same(theirs, source, target, links):
    """The sentences that are the same, if each of our keys stands for one of Moses' names."""
    texts = (encode(read_lines(path)) for path in (source, target))
    batch = CorpusBatch(*texts, parse_links(read_lines(links), "links"), "stack", PhraseLimits(1))
    (found,) = Osm().extract_examples(batch)
    keys = np.where(np.isin(found.rows.values, lone_copies(batch)), IDENTICAL, found.rows.values)
    names, numbers, same = {}, {}, 0
    for ours, other in zip(np.split(keys, found.rows.offsets[1:-1]), theirs, strict=True):
        same += len(ours) == len(other) and all(
            (names.setdefault(key, name), numbers.setdefault(name, key)) == (name, key)
            for key, name in zip(ours.tolist(), other, strict=True)
        )
    return same


def with_operations(moses, ini, weight, work):
    arpa = run(moses / "bin/lmplz", "-o", 5, "-S", "1G", stdin=work / "operations").output
    (work / "osm.arpa").write_text(arpa)
    run(moses / "bin/build_binary", work / "osm.arpa", work / "osm.bin")
    feature = f"OpSequenceModel name=Osm0 num-features=1 support-features=no path={work}/osm.bin"
    text = ini.read_text().replace("[feature]", f"[feature]\n{feature}")
    ini.write_text(text.replace("[weight]", f"[weight]\nOsm0= {weight * math.log(10)}"))
    return ini


def main():
    parser = corpus_parser(__doc__)
    add_moses(parser)
    parser.add_argument("--sentences", type=int, default=300, help="how many, from dev")
    arguments = parser.parse_args()
    if not has_moses(moses := arguments.moses, "generateSequences"):
        return
    source, target, links = files = training_files(arguments)
    lines = read_lines(arguments.corpus / f"dev.{arguments.source}")[: arguments.sentences]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        theirs = moses_operations(moses, *files, work)
        print(f"the same operations: {count_same(theirs, *files):,} of {len(theirs):,} pairs")
        reorderkit.train(source, target, work / "model", alignment=links, system=BASE, **UNTUNED)
        model = reorderkit.train(
            source, target, work / "osm", alignment=links, system=f"{BASE}+osm", **UNTUNED
        )
        ini = export_for_moses(moses, work, lines, False)
        ini = with_operations(moses, ini, model.weights["osm.word"], work)
        Ours("", model, beam=1).take_turn(lines)
        ours = [Ours("reorderkit", model, beam=beam) for beam in BEAMS]
        peers = [
            Peer(name, moses / "bin" / name, ini, flags)
            for name, flags in PEERS
            if (moses / "bin" / name).is_file()
        ]
        try:
            race([*ours, *peers], lines)
        finally:
            for peer in peers:
                peer.close()
    report(ours, peers)


if __name__ == "__main__":
    main()
