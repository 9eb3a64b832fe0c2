"""Decoders under a clock, ours and Moses', that stay loaded and translate a few lines at a time."""

import statistics
import subprocess
import sys
import time

import reorderkit
from moses_systems import filtered
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder

SENTENCES_A_TURN = 50


class Contestant:
    def __init__(self):
        self.seconds, self.scores = 0.0, []

    @property
    def score(self):
        return statistics.fmean(self.scores)

    def take_turn(self, lines):
        started = time.perf_counter()
        self.scores += [score for _, score in self.translate(lines)]
        self.seconds += time.perf_counter() - started


class Ours(Contestant):
    def __init__(self, model, **search):
        super().__init__()
        self.decoder = Decoder(model, model.settings.changed(**search))

    def translate(self, lines):
        return self.decoder.decode_all(lines, lambda _, x: (x.text(), x.scores[0]), Workspace(1))


class Peer(Contestant):
    def __init__(self, program, ini, flags):
        super().__init__()
        self.process = subprocess.Popen(
            [program, "-f", ini, "-threads", "1", "-v", "0", "-output-hypo-score", *flags.split()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        )
        list(self.translate(["."]))  # It answers once it has loaded.

    def translate(self, lines):
        print(*lines, sep="\n", file=self.process.stdin, flush=True)
        for _ in lines:
            if not (answer := self.process.stdout.readline().split()):
                sys.exit(f"This gave no translation: {' '.join(map(str, self.process.args))}")
            yield " ".join(answer[1:]), float(answer[0])

    def close(self):
        self.process.kill()
        self.process.wait()


def export_for_moses(moses, work, lines, has_rules):
    """The moses.ini of the model in `work`, with tables filtered for the lines."""
    exported = work / "exported"
    reorderkit.export(work / "model", exported)
    ini = exported / "moses.ini"
    ini.write_text(ini.read_text().replace("path=", f"path={exported}/"))
    return filtered(moses, ini, lines, has_rules, work)


def race(contestants, lines):
    for first in range(0, len(lines), SENTENCES_A_TURN):
        for one in contestants:
            one.take_turn(lines[first : first + SENTENCES_A_TURN])
