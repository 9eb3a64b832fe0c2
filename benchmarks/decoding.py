"""Decoding speed and model score beside Moses2, on one thread, without loading.

Both decode dev with one exported system and its starting weights, over a range of beam sizes.
Moses2 gets its tables filtered for the input. All decoders stay loaded and take turns every few
sentences, so a machine that speeds up or slows down does so for all of them.
"""

import tempfile
from pathlib import Path

import reorderkit
from contestants import Ours, Peer, export_for_moses, race
from corpora import Task
from reorderkit import defaults

STACK, CUBE, CHART = "stack search", "cube pruning", "chart search"
OUR_FLAGS = {STACK: "beam", CUBE: "pop_limit", CHART: "beam"}
MOSES_FLAGS = {
    STACK: "-stack",
    CUBE: "-search-algorithm 1 -cube-pruning-pop-limit",
    # This is Moses' own threshold. The exported model has ours, which is narrower.
    CHART: "-beam-threshold 0.00001 -cube-pruning-pop-limit",
}


def phrases(task: Task) -> dict:
    ours = {STACK: (10, 20, 30, 50, 70, 100, 140, 200), CUBE: (100, 200, 400, 1000)}
    return _contest(task, defaults.SYSTEM, ours, {STACK: (10, 50, 100), CUBE: (100, 400, 1000)})


def rules(task: Task) -> dict:
    ours = {CHART: (5, 8, 11, 14, 20, 40, 100)}
    return _contest(task, defaults.SYSTEMS["hpb"], ours, {CHART: (50, 200, 1000)})


def _contest(task: Task, system: str, our_widths: dict, their_widths: dict) -> dict:
    lines = task.lines("dev")[0]
    with tempfile.TemporaryDirectory() as folder:
        # Like Moses, this model copies every unknown word, so the two have the same model scores.
        model = reorderkit.train(
            *task.files("train"),
            Path(folder, "model"),
            alignment=task.folder / "train.align",
            system=system,
            tune=False,
            distortion_limit=6,
            related_forms=0,
        )
        Ours(model, beam=1).take_turn(lines)  # This brings the tables into memory, as Moses' are.
        ini = export_for_moses(task.moses, Path(folder), lines, has_rules=CHART in our_widths)
        ours = {
            (search, width): Ours(model, **{OUR_FLAGS[search]: width})
            for search, widths in our_widths.items()
            for width in widths
        }
        theirs = {}
        try:
            for search, widths in their_widths.items():
                for width in widths:
                    flags = f"{MOSES_FLAGS[search]} {width}"
                    theirs[search, width] = Peer(task.moses / "bin/moses2", ini, flags)
            race([*ours.values(), *theirs.values()], lines)
        finally:
            for peer in theirs.values():
                peer.close()
    default = next(iter(our_widths)), model.settings.beam
    points = [
        {
            "decoder": decoder,
            "search": search,
            "width": width,
            "milliseconds": 1000 * contestant.seconds / len(lines),
            "score": contestant.score,
            "is_default": contestant is ours[default],
        }
        for decoder, contestants in {"reorderkit": ours, "Moses2": theirs}.items()
        for (search, width), contestant in contestants.items()
    ]
    return {"points": points}
