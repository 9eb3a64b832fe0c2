"""From text to a model within --memory, on each of some corpora, beside another release.

Memory is that of all processes together. It and the disk are sampled five times a second.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import sacrebleu

from measuring import add_release, pythons, run, untuned_flags
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.links import parse_links
from reorderkit.evaluation.gold import Gold
from reorderkit.runtime.files import write_lines

MB = 1 << 20
ALIGN = """
import sys
import reorderkit
reorderkit.align(*sys.argv[1:4])
"""
"""What `train` does, in words that every release knows."""


def size_of(folder):
    """Files that are linked twice count once."""
    sizes = {}
    with suppress(OSError):
        for path in folder.rglob("*"):
            with suppress(OSError):
                sizes[path.stat().st_ino] = path.stat().st_size
    return sum(sizes.values())


def watch(name, command, folder):
    started, memory, disk = time.perf_counter(), 0, 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            memory = max(memory, sum(one.memory_info().rss for one in family))
        disk = max(disk, size_of(folder))
        time.sleep(0.2)
    if process.returncode:
        sys.exit(f"{name} failed.")
    figures = {f"{name}, s": time.perf_counter() - started, f"{name}, memory in MB": memory / MB}
    return figures | ({"peak disk, MB": disk / MB} if disk else {})


def measure(python, texts, dev, gold, memory):
    """The gold pairs are aligned along with the text, and left out of the model."""
    with tempfile.TemporaryDirectory() as folder:
        *given, out = (Path(folder, name) for name in ("source", "target", "links", "out"))
        for side in (0, 1):
            write_lines(given[side], [*texts[side], *(gold.pairs[side] if gold else ())])
        figures = watch("aligning", [python, "-c", ALIGN, *given], out)
        links, size = read_lines(given[2]), len(texts[0])
        if gold:
            figures["alignment error, %"] = gold.score(parse_links(links[size:], "")).error_rate
        for path, lines in zip(given, [*texts, links[:size]], strict=True):
            write_lines(path, lines)
        command, model = [python, "-m", "reorderkit"], out / "model"
        flags = ["--alignment", given[2], "--out", model, "--memory", memory, "--quiet"]
        flags += untuned_flags(python)
        figures |= watch("training", [*command, "train", *given[:2], *flags], out)
        figures["the model, MB"] = size_of(model) / MB
        write_lines(given[0], dev[0][:1])
        first = min(run(*command, "translate", model, given[0]).seconds for _ in range(2))
        write_lines(given[0], dev[0])
        whole = run(*command, "translate", model, given[0])
        output = whole.output.split("\n")[:-1]
        bleu = sacrebleu.corpus_bleu(output, [dev[1]], tokenize="none", force=True).score
    return figures | {"one line, s": first, "all of dev, s": whole.seconds, "untuned BLEU": bleu}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help="the source language's file ending")
    parser.add_argument("target")
    parser.add_argument("corpora", nargs="+", type=Path)
    parser.add_argument("--gold", type=Path, help="NAME.align, beside NAME.SOURCE and NAME.TARGET")
    parser.add_argument("--memory", default="4G")
    add_release(parser)
    arguments = parser.parse_args()
    sides, each = (arguments.source, arguments.target), pythons(arguments)
    gold = arguments.gold and Gold.read(arguments.gold, sides)
    for number, path in enumerate(arguments.corpora):
        corpus = CorpusFolder(path, *sides)
        texts, dev = (
            [read_lines(corpus.require(f"{part}.{side}")) for side in sides]
            for part in ("train", "dev")
        )
        for python in each if number == 0 else ():  # Compiles the kernels.
            measure(python, *([side[:50] for side in x] for x in (texts, dev)), None, "4G")
        words = sum(len(line.split()) for line in texts[0])
        print(f"{path.name}: {len(texts[0]):,} pairs, {words:,} source words", flush=True)
        ours, *other = (measure(one, texts, dev, gold, arguments.memory) for one in each)
        for name, figure in ours.items():
            beside = "".join(
                f"{x[name]:10.2f} in the other, {x[name] / figure:.2f} x" for x in other
            )
            print(f"{name:26} {figure:10.2f} {beside}", flush=True)


if __name__ == "__main__":
    main()
