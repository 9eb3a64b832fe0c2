"""Decoding beside another release, with models that it has trained, on one thread.

Both stay loaded and take turns every few sentences of dev, so a machine that speeds up or slows
down does so for both. It also counts the translations and scores that are the same.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import add_release, corpus_parser, pythons, run, training_files, untuned_flags
from reorderkit.corpus.lines import read_lines

SENTENCES_A_TURN = 20
DECODING = """
import json, sys, time
import reorderkit
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder

decoder = Decoder(reorderkit.load(sys.argv[1]))
for lines in map(json.loads, sys.stdin):
    started = time.perf_counter()
    found = list(decoder.decode_all(lines, lambda _, x: (x.text(), x.scores[0]), Workspace(1)))
    print(json.dumps([time.perf_counter() - started, found]), flush=True)
"""


def take_turn(process, lines):
    print(json.dumps(lines), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def race(programs, model, lines):
    """Each one's seconds and translations."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    processes = [subprocess.Popen([python, "-c", DECODING, model], **pipes) for python in programs]
    seconds, found = [0.0] * len(programs), [[] for _ in programs]
    for process in processes:
        take_turn(process, lines[-SENTENCES_A_TURN:])  # Loads the kernels.
    for turn, first in enumerate(range(0, len(lines), SENTENCES_A_TURN)):
        for number, process in list(enumerate(processes))[:: -1 if turn % 2 else 1]:
            taken, translations = take_turn(process, lines[first : first + SENTENCES_A_TURN])
            seconds[number] += taken
            found[number] += translations
    for process in processes:
        process.communicate()
    return seconds, found


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("systems", nargs="+")
    parser.add_argument("--sentences", type=int, default=1000, help="how many, from dev")
    add_release(parser)
    arguments = parser.parse_args()
    if len(programs := pythons(arguments)) == 1:
        sys.exit(1)
    source, target, links = training_files(arguments)
    lines = read_lines(arguments.corpus / f"dev.{arguments.source}")[: arguments.sentences]
    for system in arguments.systems:
        with tempfile.TemporaryDirectory() as folder:
            model, given = (
                Path(folder, "model"),
                ["--alignment", links, "--system", system, *untuned_flags(programs[1])],
            )
            run(programs[1], "-m", "reorderkit", "train", source, target, *given, "--out", model)
            (ours, theirs), found = race(programs, model, lines)
        same = sum(first == second for first, second in zip(*found, strict=True))
        print(f"{system:60} {ours / theirs:.3f} x the time; the same for {same} of {len(lines)}")


if __name__ == "__main__":
    main()
