"""From text to a tuned system within --memory: a tenth of a corpus, and then all of it.

Memory and disk are sampled five times a second. The aligner's processes are counted apart.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from measuring import REORDERKIT, corpus_parser, run
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.lines import read_lines
from reorderkit.files import write_lines

GB = 1 << 30


def size_of(folder):
    """Files that are linked twice count once."""
    sizes = {}
    for path in folder.rglob("*"):
        with suppress(OSError):
            sizes[path.stat().st_ino] = path.stat().st_size
    return sum(sizes.values())


def watch(commands, folder):
    """Seconds and peak bytes, by name."""
    figures = dict.fromkeys(["aligning", "memory", "aligner", "disk"], 0)
    for name, command in commands.items():
        started = last = time.perf_counter()
        process = psutil.Popen(
            [*REORDERKIT, *map(str, command), "--quiet"], stdout=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.Error, OSError):
                aligner = sum(child.memory_info().rss for child in process.children())
                now = {
                    "memory": process.memory_info().rss,
                    "aligner": aligner,
                    "disk": size_of(folder),
                }
                figures |= {key: max(figures[key], value) for key, value in now.items()}
                figures["aligning"] += (time.perf_counter() - last) * bool(aligner)
            last = time.perf_counter()
            time.sleep(0.2)
        if process.returncode:
            sys.exit(f"{name} failed.")
        figures[name] = time.perf_counter() - started
    return figures


def measure(texts, dev, memory, work):
    out, model = work / "out", work / "out/model"
    for name, lines in zip(("source", "target", "line"), [*texts, texts[0][:1]], strict=True):
        write_lines(work / name, lines)
    train = ["train", work / "source", work / "target", "--out", model, "--memory", memory]
    own = watch({"train": train, "tune": ["tune", model, *dev]}, out)
    first = min(run(*REORDERKIT, "translate", model, work / "line").seconds for _ in range(3))
    total = own["train"] + own["tune"]
    print(
        f"{len(texts[0]):,} pairs, {sum(len(line.split()) for line in texts[0]):,} source words: "
        f"{total:.0f} s (aligning {own['aligning']:.0f}, the rest of training "
        f"{own['train'] - own['aligning']:.0f}, tuning {own['tune']:.0f}); "
        f"memory {own['memory'] / GB:.2f} GB, the aligner's {own['aligner'] / GB:.2f} GB; "
        f"disk {own['disk'] / GB:.2f} GB, the model {size_of(model) / GB:.2f} GB; "
        f"one line translated in {first:.2f} s",
        flush=True,
    )
    return total


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("--memory", default="4G")
    arguments = parser.parse_args()
    sides = arguments.source, arguments.target
    corpus = CorpusFolder(arguments.corpus, *sides)
    texts = [read_lines(corpus.require(f"train.{side}")) for side in sides]
    dev, seconds = [corpus.require(f"dev.{side}") for side in sides], []
    for every in (10, 1):
        with tempfile.TemporaryDirectory() as folder:
            own = [lines[::every] for lines in texts]
            seconds.append(measure(own, dev, arguments.memory, Path(folder)))
    print(f"all of it takes {seconds[1] / seconds[0]:.1f} x the time of a tenth")


if __name__ == "__main__":
    main()
