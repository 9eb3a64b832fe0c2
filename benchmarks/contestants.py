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
    def __init__(self, name, setting):
        self.name, self.setting = name, setting
        self.seconds, self.texts, self.scores = 0.0, [], []

    @property
    def score(self):
        return statistics.fmean(self.scores)

    def take_turn(self, lines):
        started = time.perf_counter()
        for text, score in self.translate(lines):
            self.texts.append(text)
            self.scores.append(score)
        self.seconds += time.perf_counter() - started


class Ours(Contestant):
    def __init__(self, name, model, **search):
        flags = (f"--{key.replace('_', '-')} {value}" for key, value in search.items())
        super().__init__(name, " ".join(flags))
        self.decoder = Decoder(model, model.settings.changed(**search))

    def translate(self, lines):
        return self.decoder.decode_all(lines, lambda _, x: (x.text(), x.scores[0]), Workspace(1))


class Peer(Contestant):
    def __init__(self, name, program, ini, flags):
        super().__init__(name, flags)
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


def report(ours, peers):
    for one in ours + peers:
        same = sum(a == b for a, b in zip(one.texts, ours[0].texts, strict=True))
        print(
            f"{one.name:25} {one.setting:48} {one.seconds:6.2f} s "
            f"{one.seconds / ours[0].seconds:5.2f} x  mean score {one.score:9.4f}  "
            f"same output {same}/{len(one.texts)}"
        )
    for peer in peers:
        as_good = [one for one in ours if one.score >= peer.score]
        if best := min(as_good, key=lambda one: one.seconds, default=None):
            answer = f"{best.setting} scores no worse, {peer.seconds / best.seconds:.2f} x as fast"
        else:
            answer = "none of our settings scores as well"
        print(f"{peer.name:25} {peer.setting:48} {answer}")
