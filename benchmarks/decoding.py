"""Decoding speed and model score beside Moses and Moses2, on one thread, loading left out.

All decode one exported system with its starting weights, over a range of beam sizes. Moses gets its
tables filtered for the input, and its loading time is that of a run without input.
"""

import functools
import statistics
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import reorderkit
from measuring import add_moses, corpus_parser, has_moses, run, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.files import write_lines
from reorderkit.formats.nbest import nbest_lines
from reorderkit.search.decoder import Decoder
from reorderkit.work.workspace import Workspace

CUBE = "-search-algorithm 1 -cube-pruning-pop-limit"
PHRASE_BASED = {
    "reorderkit": [{"beam": beam} for beam in (100, 50, 20, 10, 5)],
    "reorderkit, cube pruning": [{"pop_limit": pops} for pops in (1000, 400, 100)],
    "Moses": ["-stack 100", "-stack 10"],
    "Moses2": ["-stack 100", "-stack 10"],
    "Moses2, cube pruning": [f"{CUBE} {pops}" for pops in (1000, 400, 100)],
}
HIERARCHICAL = {
    "reorderkit": [{"beam": beam} for beam in (40, 200, 100, 20)],
    "Moses": [f"-stack 200 -cube-pruning-pop-limit {pops}" for pops in (200, 50)],
    "Moses2": [f"-stack 200 -cube-pruning-pop-limit {pops}" for pops in (200, 50)],
}


class Point(NamedTuple):
    seconds: float
    texts: list[str]
    score: float


def decode(
    model, lines, answer=lambda _, best: (best.text(), best.scores[0]), jobs=1, k=1, **search
):
    decoder = Decoder(model, model.settings.changed(**search))
    list(decoder.decode_all(lines[:1], answer, Workspace(1), k=k))
    started = time.perf_counter()
    found = list(decoder.decode_all(lines, answer, Workspace(jobs), k=k))
    return time.perf_counter() - started, found


def point(seconds, found):
    return Point(seconds, [text for text, _ in found], statistics.fmean(s for _, s in found))


def decode_with_moses(program, work, flags):
    command = [program, "-f", work / "filtered/moses.ini", "-threads", 1, "-v", 0, *flags.split()]
    whole = run(*command, "-output-hypo-score", stdin=work / "input")
    rows = [line.split(maxsplit=1) for line in whole.output.splitlines()]
    found = [(text.strip(), float(score)) for score, text in rows]
    return point(whole.seconds - loading_time(*command[:3]), found)


@functools.cache
def loading_time(*command):
    return run(*command).seconds


def prepare_moses(arguments, work, lines):
    exported = work / "exported"
    reorderkit.export(work / "model", exported)
    ini = exported / "moses.ini"
    ini.write_text(ini.read_text().replace("path=", f"path={exported}/"))
    write_lines(work / "input", lines)
    script = arguments.moses / "scripts/training/filter-model-given-input.pl"
    run(
        "perl", script, work / "filtered", ini, work / "input", *["-Hierarchical"] * arguments.rules
    )


def report(name, setting, own, ours):
    same = sum(a == b for a, b in zip(own.texts, ours.texts, strict=True))
    print(
        f"{name:25} {setting!s:50} {own.seconds:7.2f} s {own.seconds / ours.seconds:6.2f} x  "
        f"mean score {own.score:9.4f}  same output {same}/{len(ours.texts)}",
        flush=True,
    )


def plot(curves, count, title, path):
    from matplotlib.figure import Figure

    axes = Figure(figsize=(6, 3.6), layout="constrained").subplots()
    for name, points in curves.items():
        times, scores = zip(
            *sorted((1000 * p.seconds / count, p.score) for p in points), strict=True
        )
        axes.plot(times, scores, "o-" if name.startswith("reorderkit") else "s--", label=name)
    axes.set(xscale="log", xlabel="milliseconds a sentence", ylabel="mean model score", title=title)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    axes.figure.savefig(path, dpi=100)


def main():
    parser = corpus_parser(__doc__)
    add_moses(parser)
    parser.add_argument("--sentences", type=int, default=1000, help="how many, from dev")
    parser.add_argument("--rules", action="store_true", help="HPB, against the chart decoders")
    parser.add_argument("--also", nargs="*", default=[], help="systems to time with their defaults")
    parser.add_argument("--plot", type=Path, help="a picture of model score against time")
    arguments = parser.parse_args()
    compare = has_moses(arguments.moses)
    source, target, links = training_files(arguments)
    lines = read_lines(arguments.corpus / f"dev.{arguments.source}")[: arguments.sentences]
    system, curves = "hpb_ext:glue=serial" if arguments.rules else None, {}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        model = reorderkit.train(source, target, work / "model", alignment=links, system=system)
        if compare:
            prepare_moses(arguments, work, lines)
        for name, settings in (HIERARCHICAL if arguments.rules else PHRASE_BASED).items():
            is_ours = name.startswith("reorderkit")
            for setting in settings if is_ours or compare else ():
                if is_ours:
                    own = point(*decode(model, lines, **setting))
                else:
                    program = arguments.moses / "bin" / name.split(",")[0].lower()
                    own = decode_with_moses(program, work, setting)
                curves.setdefault(name, []).append(own)
                report(name, setting, own, curves["reorderkit"][0])
        for other in arguments.also:
            own = reorderkit.train(source, target, work / "other", alignment=links, system=other)
            seconds = decode(own, lines)[0]
            print(f"{other:76} {seconds:7.2f} s {seconds / curves['reorderkit'][0].seconds:6.2f} x")
        one, two = (decode(model, lines, jobs=jobs)[0] for jobs in (1, 2))
        print(f"two threads: {one / two:.2f} x the speed of one")
        lists = decode(model, lines, nbest_lines, k=200)[0]
        print(f"200-best lists, written out: {lists / one:.2f} x the time")
    if arguments.plot:
        plot(curves, len(lines), arguments.corpus.name, arguments.plot)


if __name__ == "__main__":
    main()
