"""Decoding speed and model score beside Moses and Moses2, on one thread, loading left out.

All decode dev with one exported system and its starting weights, over a range of beam sizes. Moses
gets its tables filtered for the input. All decoders stay loaded and take turns every few sentences,
so a machine that speeds up or slows down does so for all of them.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import reorderkit
from contestants import Ours, Peer, export_for_moses, race, report
from measuring import UNTUNED, add_moses, has_moses, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.moses.nbest import nbest_lines
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder

REPEATS = 2


class Contest(NamedTuple):
    system: str
    ours: dict[str, list[dict[str, float]]]
    """By curve. Times are given over that of the first setting."""
    peers: dict[str, list[str]]


CUBE = "-search-algorithm 1 -cube-pruning-pop-limit"
POPS = "-beam-threshold 0.00001 -cube-pruning-pop-limit"
"""With Moses' own threshold, and not the exported model's."""
PHRASES = Contest(
    "distortion+lexicalized_msd",
    {
        "reorderkit": [{"beam": beam} for beam in (100, 200, 50, 20, 10)],
        "reorderkit, threshold": [
            {"beam": beam, "threshold": threshold}
            for beam, threshold in (
                (100, 0.005),
                (80, 0.005),
                *((n, 0.02) for n in (65, 40, 30, 10)),
            )
        ],
        "reorderkit, cube pruning": [{"pop_limit": pops} for pops in (1000, 400, 200, 100)],
    },
    {
        "Moses": ["-stack 100", "-stack 10"],
        "Moses2": ["-stack 100", "-stack 10"],
        "Moses2, cube pruning": [f"{CUBE} {pops}" for pops in (1000, 400, 100)],
    },
)
RULES = Contest(
    "hpb_ext:glue=serial",
    {"reorderkit": [{"beam": beam} for beam in (20, 300, 40, 14, 11, 8)]},
    {name: [f"{POPS} {pops}" for pops in (200, 50)] for name in ("Moses", "Moses2")},
)


def report_threads_and_lists(model, settings, lines):
    def best(_number, found):
        return found.text()

    ways = [(best, 1, 1), (best, 2, 1), (nbest_lines, 1, 200)]
    seconds = dict.fromkeys(ways, 0.0)
    nbest_lines(0, Decoder(model).decode(lines[0], k=2))  # Loads the kernels.
    for answer, jobs, k in ways * REPEATS:
        started = time.perf_counter()
        list(Decoder(model, settings).decode_all(lines, answer, Workspace(jobs), k=k))
        seconds[answer, jobs, k] += time.perf_counter() - started
    one, two, lists = seconds.values()
    print(f"two threads: {one / two:.2f} x the speed of one")
    print(f"200-best lists, written out: {lists / one:.2f} x the time\n", flush=True)


def hold(contest, corpus, arguments, work):
    source, target, links = training_files(corpus)
    lines = read_lines(corpus.corpus / f"dev.{corpus.source}")[: arguments.sentences]
    print(f"{contest.system} on {corpus.corpus.name}, {len(lines):,} sentences", flush=True)
    model = reorderkit.train(
        source, target, work / "model", alignment=links, system=contest.system, **UNTUNED
    )
    Ours("", model, beam=1).take_turn(lines)  # Brings the tables into memory, like Moses' own.
    ours = [Ours(name, model, **one) for name, variants in contest.ours.items() for one in variants]
    peers = []
    try:
        if arguments.moses:
            ini = export_for_moses(arguments.moses, work, lines, contest is RULES)
            for name, flag_sets in contest.peers.items():
                if (program := arguments.moses / "bin" / name.split(",")[0].lower()).is_file():
                    peers += [Peer(name, program, ini, flags) for flags in flag_sets]
                else:
                    print(f"There is no {program}, so it is left out.")
        race([*ours, *peers], lines)
    finally:
        for peer in peers:
            peer.close()
    report(ours, peers)
    report_threads_and_lists(model, ours[0].decoder.settings, lines)
    curves = {}
    for one in ours + peers:
        curves.setdefault(one.name, []).append((1000 * one.seconds / len(lines), one.score))
    return f"{corpus.corpus.name}\n{contest.system}", curves


def plot(panels, path):
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    figure = Figure(figsize=(3.8 * len(panels), 4), layout="constrained")
    colours, lines = {}, {}
    for column, (title, curves) in enumerate(panels):
        axes = figure.add_subplot(1, len(panels), column + 1)
        for name, points in curves.items():
            (lines[name],) = axes.plot(
                *zip(*sorted(points), strict=True),
                "o-" if name.startswith("reorderkit") else "s--",
                color=colours.setdefault(name, f"C{len(colours)}"),
                markersize=4,
            )
        axes.set(xscale="log", xlabel="milliseconds a sentence", title=title)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid(alpha=0.3, which="both")
    figure.axes[0].set_ylabel("mean model score")
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=2 * len(panels))
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    repeated = {"nargs": 3, "action": "append", "metavar": ("CORPUS", "SOURCE", "TARGET")}
    parser.add_argument("--phrases", help="the stack search on a corpus", default=[], **repeated)
    parser.add_argument("--rules", help="HPB, beside the chart decoders", default=[], **repeated)
    add_moses(parser)
    parser.add_argument("--sentences", type=int, default=1000, help="how many, from dev")
    parser.add_argument("--plot", type=Path, help="a picture of model score against time")
    arguments = parser.parse_args()
    if not arguments.phrases + arguments.rules:
        parser.error("give a corpus with --phrases or --rules")
    has_moses(arguments.moses, "moses", "moses2")
    panels = []
    for contest, corpora in ((PHRASES, arguments.phrases), (RULES, arguments.rules)):
        for folder, source, target in corpora:
            corpus = argparse.Namespace(corpus=Path(folder).resolve(), source=source, target=target)
            with tempfile.TemporaryDirectory() as work:
                panels.append(hold(contest, corpus, arguments, Path(work)))
    if arguments.plot:
        plot(panels, arguments.plot)


if __name__ == "__main__":
    main()
